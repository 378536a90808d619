//! Moving the program, and telling the editor what it writes and where it stops.
//!
//! Every motion that the editor knows of ends in one `stopped` or `terminated` event.

use coreloom_debugger::{Channel, Progress, Reason, State};
use coreloom_machine::Fault;
use serde_json::{Value, json};

use super::{Answer, Breakpoints, Debuggee, THREAD};
use crate::arguments::Arguments;
use crate::wire;

/// What is typed in the console to end the program's input.
const END_OF_INPUT: &str = "^D";

/// The categories of standard output and standard error.
const STREAMS: [&str; 2] = ["stdout", "stderr"];

/// The launch settings that say where a program stops by itself.
pub(super) struct Manner {
    stops_on_entry: bool,
    stops_on_exit: bool,
    /// False for "run without debugging", which stops nowhere.
    pub is_debugged: bool,
}

impl Manner {
    pub fn new(settings: Arguments<'_>) -> Result<Self, String> {
        let is_debugged = !settings.or_default::<bool>("noDebug")?;
        Ok(Self {
            stops_on_entry: settings.or_default("stopOnEntry")? && is_debugged,
            stops_on_exit: settings.or_default("stopOnExit")? && is_debugged,
            is_debugged,
        })
    }
}

/// What the editor takes the program to be doing.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    Unstarted,
    Moving,
    /// In a motion, but for a line from the console.
    Reading,
    Still,
}

pub(super) fn output(category: &str, text: &str) -> Value {
    wire::event("output", json!({ "category": category, "output": text }))
}

fn fault_text(fault: &Fault) -> String {
    match (&fault.report, fault.location()) {
        (Some(report), _) => format!("{}\n", report.text),
        (None, Some(location)) => format!("error: {location}: {}\n", fault.message),
        (None, None) => format!("error: {}\n", fault.message),
    }
}

impl Debuggee {
    pub(super) fn tell(&mut self, event: &str, body: Value) {
        self.events.push(wire::event(event, body));
    }

    pub(super) fn show(&mut self, category: &str, text: &str) {
        if !text.is_empty() {
            self.events.push(output(category, text));
        }
    }

    pub(super) fn start(&mut self) {
        if !self.manner.stops_on_entry {
            self.debugger.execute("continue");
        }
        self.phase = Phase::Moving;
    }

    /// Begins the motion of one of the debugger's commands.
    pub(super) fn go(&mut self, command: &str) -> Answer {
        self.debugger.select_frame(self.debugger.innermost_frame());
        let has_ended = matches!(self.debugger.state(), State::Exited(_));
        self.debugger.obey(command)?;
        if has_ended && *self.debugger.state() != State::Running {
            // The editor has been shown the end, and asks to go past it.
            self.end();
        } else {
            self.phase = Phase::Moving;
        }
        Ok(json!({ "allThreadsContinued": true }))
    }

    pub(super) fn step(&mut self, arguments: Arguments<'_>, by_line: &str, by_instruction: &str) -> Answer {
        let is_fine = arguments.optional::<String>("granularity")?.is_some_and(|it| it == "instruction");
        self.go(if is_fine { by_instruction } else { by_line })
    }

    pub(super) fn pause(&mut self) -> Answer {
        self.debugger.interrupt();
        if self.phase == Phase::Reading {
            self.phase = Phase::Moving;
        }
        Ok(Value::Null)
    }

    pub(super) fn terminate(&mut self) -> Answer {
        self.debugger.interrupt();
        self.end();
        Ok(Value::Null)
    }

    /// Gives the waiting program a line from the console.
    pub(super) fn type_line(&mut self, line: &str) {
        if line == END_OF_INPUT {
            self.debugger.end_input();
        } else {
            self.debugger.give_input(format!("{line}\n").as_bytes());
        }
        self.phase = Phase::Moving;
    }

    /// Obeys a command of the debugger's own that was typed in the console.
    pub(super) fn command(&mut self, frame: usize, line: &str) -> Result<(), String> {
        let before = self.debugger.position();
        self.debugger.select_frame(frame);
        self.debugger.obey(line)?;
        if self.debugger.has_quit() {
            self.end();
        } else if self.phase == Phase::Reading {
            self.phase = Phase::Moving;
        } else if self.phase == Phase::Still && self.has_moved(before) {
            self.tell("continued", json!({ "threadId": THREAD, "allThreadsContinued": true }));
            self.phase = Phase::Moving;
        } else {
            self.invalidate();
        }
        Ok(())
    }

    fn has_moved(&self, position: u64) -> bool {
        *self.debugger.state() == State::Running || self.debugger.position() != position
    }

    /// Has the editor ask again for the values that it shows.
    pub(super) fn invalidate(&mut self) {
        if self.editor.takes_invalidation {
            self.tell("invalidated", json!({ "areas": ["variables"] }));
        }
    }

    pub(super) fn advance(&mut self, breakpoints: &mut Breakpoints) {
        let progress = (self.phase == Phase::Moving).then(|| self.debugger.advance());
        self.show_news();
        if progress.is_some() {
            self.containers.clear();
        }
        match progress {
            None | Some(Progress::Busy) => {}
            Some(Progress::WaitingForInput) => self.ask_for_input(),
            Some(Progress::Idle) => {
                breakpoints.review(self);
                self.arrive(breakpoints);
            }
        }
    }

    fn show_news(&mut self) {
        for text in self.debugger.take_output() {
            let stream = usize::from(text.channel == Channel::Error);
            let text = self.decoders[stream].decode(&text.bytes);
            self.show(STREAMS[stream], &text);
        }
        for message in self.debugger.take_messages() {
            self.show(
                "console",
                &format!("{}{}\n", if message.is_error { "error: " } else { "" }, message.text),
            );
        }
    }

    fn ask_for_input(&mut self) {
        self.phase = Phase::Reading;
        let prompt = self.debugger.prompt().unwrap_or_default().to_owned();
        self.show("stdout", &prompt);
        self.show(
            "console",
            &format!("(the program reads a line typed here; {END_OF_INPUT} ends its input)\n"),
        );
    }

    fn arrive(&mut self, breakpoints: &Breakpoints) {
        let mut stop = match self.debugger.state().clone() {
            State::Running => return,
            State::Stopped(reason) => json!({
                "reason": reason_name(reason, breakpoints),
                "hitBreakpointIds": breakpoints.hit(reason).map(|(id, _)| [id]),
            }),
            State::Faulted(fault) => {
                self.show("stderr", &fault_text(&fault));
                if !self.manner.is_debugged {
                    return self.debugger.execute("continue");
                }
                json!({ "reason": "exception", "text": fault.message })
            }
            State::Exited(status) if self.manner.stops_on_exit => {
                json!({ "reason": "exit", "description": format!("Exited with status {status}") })
            }
            State::Exited(_) => return self.end(),
        };
        (stop["threadId"], stop["allThreadsStopped"]) = (THREAD.into(), true.into());
        self.phase = Phase::Still;
        self.tell("stopped", stop);
    }

    fn end(&mut self) {
        for (stream, category) in STREAMS.into_iter().enumerate() {
            let rest = self.decoders[stream].finish();
            self.show(category, &rest);
        }
        if let &State::Exited(status) = self.debugger.state() {
            self.tell("exited", json!({ "exitCode": status }));
        }
        self.phase = Phase::Still;
        self.tell("terminated", Value::Null);
    }

    pub(super) fn exception_info(&self) -> Answer {
        let State::Faulted(fault) = self.debugger.state() else {
            return Err("the program has not stopped at an error".into());
        };
        Ok(json!({ "exceptionId": "run-time error", "description": fault.message, "breakMode": "unhandled" }))
    }
}

fn reason_name(reason: Reason, breakpoints: &Breakpoints) -> &'static str {
    match reason {
        Reason::Start | Reason::Oldest => "entry",
        Reason::Breakpoint(_) => breakpoints.hit(reason).map_or("breakpoint", |(_, name)| name),
        Reason::Watch(_) => "data breakpoint",
        Reason::Step | Reason::Finish | Reason::Until => "step",
        Reason::Goto | Reason::Why => "goto",
        Reason::Interrupted | Reason::Failed => "pause",
    }
}
