//! The calls that the engine cannot make alone: through long chains of pointers, with too many
//! or too few actuals, and of steps that no global holds yet.

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Inspector, MAX_CALL_DEPTH, Outcome, Then, Value};

use super::errors::{self, error, malformed};
use super::values::real;
use super::{Library, Result, contexts, exactly, places};
use crate::protocol::{self, Mode, kind};
use crate::step::StepNumber;

/// A call on the program's behalf. The engine's reserve of depth is kept for user states.
pub fn call(context: &Context<'_>, callee: Value, arguments: Vec<Value>, then: Then) -> Result<Outcome> {
    if context.inspect().depth() >= MAX_CALL_DEPTH {
        return Err(errors::too_deep());
    }
    Ok(Outcome::Call { callee, arguments, then })
}

pub fn apply(context: &Context<'_>, [procedure, actuals]: [Value; 2]) -> Result<Outcome> {
    let arguments = context.heap().record(actuals).ok_or_else(malformed)?.fields().collect();
    Ok(Outcome::Call { callee: procedure, arguments, then: Then::Complete })
}

/// The name from which the callee of the running `call` was loaded, if it was.
fn callee_name(inspector: Inspector<'_>, operands: usize) -> Option<String> {
    let call = inspector.calls().next()?;
    let (code, slot) = (&call.info.module.functions()[call.info.index], call.slots.len() - operands);
    let pc = code.shapes[..call.pc as usize]
        .iter()
        .rposition(|shape| shape.is_reachable() && shape.depth as usize <= slot)?;
    let is_untouched = code.instructions[pc + 1..call.pc as usize].iter().zip(&code.shapes[pc + 1..]).all(
        |(instruction, shape)| !shape.is_reachable() || shape.depth as usize - instruction.pops() > slot,
    );
    let load = code.instructions[pc];
    (load.opcode == Opcode::LoadGlobal && is_untouched)
        .then(|| call.info.module.module().globals[load.a as usize].name.clone())
}

/// Whether the running `call` stands for a name alone, which the compiler took for a procedure's.
fn is_guess(inspector: Inspector<'_>) -> bool {
    inspector.calls().next().is_some_and(|call| {
        let next = call.info.module.functions()[call.info.index].instructions.get(call.pc as usize + 1);
        next.is_some_and(|next| next.opcode == Opcode::Slide && next.a == 0)
    })
}

/// Takes `wanted` of the actuals that outer calls have stacked, innermost call first.
fn take_extras(context: &mut Context<'_>, wanted: usize) -> Result<Vec<Value>> {
    let (inspector, mut taken, mut counts) = (context.inspect(), Vec::new(), Vec::new());
    let mut holders = inspector.calls().filter(|call| call.info.function.kind == kind::EXTRAS);
    while taken.len() < wanted {
        let holder = holders.next().ok_or_else(|| error("PR01", "TOO FEW ACTUAL PARAMETERS"))?;
        let [_, _, _, extras, cell, ..] = *holder.slots else { return Err(malformed()) };
        let (used, before) = (real(inspector.read(cell).ok_or_else(malformed)?)? as usize, taken.len());
        taken.extend(
            inspector.heap().record(extras).ok_or_else(malformed)?.fields().skip(used).take(wanted - before),
        );
        counts.push((cell, used + taken.len() - before));
    }
    drop(holders);
    context.charge(context.inspect().depth());
    counts
        .into_iter()
        .try_for_each(|(cell, used)| context.write(cell, Value::real(used as f64)).map(drop))?;
    Ok(taken)
}

impl Library {
    /// Calls a procedure with any number of actuals.
    pub(super) fn invoke(
        &mut self,
        context: &mut Context<'_>,
        procedure: Value,
        actuals: &[Value],
        then: Then,
    ) -> Result<Outcome> {
        if let Some(number) = self.glue.routines.iter().position(|&routine| routine == procedure) {
            return self.invoke_routine(context, number, actuals, then);
        }
        let formals = context.function(procedure).ok_or_else(malformed)?.function.parameters as usize;
        let (own, extras) = actuals.split_at(formals.min(actuals.len()));
        if extras.is_empty() {
            let missing =
                if own.len() < formals { take_extras(context, formals - own.len())? } else { Vec::new() };
            return call(context, procedure, [own, &missing].concat(), then);
        }
        let heap = context.heap_mut();
        let arguments = vec![
            procedure,
            heap.new_record(0, own),
            heap.new_record(0, extras),
            heap.new_cell(Value::real(0.0)),
        ];
        call(context, self.glue.extras, arguments, then)
    }

    pub(super) fn call_fallback(
        &mut self,
        context: &mut Context<'_>,
        operands: &[Value],
        wanted: u32,
    ) -> Result<Outcome> {
        if wanted == u32::from(kind::STEP) {
            return self.call_group(context, exactly(operands)?);
        }
        let (&callee, actuals) = operands.split_first().ok_or_else(malformed)?;
        if actuals.is_empty() && is_guess(context.inspect()) {
            if callee.is_plain() {
                return Ok(Outcome::Value(callee));
            }
            let name = callee_name(context.inspect(), 1).ok_or_else(malformed)?;
            let cell = context.shared_global(&name);
            return self.fetch(context, &[cell], Mode::Result as u32);
        }
        let mut place = places::follow(context.inspect(), callee)?;
        if !place.value.is_function() {
            // Starting again from the name gives the error that name, and sees what the user did before RECOVER.
            if let Some(name) = callee_name(context.inspect(), operands.len()) {
                let cell = context.shared_global(&name);
                place = places::follow(context.inspect(), cell)?;
            }
        }
        if !place.value.is_function() {
            return Err(places::complaint(context.inspect(), place, "PR02", "IS NOT A PROCEDURE"));
        }
        self.invoke(context, place.value, actuals, Then::Complete)
    }

    /// Finds the first step of a part call or step call.
    fn call_group(&mut self, context: &mut Context<'_>, [_, low, high]: [Value; 3]) -> Result<Outcome> {
        let (low, high) = (StepNumber(real(low)? as u32), StepNumber(real(high)? as u32));
        let is_part = low.fraction() == 0;
        let Some((_, first)) = self.steps.range(low, high).next() else {
            return Err(match is_part {
                true => error("PC02", format!("PART {low} DOES NOT EXIST, YOU CANNOT CALL IT")),
                false if low == high => {
                    error("SC02", format!("STEP {low} DOES NOT EXIST, YOU CANNOT CALL IT"))
                }
                false => error("SC02", format!("THERE ARE NO STEPS FROM {low} TO {high} TO CALL")),
            });
        };
        if is_part {
            super::steps::set_global(context, &protocol::part_global(low.part()), first.function)?;
        }
        context.set_operand(0, first.function);
        Ok(Outcome::Retry)
    }

    /// Finds the step after the running one, which may itself have been deleted.
    pub(super) fn next_step(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let number = contexts::running_step(context.inspect()).ok_or_else(malformed)?.number;
        let next = self
            .steps
            .range(StepNumber(number.0 + 1), StepNumber::END)
            .next()
            .map_or(self.glue.end, |(_, step)| step.function);
        if self.steps.get(number).is_some() {
            super::steps::set_global(context, &protocol::successor_global(number), next)?;
        }
        context.set_operand(0, next);
        Ok(Outcome::Retry)
    }
}
