//! Routines for the System/360 that EXTERNAL makes callable (Appendix I).
//!
//! They run on a machine of their own, which keeps its storage from call to call. One try of the
//! calling instruction runs one slice, so limits, Ctrl-C and the debugger reach an endless routine.

use std::cell::RefCell;

use coreloom_engine::{Context, OutOfMemory, Outcome, Then, Value};
use coreloom_machine::{Fault, Machine, Stop};
use coreloom_s360::{System360, float};

use super::errors::{Failure, error, malformed, too_large};
use super::functions::FUNCTIONS;
use super::hexadecimal::{Arithmetic, as_long, new_long};
use super::operators::Sort;
use super::values::{as_number, ranged};
use super::{Library, Result, calls};

/// More than any function of FORTRAN's library has. Each number of them needs its own glue.
pub const MAX_ACTUALS: u32 = 32;
/// The routine's instructions that count as one of LCC's. Slices end at multiples of it, so that
/// waiting for input does not move them.
const SLICE: u64 = 256;

/// A machine with routines in it.
pub struct Routines {
    /// Copying it changes how it holds its storage, though not what it holds.
    machine: RefCell<System360>,
    /// The entry and arguments of a call that has not yet returned.
    running: Option<(u32, Vec<u64>)>,
}

impl Clone for Routines {
    fn clone(&self) -> Self {
        Self { machine: self.machine.borrow_mut().copy().into(), running: self.running.clone() }
    }
}

impl Routines {
    /// The entry points of a hosted machine.
    pub fn new(machine: System360) -> Self {
        Self { machine: machine.into(), running: None }
    }

    pub(super) fn count(&self) -> usize {
        self.machine.borrow().entries().count()
    }

    pub(super) fn number(&self, name: &str) -> Option<usize> {
        self.machine.borrow().entries().position(|(own, _)| own == name)
    }

    /// Begins a call, or goes on with it. [`Stop::Paused`] is the end of a slice.
    fn run(&mut self, context: &mut Context<'_>, number: usize, arguments: Vec<u64>) -> Result<Stop> {
        let machine = self.machine.get_mut();
        let call = (machine.entries().nth(number).ok_or_else(malformed)?.1, arguments);
        if self.running.take().as_ref() != Some(&call) {
            machine.call(call.0, &call.1).map_err(|_| OutOfMemory)?;
        }
        let (end, mut stop) = ((machine.position() + 1).next_multiple_of(SLICE), Stop::Paused);
        while stop == Stop::Paused && machine.position() < end {
            stop = machine.run(context.host, end - machine.position());
        }
        context.charge(8 * SLICE as usize);
        self.running = matches!(stop, Stop::Paused | Stop::Waiting).then_some(call);
        Ok(stop)
    }
}

fn abnormal_end(fault: &Fault) -> Failure {
    let place = fault.location().map(|location| format!(" AT {location}")).unwrap_or_default();
    let title = fault.message.lines().next().unwrap_or_default().to_uppercase();
    error("BI06", format!("THE EXTERNAL PROCEDURE FAILED{place}: {title}"))
}

impl Library {
    /// A routine takes as many actuals as it is given.
    pub(super) fn invoke_routine(
        &self,
        context: &Context<'_>,
        number: usize,
        actuals: &[Value],
        then: Then,
    ) -> Result<Outcome> {
        let too_many =
            || error("BI05", format!("AN EXTERNAL PROCEDURE TAKES AT MOST {MAX_ACTUALS} ACTUAL PARAMETERS"));
        let glue = *self.glue.routine_calls.get(actuals.len()).ok_or_else(too_many)?;
        calls::call(
            context,
            glue,
            [&[Value::real((FUNCTIONS.len() + number) as f64)], actuals].concat(),
            then,
        )
    }

    pub(super) fn run_routine(
        &mut self,
        context: &mut Context<'_>,
        number: usize,
        actuals: &[Value],
    ) -> Result<Outcome> {
        let mut arguments = Vec::new();
        for (index, &actual) in actuals.iter().enumerate() {
            let heap = context.heap();
            match as_long(heap, actual).or_else(|| float::from_f64(as_number(heap, actual)?)) {
                Some(bits) => arguments.push(bits),
                None => return self.coerce(context, 1 + index, actual, Sort::Number),
            }
        }
        let routines = self.routines.as_mut().ok_or_else(malformed)?;
        match routines.run(context, number, arguments)? {
            Stop::Paused | Stop::Trap => return Ok(Outcome::Retry),
            Stop::Waiting => return Ok(Outcome::Wait),
            Stop::Fault(fault) => return Err(abnormal_end(&fault)),
            Stop::OutOfMemory => return Err(OutOfMemory.into()),
            Stop::Exited(_) => {}
        }
        let sum = float::add(routines.machine.get_mut().function_value(), 0, float::LONG);
        let normalized = float::in_range(sum).ok_or_else(too_large)?;
        match self.arithmetic {
            Arithmetic::Ieee => ranged(float::to_f64(normalized)),
            Arithmetic::System360 => Ok(Outcome::Value(new_long(context.heap_mut(), normalized))),
        }
    }
}
