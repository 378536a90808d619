//! Logging on and off at a terminal, and the automatic reload file (Appendices C and G).
//!
//! The file is LCC text: each step as it is stored, and `DELETE STEP n` for each
//! that is deleted. The host decides where it is, and keeps conversations apart.

use coreloom_engine::{Context, Outcome};
use coreloom_machine::{Input, JournalRequest, Reply, Request, Time};

use super::errors::Failure;
use super::session::say;
use super::{Library, Result};
use crate::lines::whole_line;
use crate::step::StepNumber;

const DELETION: &str = "DELETE STEP ";

/// How far logging on has come.
#[derive(Clone, Default)]
pub enum Logon {
    #[default]
    Starting,
    /// The reload file of a conversation that broke off waits for the user's answer.
    Asking(std::rc::Rc<str>),
    Done,
}

pub fn time(context: &mut Context<'_>) -> Time {
    if let Reply::Time(time) = context.host.perform(Request::Time) { time } else { Time::default() }
}

fn clock_text(seconds: u64) -> String {
    format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
}

impl Library {
    pub(super) fn has_terminal(&self) -> bool {
        self.interactive && self.session.is_conversation
    }

    /// A failure is told once and the conversation goes on, since no step is lost by it.
    fn journal(&mut self, context: &mut Context<'_>, request: JournalRequest<'_>) -> Result<Reply> {
        let reply =
            if self.has_terminal() { context.host.perform(Request::Journal(request)) } else { Reply::End };
        if let Reply::Failed(reason) = &reply
            && !std::mem::replace(&mut self.session.has_warned, true)
        {
            say(context, &format!("THE AUTOMATIC RELOAD FILE CANNOT BE KEPT: {reason}"))?;
        }
        Ok(reply)
    }

    /// Notes a step's new text, or its deletion.
    pub(super) fn record(
        &mut self,
        context: &mut Context<'_>,
        number: StepNumber,
        text: Option<&str>,
    ) -> Result<()> {
        if self.has_terminal() {
            let line = whole_line(
                &text.map_or_else(|| format!("{DELETION}{number}"), |text| format!("{number}: {text}")),
            );
            self.journal(context, JournalRequest::Append(line.as_bytes()))?;
        }
        Ok(())
    }

    /// Greets the user and offers the reload file. Gives what to do if that is not yet over.
    pub(super) fn log_on(&mut self, context: &mut Context<'_>) -> Result<Option<Outcome>> {
        if matches!(self.session.logon, Logon::Starting) {
            self.session.logon = Logon::Done;
            if self.has_terminal() {
                let hour = self.session.started.seconds_of_day / 3600;
                say(
                    context,
                    &format!(
                        "LCC: GOOD {}",
                        if hour < 12 {
                            "MORNING"
                        } else if hour < 18 {
                            "AFTERNOON"
                        } else {
                            "EVENING"
                        }
                    ),
                )?;
            }
            if let Reply::Bytes(bytes) = self.journal(context, JournalRequest::Recover)? {
                self.session.logon = Logon::Asking(String::from_utf8_lossy(&bytes).into());
            }
        }
        while let Logon::Asking(saved) = self.session.logon.clone() {
            let answer = match self.read(context, "AUTOMATIC RELOAD? Y OR N ", None)? {
                Input::Line(line) => line.trim_ascii().to_ascii_uppercase(),
                Input::Pending => return Ok(Some(Outcome::Wait)),
                // With no answer the file stays for another time.
                Input::End => return Ok(Some(Outcome::Exit(0))),
            };
            match &answer[..] {
                b"" | b"Y" | b"YES" => {
                    let reloaded = self.reload(context, &saved);
                    self.session.after_line(|| answer, reloaded)?
                }
                b"N" | b"NO" => {}
                _ => continue,
            }
            self.session.logon = Logon::Done;
            if !self.session.has_warned {
                self.journal(context, JournalRequest::DiscardRecovered)?;
            }
        }
        Ok(None)
    }

    /// Stores the steps of a reload file, and obeys nothing. A last line that was cut short is left out.
    fn reload(&mut self, context: &mut Context<'_>, saved: &str) -> Result<()> {
        for line in saved.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n')) {
            let done = match line.strip_prefix(DELETION).and_then(|number| number.parse().ok()) {
                Some(number) => self.set_step(context, StepNumber::nearest(number), None),
                None => self.obey(context, line, None).map(drop),
            };
            if let Err(Failure::Error(code, text)) = done {
                say(context, &format!("ERROR {code} {text}: {line}"))?;
            } else {
                done?;
            }
        }
        Ok(())
    }

    /// Ends the session, silently.
    pub(super) fn log_off(&mut self, context: &mut Context<'_>, keeps_reload_file: bool) -> Result<Outcome> {
        if !keeps_reload_file {
            self.journal(context, JournalRequest::Discard)?;
        }
        Ok(Outcome::Exit(0))
    }

    pub(super) fn off(&mut self, context: &mut Context<'_>, keeps_reload_file: bool) -> Result<Outcome> {
        if self.session.is_conversation {
            let (start, now) = (self.session.started, time(context));
            let [from, to] = [start, now].map(|time| clock_text(time.seconds_of_day.into()));
            let used = now.processor.saturating_sub(start.processor);
            say(
                context,
                &format!(
                    "ON LCC FROM {from} TO {to}\nCPU TIME USED: {}:{:02}",
                    clock_text(used.as_secs()),
                    used.subsec_millis() / 10
                ),
            )?;
        }
        self.log_off(context, keeps_reload_file)
    }
}
