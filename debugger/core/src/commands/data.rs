//! The commands that show and change values.

use coreloom_machine::Subject;

use super::{Done, MOST_VARIABLES, choose, first_word, numbers};
use crate::{Debugger, Reason, Shown, State, view};

type Topic = (&'static str, fn(&mut Debugger) -> Done);

pub(super) const TOPICS: [Topic; 8] = [
    ("breakpoints", Debugger::list_breakpoints),
    ("watches", |debugger| debugger.list_shown(Debugger::watches, "no watches")),
    ("display", |debugger| debugger.list_shown(Debugger::displays, "no displays")),
    ("locals", |debugger| debugger.list_items(&Subject::Locals(debugger.selected), "no locals")),
    ("globals", |debugger| debugger.list_items(&Subject::Globals(debugger.selected), "no globals")),
    ("registers", |debugger| debugger.list_items(&Subject::Machine, "no registers")),
    ("history", Debugger::describe_history),
    ("frame", |debugger| debugger.frame("")),
];

const UNITS: [(char, u32); 3] = [('G', 30), ('M', 20), ('K', 10)];

pub(crate) fn size_text(bytes: usize) -> String {
    let Some((letter, shift)) = UNITS.into_iter().find(|&(_, shift)| bytes >> shift > 0) else {
        return format!("{bytes} bytes");
    };
    format!("{} {letter}iB", (bytes as f64 * 10.0 / f64::from(1 << shift)).round() / 10.0)
}

fn parse_size(text: &str) -> Option<usize> {
    let unit = text.trim_start_matches(|character: char| character.is_ascii_digit());
    let amount: usize = text[..text.len() - unit.len()].parse().ok()?;
    let unit = unit.trim().to_ascii_uppercase();
    let is_unit = |&(letter, _): &(char, u32)| matches!(unit.strip_prefix(letter), Some("" | "B" | "IB"));
    let shift = if unit.is_empty() { 0 } else { UNITS.into_iter().find(is_unit)?.1 };
    Some(amount.saturating_mul(1 << shift))
}

/// Splits at the first `=`, `:=` or `←` outside brackets, since a subscript may hold a comparison.
fn split_assignment(text: &str) -> Option<(&str, &str)> {
    let mut nesting = 0_isize;
    let (target, value) = text.split_once(|character| {
        nesting += isize::from("([".contains(character)) - isize::from(")]".contains(character));
        matches!(character, '=' | '←') && nesting == 0
    })?;
    let target = target.strip_suffix(':').unwrap_or(target).trim();
    let target = match first_word(target) {
        ("var" | "variable", rest) if rest.starts_with(char::is_alphabetic) => rest,
        _ => target,
    };
    Some((target, value.trim())).filter(|(target, value)| !target.is_empty() && !value.is_empty())
}

impl Debugger {
    pub(super) fn print(&mut self, text: &str) -> Done {
        let item = view::evaluate(&mut *self.timeline.machine, self.selected, text)?;
        self.say(view::equation(text, &Ok(item)));
        Ok(())
    }

    pub(super) fn set(&mut self, text: &str) -> Done {
        if let Some(size) = text.strip_prefix("history-cap") {
            let size = parse_size(size.trim_start_matches([' ', '=']));
            self.timeline.set_cap(size.ok_or("expected a size, as in `set history-cap 512M`")?);
            return Ok(());
        }
        let (target, value) = split_assignment(text).ok_or("expected `set NAME = EXPRESSION`")?;
        self.assign(self.selected, target, value)
    }

    /// Sets a variable, element or register, as a frame sees it. A pending motion is interrupted first.
    ///
    /// # Errors
    /// Why nothing was changed.
    pub fn assign(&mut self, frame: usize, target: &str, value: &str) -> Result<(), String> {
        self.interrupt();
        if matches!(self.state, State::Exited(_)) {
            return Err("the program has exited; step back first".into());
        }
        self.timeline.machine.assign(frame, target, value)?;
        self.revision += 1;
        if self.position() < self.furthest() {
            self.say("the run takes a new course from here; files already written stay as they are");
        }
        self.timeline.begin_future();
        self.points.begin_future(self.timeline.position());
        if matches!(self.state, State::Faulted(_)) {
            // The new value may have removed the cause, so the instruction is tried again.
            self.state = State::Stopped(Reason::Step);
        }
        Ok(())
    }

    pub(super) fn display(&mut self, text: &str) -> Done {
        if text.is_empty() {
            return self.list_shown(Self::displays, "no displays");
        }
        let value = match self.timeline.machine.compile(self.selected, text) {
            Ok(expression) => view::value(&mut *self.timeline.machine, self.selected, &expression),
            Err(_) if self.may_be_defined_later(text) => Err("not yet defined".to_owned()),
            Err(error) => return Err(error),
        };
        let number = self.add_display(text.to_owned());
        self.say_shown(&Shown { number, expression: text.to_owned(), value });
        Ok(())
    }

    pub(super) fn undisplay(&mut self, text: &str) -> Done {
        let chosen = numbers(text, self.displays.iter().map(|&(number, _)| number).collect(), "display")?;
        self.displays.retain(|(number, _)| !chosen.contains(number));
        Ok(())
    }

    pub(super) fn info(&mut self, topic: &str) -> Done {
        let names = TOPICS.map(|(name, _)| name);
        // These are gdb's words. Parameters are among the locals.
        let topic = match topic {
            "watchpoints" => "watches",
            "args" => "locals",
            topic => topic,
        };
        let index = choose(topic, &names)?;
        TOPICS[index.ok_or_else(|| format!("`info` takes one of {}", names.join(", ")))?].1(self)
    }

    fn list_shown(&mut self, list: fn(&mut Self) -> Vec<Shown>, otherwise: &str) -> Done {
        let list = list(self);
        if list.is_empty() {
            self.say(otherwise);
        }
        list.iter().for_each(|shown| self.say_shown(shown));
        Ok(())
    }

    /// The machine's own items are groups, and are unfolded. A variable's value speaks for itself.
    fn list_items(&mut self, subject: &Subject, otherwise: &str) -> Done {
        let mut lines = Vec::new();
        for (index, item) in self.machine_mut().items(subject, &[], 0..MOST_VARIABLES)?.iter().enumerate() {
            lines.push(format!("{} = {}", item.name, item.value));
            if matches!(subject, Subject::Machine) && item.children > 0 {
                let children = self.machine_mut().items(subject, &[index], 0..MOST_VARIABLES)?;
                lines.extend(children.iter().map(|child| format!("  {} = {}", child.name, child.value)));
            }
        }
        self.say_lines(lines, otherwise)
    }

    fn describe_history(&mut self) -> Done {
        let (used, cap) = (size_text(self.history_bytes()), size_text(self.timeline.cap()));
        self.say(format!(
            "position {}, in a history from {} to {}\n{used} of {cap} used; snapshots: {}",
            self.position(),
            self.oldest(),
            self.furthest(),
            self.timeline.snapshot_count()
        ));
        Ok(())
    }
}
