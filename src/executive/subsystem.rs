//! A program that runs on the executive, and the host that it has there.

use coreloom_machine::{Child, ESCAPE, Host, HostError, Machine, Reply, Request, Stop, TeletypeRequest};
use coreloom_source::render_fault;

use super::Executive;
use super::console::{self, Console, print};
use crate::host::{Key, Line, RealHost, Teletype};

/// The instructions that a program runs in one poll.
const FUEL: u64 = 100_000;

/// How many it may run without reaching a rubout before that acts out of turn.
const RUBOUT_DELAY: u64 = 1_000_000;

/// A program that watches for its own rubout gets this many to notice one.
const OWN_RUBOUT_DELAY: u64 = 20 * RUBOUT_DELAY;

pub enum Progress {
    Busy,
    /// For keys.
    Waiting,
    RubbedOut,
    /// With the reason, if it failed.
    Ended(Result<(), String>),
}

pub struct Subsystem {
    machine: Box<dyn Machine>,
    state: State,
}

/// What the program's host keeps between polls.
struct State {
    console: Console,
    /// Its own pseudo teletype, if the nesting allows one.
    teletype: Option<Teletype>,
    /// Whether the request that is pending is for keys.
    wants_keys: bool,
    takes_rubout: bool,
    /// How many instructions have been run while a rubout was in the queue.
    delay: u64,
}

/// Drops the keys up to the first rubout, and that too.
fn take_rubout(line: &mut Line) {
    while line.keys.pop_front().is_some_and(|key| key != Key::Rubout) {}
}

impl Subsystem {
    pub fn new(machine: Box<dyn Machine>, inner: Option<Executive>) -> Self {
        let teletype = inner.map(|executive| Teletype::new(Box::new(executive)));
        let console = Console::default();
        let state = State { console, teletype, wants_keys: false, takes_rubout: false, delay: 0 };
        Self { machine, state }
    }

    pub fn run(&mut self, line: &mut Line, world: &mut RealHost<'_>) -> Progress {
        let (start, state) = (self.machine.position(), &mut self.state);
        let stop = self.machine.run(&mut Surroundings { state, line, world }, FUEL);
        let instructions = self.machine.position() - start;
        world.executive_steps += instructions;
        let failure = match stop {
            Stop::Exited(0) => return Progress::Ended(Ok(())),
            Stop::Exited(status) => format!("the program ended with status {status}"),
            Stop::OutOfMemory => "the program needs more memory than it may use (--max-memory)".to_owned(),
            Stop::Fault(fault) => {
                console::finish_line(line);
                print(line, render_fault(&fault, false).as_bytes());
                format!("the program ended with status {}", fault.status())
            }
            Stop::Waiting if state.wants_keys && line.keys.is_empty() => return Progress::Waiting,
            // A wait for anything else takes the place of a poll's instructions.
            Stop::Waiting => return self.see_to_rubout(FUEL, line, world),
            Stop::Paused | Stop::Trap => return self.see_to_rubout(instructions, line, world),
        };
        Progress::Ended(Err(failure))
    }

    fn see_to_rubout(&mut self, instructions: u64, line: &mut Line, world: &mut RealHost<'_>) -> Progress {
        let state = &mut self.state;
        state.delay = if line.keys.contains(&Key::Rubout) { state.delay + instructions } else { 0 };
        if state.wants_keys || state.delay >= if state.takes_rubout { OWN_RUBOUT_DELAY } else { RUBOUT_DELAY }
        {
            take_rubout(line);
            world.abandon_child();
            return Progress::RubbedOut;
        }
        Progress::Busy
    }
}

struct Surroundings<'a, 'b> {
    state: &'a mut State,
    line: &'a mut Line,
    world: &'a mut RealHost<'b>,
}

impl Surroundings<'_, '_> {
    /// A rubout is given only to a program that has one of its own.
    fn key(&mut self, is_own_rubout: bool) -> Reply {
        match self.line.keys.pop_front_if(|key| is_own_rubout || *key != Key::Rubout) {
            Some(Key::Character(byte)) => Reply::Key(byte),
            Some(Key::Rubout) => {
                self.state.delay = 0;
                Reply::Key(ESCAPE)
            }
            None => Reply::Pending,
        }
    }

    fn input(&mut self, reply: Reply) -> Reply {
        self.state.wants_keys = reply == Reply::Pending;
        reply
    }

    fn teletype(&mut self, request: TeletypeRequest<'_>) -> Reply {
        let Some(teletype) = &mut self.state.teletype else {
            return Reply::Failed(HostError(
                "the executive: too many CCP programs run one inside another".into(),
            ));
        };
        if request != TeletypeRequest::Converse {
            return teletype.perform(request, self.world);
        }
        // Its user is a script, who types only when all is still.
        match teletype.perform(TeletypeRequest::Listen(coreloom_machine::Until::Waiting), self.world) {
            Reply::Pending if self.line.keys.is_empty() => Reply::Pending,
            Reply::Pending | Reply::Done => {
                let key = self.key(false);
                self.input(key)
            }
            heard => heard,
        }
    }
}

impl Host for Surroundings<'_, '_> {
    fn perform(&mut self, request: Request<'_>) -> Reply {
        self.state.wants_keys = false;
        match request {
            Request::Write(_, bytes) => {
                print(self.line, bytes);
                Reply::Done
            }
            Request::ReadLine { prompt } => {
                let reply = self.state.console.read_line(self.line, prompt);
                self.input(reply)
            }
            Request::ReadKey => {
                let key = self.key(true);
                self.input(key)
            }
            Request::PollEscape if self.state.delay >= RUBOUT_DELAY => {
                take_rubout(self.line);
                self.state.delay = 0;
                Reply::Key(ESCAPE)
            }
            Request::PollEscape => {
                self.state.takes_rubout = true;
                Reply::Done
            }
            Request::Teletype(request) => self.teletype(request),
            // The reload file belongs to the user's own conversations.
            Request::Journal(_) => Reply::End,
            Request::Run(child) => self.world.perform(Request::Run(Child { reads_input: false, ..child })),
            Request::File(..) | Request::Time => self.world.perform(request),
        }
    }
}
