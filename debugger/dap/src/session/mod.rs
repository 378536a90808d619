//! One editor's session: which request does what, and the start and end of the program.
//!
//! The program starts once both `launch` and `configurationDone` have come, in either order.

mod breakpoints;
mod code;
mod running;
mod variables;

use coreloom_debugger::Debugger;
use serde_json::{Value, json};

use self::breakpoints::Breakpoints;
use self::running::{Manner, Phase};
use self::variables::Container;
use crate::arguments::Arguments;
use crate::console::Decoder;
use crate::sources::Sources;
use crate::wire::{self, Request};
use crate::{Launched, Launcher};

/// The body of a response, or why the request failed.
type Answer = Result<Value, String>;

/// A program has one thread, and this is its number.
const THREAD: u32 = 1;

const CAPABILITIES: [&str; 17] = [
    "supportsConfigurationDoneRequest",
    "supportsConditionalBreakpoints",
    "supportsHitConditionalBreakpoints",
    "supportsLogPoints",
    "supportsFunctionBreakpoints",
    "supportsInstructionBreakpoints",
    "supportsDataBreakpoints",
    "supportsStepBack",
    "supportsSteppingGranularity",
    "supportsDelayedStackTraceLoading",
    "supportsEvaluateForHovers",
    "supportsSetVariable",
    "supportsSetExpression",
    "supportsExceptionInfoRequest",
    "supportsDisassembleRequest",
    "supportsReadMemoryRequest",
    "supportsLoadedSourcesRequest",
];

/// What an editor says of itself.
#[derive(Clone, Copy)]
struct Editor {
    /// What it calls the first line: 0 or 1.
    first_line: u32,
    first_column: u32,
    /// Whether it can be told to ask again for what it shows.
    takes_invalidation: bool,
}

impl Editor {
    fn shown_line(self, line: u32) -> u32 {
        line.saturating_sub(1) + self.first_line
    }
}

/// A launched program, and what the editor has been told of it.
struct Debuggee {
    debugger: Debugger,
    editor: Editor,
    manner: Manner,
    phase: Phase,
    sources: Sources,
    /// What each `variablesReference` stands for, from 1, until the program moves.
    containers: Vec<Container>,
    /// Standard output and standard error.
    decoders: [Decoder; 2],
    events: Vec<Value>,
}

pub struct Session {
    launcher: Launcher,
    editor: Editor,
    debuggee: Option<Debuggee>,
    breakpoints: Breakpoints,
    is_configured: bool,
    is_over: bool,
    messages: Vec<Value>,
}

impl Session {
    pub fn new(launcher: Launcher) -> Self {
        Self {
            launcher,
            editor: Editor { first_line: 1, first_column: 1, takes_invalidation: false },
            debuggee: None,
            breakpoints: Breakpoints::default(),
            is_configured: false,
            is_over: false,
            messages: Vec::new(),
        }
    }

    pub fn is_over(&self) -> bool {
        self.is_over || self.debuggee.as_ref().is_some_and(|debuggee| debuggee.debugger.is_terminated())
    }

    /// Whether [`advance`](Self::advance) has work to do without another request.
    pub fn is_busy(&self) -> bool {
        self.debuggee.as_ref().is_some_and(|debuggee| debuggee.phase == Phase::Moving)
    }

    /// The responses and events since this was last called.
    pub fn take_messages(&mut self) -> Vec<Value> {
        std::mem::take(&mut self.messages)
    }

    pub fn answer(&mut self, request: Request) {
        let Request { sequence, command, arguments } = request;
        let before = self.messages.len();
        let answer = arguments.and_then(|arguments| self.obey(&command, Arguments(&arguments)));
        self.messages.insert(before, wire::response(sequence, &command, answer));
    }

    /// Runs the program for a moment, if it is to run, and tells what came of it.
    pub fn advance(&mut self) {
        let Some(debuggee) = self.debuggee.as_mut().filter(|_| !self.is_over) else { return };
        if self.is_configured && debuggee.phase == Phase::Unstarted {
            debuggee.start();
        }
        debuggee.advance(&mut self.breakpoints);
        self.messages.append(&mut debuggee.events);
    }

    fn obey(&mut self, command: &str, arguments: Arguments<'_>) -> Answer {
        let (editor, debuggee) = (self.editor, self.debuggee.as_mut());
        match command {
            "initialize" => return self.initialize(arguments),
            "launch" => return self.launch(arguments),
            "threads" => return Ok(json!({ "threads": [{ "id": THREAD, "name": "program" }] })),
            "configurationDone" => self.is_configured = true,
            "disconnect" => self.is_over = true,
            // A run-time error always stops the program, so there is nothing to choose.
            "setExceptionBreakpoints" => {}
            _ => {
                if let Some(group) = breakpoints::group(command, arguments)? {
                    return self.breakpoints.replace(group, arguments, editor, debuggee);
                }
                let action = action(command).ok_or_else(|| format!("there is no request `{command}`"))?;
                return action(debuggee.ok_or("no program has been launched")?, arguments);
            }
        }
        Ok(Value::Null)
    }

    fn initialize(&mut self, arguments: Arguments<'_>) -> Answer {
        if arguments.optional::<String>("pathFormat")?.is_some_and(|format| format != "path") {
            return Err("the only `pathFormat` is `path`".into());
        }
        let first = |name| arguments.optional(name).map(|is_one| u32::from(is_one != Some(false)));
        self.editor = Editor {
            first_line: first("linesStartAt1")?,
            first_column: first("columnsStartAt1")?,
            takes_invalidation: arguments.or_default("supportsInvalidatedEvent")?,
        };
        self.messages.push(wire::event("initialized", Value::Null));
        Ok(CAPABILITIES.into_iter().map(|name| (name, true)).collect())
    }

    fn launch(&mut self, arguments: Arguments<'_>) -> Answer {
        if self.debuggee.is_some() {
            return Err("a program has been launched already".into());
        }
        let (manner, input) = (Manner::new(arguments)?, arguments.optional::<String>("inputText")?);
        if input.is_some() && arguments.text("input")?.is_some() {
            return Err("give `input` or `inputText`, not both".into());
        }
        let launched = (self.launcher)(arguments.0.as_object().ok_or("there are no settings")?);
        // A response is shown in a small box, if at all, and a compiler's errors need the console.
        let show = |error: &String| self.messages.push(running::output("stderr", &format!("{error}\n")));
        let Launched { mut debugger, program, warnings } = launched.inspect_err(show)?;
        debugger.announce_no_stops();
        if let Some(input) = input {
            debugger.give_input(input.as_bytes());
            debugger.end_input();
        }
        let debuggee = self.debuggee.insert(Debuggee {
            debugger,
            editor: self.editor,
            manner,
            phase: Phase::Unstarted,
            sources: Sources::new(program),
            containers: Vec::new(),
            decoders: Default::default(),
            events: Vec::new(),
        });
        debuggee.show("console", &warnings);
        self.breakpoints.review(debuggee);
        Ok(Value::Null)
    }
}

/// What answers a request that needs a program.
fn action(command: &str) -> Option<fn(&mut Debuggee, Arguments<'_>) -> Answer> {
    Some(match command {
        "continue" => |it, _| it.go("continue"),
        "reverseContinue" => |it, _| it.go("reverse-continue"),
        "next" => |it, arguments| it.step(arguments, "next", "stepi"),
        "stepIn" => |it, arguments| it.step(arguments, "step", "stepi"),
        "stepBack" => |it, arguments| it.step(arguments, "reverse-next", "reverse-stepi"),
        "stepOut" => |it, _| it.go("finish").or_else(|_| it.go("continue")),
        "pause" => |it, _| it.pause(),
        "terminate" => |it, _| it.terminate(),
        "exceptionInfo" => |it, _| it.exception_info(),
        "stackTrace" => Debuggee::stack_trace,
        "source" => Debuggee::source,
        "loadedSources" => |it, _| it.loaded_sources(),
        "disassemble" => Debuggee::disassemble,
        "readMemory" => Debuggee::read_memory,
        "scopes" => Debuggee::scopes,
        "variables" => Debuggee::variables,
        "evaluate" => Debuggee::evaluate,
        "setVariable" => Debuggee::set_variable,
        "setExpression" => Debuggee::set_expression,
        "dataBreakpointInfo" => Debuggee::data_breakpoint_info,
        _ => return None,
    })
}
