//! The one table of commands, which feeds parsing, help and completion.

use super::{Done, Stride};
use crate::{CommandHelp, Debugger};

pub(crate) struct Command {
    pub help: CommandHelp,
    /// Whether an empty line does it again.
    pub repeats: bool,
    action: fn(&mut Debugger, &str) -> Done,
}

impl Command {
    /// The table's own spelling says whether arguments are refused, optional or needed.
    pub fn obey(&self, debugger: &mut Debugger, arguments: &str) -> Done {
        let CommandHelp { name, arguments: form, .. } = self.help;
        match (form.chars().next(), arguments) {
            (None, "") | (Some('['), _) => (self.action)(debugger, arguments),
            (None, _) => Err(format!("`{name}` takes no arguments")),
            (_, "") => Err(format!("expected `{name} {form}`")),
            _ => (self.action)(debugger, arguments),
        }
    }

    const fn repeating(self) -> Self {
        Self { repeats: true, ..self }
    }
}

const fn command(
    name: &'static str,
    short: &'static [&'static str],
    arguments: &'static str,
    summary: &'static str,
    action: fn(&mut Debugger, &str) -> Done,
) -> Command {
    Command { help: CommandHelp { name, short, arguments, summary }, repeats: false, action }
}

#[rustfmt::skip]
pub(crate) static COMMANDS: &[Command] = &[
    command("break", &["b"], "[PLACE] [if CONDITION]", "Stop at a LINE, FILE:LINE, NAME or *ADDRESS",
        |debugger, text| debugger.set_breakpoint(text, false)),
    command("tbreak", &[], "[PLACE] [if CONDITION]", "Stop there once",
        |debugger, text| debugger.set_breakpoint(text, true)),
    command("watch", &[], "EXPRESSION [if CONDITION]", "Stop when a value changes", Debugger::set_watch),
    command("log", &[], "PLACE EXPRESSION", "Print a value there, and go on", Debugger::set_log),
    command("clear", &[], "[PLACE]", "Delete the breakpoints at a place", Debugger::clear),
    command("delete", &["d"], "[NUMBER...]", "Delete breakpoints, or all of them", Debugger::delete),
    command("enable", &[], "[NUMBER...]", "Let breakpoints act again", |debugger, text| debugger.enable(text, true)),
    command("disable", &["dis"], "[NUMBER...]", "Keep breakpoints from acting",
        |debugger, text| debugger.enable(text, false)),
    command("ignore", &[], "NUMBER COUNT", "Go past a breakpoint the next COUNT times", Debugger::ignore),

    command("continue", &["c"], "", "Run to a breakpoint or the end", Debugger::resume).repeating(),
    command("step", &["s"], "[N]", "Run to another line, into calls",
        |debugger, text| debugger.step(Stride::Into, text)).repeating(),
    command("next", &["n"], "[N]", "Run to another line, over calls",
        |debugger, text| debugger.step(Stride::Over, text)).repeating(),
    command("finish", &["fin"], "", "Run until the selected call returns", Debugger::finish).repeating(),
    command("stepi", &["si"], "[N]", "Run one instruction, or N", Debugger::step_instructions).repeating(),
    command("until", &["u"], "PLACE", "Run to a place, or until this call returns", Debugger::until).repeating(),
    command("restart", &[], "", "Compile again, and stop at the start", Debugger::restart),
    command("run", &["r"], "", "Restart and continue", Debugger::run),

    command("reverse-continue", &["rc"], "", "Go back to a breakpoint or the start",
        Debugger::reverse_continue).repeating(),
    command("reverse-step", &["rs"], "[N]", "Go back a line, into calls",
        |debugger, text| debugger.step(Stride::BackInto, text)).repeating(),
    command("reverse-next", &["rn"], "[N]", "Go back a line, over calls",
        |debugger, text| debugger.step(Stride::BackOver, text)).repeating(),
    command("reverse-finish", &["rf"], "", "Go back to where the selected call was made",
        Debugger::reverse_finish).repeating(),
    command("reverse-stepi", &["rsi"], "[N]", "Go back one instruction, or N",
        Debugger::reverse_instructions).repeating(),
    command("goto", &[], "POSITION", "Go to a count of instructions, `start` or `end`", Debugger::goto),
    command("why", &[], "NAME", "Go back to where a variable or element last changed", Debugger::why).repeating(),

    command("print", &["p"], "EXPRESSION", "Show a value", Debugger::print),
    command("set", &[], "NAME = EXPRESSION", "Change a variable; or `set history-cap SIZE`", Debugger::set),
    command("display", &[], "[EXPRESSION]", "Show a value at every stop", Debugger::display),
    command("undisplay", &[], "[NUMBER...]", "Delete displays, or all of them", Debugger::undisplay),
    command("backtrace", &["bt", "where"], "[N]", "List the active calls", Debugger::backtrace),
    command("frame", &["f"], "[N]", "Select a call", Debugger::frame),
    command("up", &[], "[N]", "Select the caller", Debugger::up),
    command("down", &[], "[N]", "Select the call that this one made", Debugger::down),
    command("info", &["i"], "TOPIC", "breakpoints, watches, display, locals, globals, registers or history",
        Debugger::info),
    command("x", &[], "ADDRESS [N]", "Show N words of memory", Debugger::examine),
    command("disassemble", &[], "[ADDRESS]", "List instructions", Debugger::disassemble),
    command("list", &["l"], "[PLACE]", "List source lines", Debugger::list),
    command("help", &["h"], "[COMMAND]", "Explain the commands", Debugger::help),
    command("quit", &["q"], "", "Leave the debugger", Debugger::quit),
];
