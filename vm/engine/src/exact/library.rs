//! Handing an instruction to its language's library, and doing what that asks.

use std::rc::Rc;

use coreloom_machine::{Fault, Host, Stop};

use super::Event;
use crate::capture::{Capturing, MAX_CAPTURED_BYTES};
use crate::engine::Engine;
use crate::runtime::{Context, Fallback, Outcome, Runtime, Trap};
use crate::value::Value;

/// How often a library may answer one instruction with a request that cannot be
/// met. Twice lets it word the failure of its first; more could go on for ever.
const MAX_REQUESTS: usize = 3;

impl Engine {
    /// Sees an instruction through. `Ok` if it is now to be counted.
    pub(crate) fn serve(&mut self, host: &mut dyn Host, mut event: Event) -> Result<(), Stop> {
        for _ in 0..MAX_REQUESTS {
            let instruction = self.state.next().0;
            let place = self.state.running().linked.runtime;
            let answer = match event {
                Event::Ended => Ok(Outcome::Exit(0)),
                Event::OutOfMemory => Err(Trap::OutOfMemory),
                Event::Completed(result) => Ok(Outcome::Value(result)),
                Event::Import(import) => self
                    .ask(host, place, |runtime, context, operands| runtime.call(context, import, operands)),
                Event::Fallback(cause) => self.ask(host, place, |runtime, context, operands| {
                    runtime.fallback(context, Fallback { instruction, operands, cause })
                }),
            };
            match self.obey(answer)? {
                Some(next) => event = next,
                None => return Ok(()),
            }
        }
        let mnemonic = self.state.next().0.opcode.mnemonic();
        self.fail(format!("the instruction `{mnemonic}` cannot be completed"), None)
    }

    /// Lets the program's own language act on Ctrl-C.
    pub(crate) fn serve_interrupt(&mut self, host: &mut dyn Host) -> Result<(), Stop> {
        let answer = self.ask(host, self.main_runtime, |runtime, context, _| runtime.interrupt(context));
        self.obey(answer).map(drop)
    }

    fn ask(
        &mut self,
        host: &mut dyn Host,
        place: usize,
        question: impl FnOnce(&mut dyn Runtime, &mut Context<'_>, &[Value]) -> Result<Outcome, Trap>,
    ) -> Result<Outcome, Trap> {
        let (instruction, shape) = self.state.next();
        let top = self.state.base + shape.depth as usize;
        self.requests += 1;
        self.operands.clear();
        self.operands.extend_from_slice(&self.state.stack[top - instruction.pops()..top]);
        let mut runtime = self.runtimes[place].take().expect("a library is not entered twice");
        let innermost = self.state.captures.len().checked_sub(1);
        let mut buffer = innermost.map(|_| Vec::new());
        let mut capturing;
        let host: &mut dyn Host = match &mut buffer {
            Some(buffer) => {
                capturing = Capturing { host, buffer };
                &mut capturing
            }
            None => host,
        };
        let mut context =
            Context { host, state: &mut self.state, others: &mut self.runtimes, runtime: place };
        let answer = question(runtime.as_mut(), &mut context, &self.operands);
        if let Some((capture, written)) =
            innermost.and_then(|index| self.state.captures.get_mut(index)).zip(buffer)
        {
            capture.extend(written.iter().take(MAX_CAPTURED_BYTES - capture.len()));
        }
        self.runtimes[place] = Some(runtime);
        answer
    }

    /// Does what a library answered, and gives the event that came of it, if any.
    fn obey(&mut self, answer: Result<Outcome, Trap>) -> Result<Option<Event>, Stop> {
        let done = match answer {
            Ok(Outcome::Value(result)) => self.state.complete(result),
            Ok(Outcome::Retry) => Ok(()),
            Ok(Outcome::Call { callee, arguments, then }) => self.state.call_above(callee, &arguments, then),
            Ok(Outcome::Replace { call, callee, arguments }) => {
                self.state.replace_call(call, callee, &arguments)
            }
            Ok(Outcome::GoTo(label)) => self.state.go_to(label),
            Ok(Outcome::Wait) => return Err(Stop::Waiting),
            Ok(Outcome::Exit(status)) => return Err(Stop::Exited(status)),
            Err(Trap::OutOfMemory) => return Err(Stop::OutOfMemory),
            Err(Trap::Fatal { message, report }) => {
                return Err(Stop::Fault(Box::new(Fault {
                    message,
                    backtrace: self.state.backtrace(),
                    report: Some(report),
                })));
            }
            Err(Trap::Error { message, condition }) => return self.fail(message, condition).map(|()| None),
        };
        Ok(done.err())
    }

    /// Gives a run-time error to the innermost handler, or stops with it.
    fn fail(&mut self, message: String, condition: Option<Value>) -> Result<(), Stop> {
        let fault = Fault::new(message, self.state.backtrace());
        let Some(catch) = self.state.find_handler() else {
            return Err(Stop::Fault(Box::new(fault)));
        };
        let condition = match condition {
            Some(condition) => condition,
            None => self.state.heap.new_text(fault.message.as_bytes()).map_err(|_| Stop::OutOfMemory)?,
        };
        self.state.last_fault = Some(Rc::new(fault));
        self.state.unwind(catch, condition);
        Ok(())
    }
}
