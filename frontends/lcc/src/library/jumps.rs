//! Leaving and resuming contexts: GO TO, RETURN, EXIT, PAUSE, GO, RECOVER and ATTN.
//!
//! Labels are not bound when a part is entered, which would cost every call. They
//! are looked for in the active contexts, and hide a variable as if they were bound.

use coreloom_bytecode::Opcode;
use coreloom_engine::{Context, Inspector, MAX_CALL_DEPTH, Outcome, Then, Value};

use super::contexts::{self, ActiveStep, Activity, Reason, User};
use super::errors::{error, malformed};
use super::operators::Sort;
use super::places::{self, Path, Place};
use super::session::say;
use super::steps::set_global;
use super::{DONE, Library, Result};
use crate::protocol::{self, ENTRY, kind};
use crate::step::StepNumber;

/// A label of an active context.
#[derive(Clone, Copy)]
pub struct ActiveLabel<'a> {
    pub name: &'a str,
    pub level: usize,
    /// The numbered step that it is in, if any.
    pub step: Option<StepNumber>,
    target: Target,
}

#[derive(Clone, Copy)]
enum Target {
    /// A step's own label: the step now running in its group, and the labelled step's function.
    Step(ActiveStep, Value),
    /// Another: its scope and position.
    Inner(Value, u32),
}

/// The innermost level at which what a local variable holds can have been made:
/// its own, or for an actual parameter the caller's.
fn level_of_making(inspector: Inspector<'_>, variable: Value) -> Option<usize> {
    let level = Path::of(inspector, variable).ok().filter(|path| path.level > 0)?.level;
    let held = inspector.read(variable)?;
    let is_actual = inspector.calls().any(|call| {
        let function = call.info.function;
        function.kind == kind::PROCEDURE
            && call.level + 1 == level
            && call.slots.iter().skip(1).take(function.parameters as usize).any(|&actual| actual == held)
    });
    Some(level - usize::from(is_actual))
}

impl Library {
    /// Every label in force, innermost first.
    pub(super) fn labels<'a>(&'a self, inspector: Inspector<'a>) -> impl Iterator<Item = ActiveLabel<'a>> {
        inspector.calls().enumerate().flat_map(move |(index, call)| {
            let active = if let Some(Activity::Step(step)) = contexts::activity(index, call) {
                Some(step)
            } else {
                None
            };
            let inner = contexts::inner_labels(call).map(move |label| ActiveLabel {
                name: &label.mark.name,
                level: label.level,
                step: active.map(|active| active.number),
                target: Target::Inner(label.scope, label.mark.pc),
            });
            let of_group = active.into_iter().flat_map(move |active| {
                self.steps.labels(active.low, active.high).map(move |(name, number, function)| ActiveLabel {
                    name,
                    level: call.level,
                    step: Some(number),
                    target: Target::Step(active, function),
                })
            });
            inner.chain(of_group)
        })
    }

    /// The label that a pointer's name means, among those up to a level, unless its variable hides that.
    pub(super) fn label_named<'a>(
        &'a self,
        inspector: Inspector<'a>,
        pointer: Value,
        ceiling: usize,
    ) -> Option<ActiveLabel<'a>> {
        let binding = inspector.binding(pointer)?;
        let is_declared = binding.level > 0 || binding.value != Value::UNDEFINED;
        let label =
            self.labels(inspector).find(|label| label.name == binding.name && label.level <= ceiling)?;
        (!is_declared || label.level >= binding.level).then_some(label)
    }

    /// The label that a pointer to an undefined variable means.
    pub(super) fn label_behind<'a>(
        &'a self,
        inspector: Inspector<'a>,
        pointer: Value,
    ) -> Option<ActiveLabel<'a>> {
        inspector.binding(pointer).filter(|binding| binding.value == Value::UNDEFINED)?;
        self.label_named(inspector, pointer, usize::MAX)
    }

    pub(super) fn go_to_name(&mut self, context: &mut Context<'_>, reference: Value) -> Result<Outcome> {
        let inspector = context.inspect();
        let (mut found, mut ceiling) = (None, usize::MAX);
        places::follow_with(inspector, Place { pointer: None, value: reference }, |pointer| {
            found = found.or_else(|| self.label_named(inspector, pointer, ceiling));
            ceiling = level_of_making(inspector, pointer).unwrap_or(ceiling);
        })?;
        let Some(label) = found else { return Ok(DONE) };
        match (label.target, label.name.to_owned()) {
            (Target::Inner(scope, pc), _) => {
                Ok(Outcome::GoTo(context.heap_mut().new_label(super::values::real(scope)?, pc)))
            }
            (Target::Step(active, function), name) => {
                if active.low.fraction() == 0 {
                    set_global(context, &protocol::label_global(active.low.part(), &name), function)?;
                }
                set_global(context, ENTRY, Value::real(protocol::label_number(&name)))?;
                Ok(Outcome::Replace { call: active.index, callee: function, arguments: active.group() })
            }
        }
    }

    pub(super) fn go_to_step(&mut self, context: &mut Context<'_>, number: f64) -> Result<Outcome> {
        let number = StepNumber::nearest(number);
        let active =
            contexts::steps(context.inspect()).find(|active| (active.low..=active.high).contains(&number));
        let active =
            active.ok_or_else(|| error("GO03", format!("STEP {number} NOT IN AN ACTIVE CONTEXT")))?;
        let step =
            self.steps.get(number).ok_or_else(|| error("GO02", format!("STEP {number} DOES NOT EXIST")))?;
        Ok(Outcome::Replace { call: active.index, callee: step.function, arguments: active.group() })
    }

    /// Makes a call return a result.
    fn finish(&self, call: usize, result: Value) -> Outcome {
        Outcome::Replace { call, callee: self.glue.give, arguments: vec![result] }
    }

    pub(super) fn give_back(&mut self, context: &mut Context<'_>, result: Value) -> Result<Outcome> {
        let index = contexts::activities(context.inspect()).find_map(|activity| match activity {
            Activity::Step(ActiveStep { index, .. }) | Activity::Procedure(index, _) => Some(index),
            Activity::User(_) => None,
        });
        Ok(self.finish(index.ok_or_else(|| error("RE01", "THERE IS NOTHING TO RETURN FROM"))?, result))
    }

    /// A line that was typed or loaded returns at once. One of `!` leaves that to the code around the `!`.
    pub(super) fn returning(&mut self, context: &mut Context<'_>, result: Value) -> Result<Outcome> {
        let caller = context.inspect().calls().nth(1).map(|call| call.info.function.kind);
        if matches!(caller, Some(kind::USER | kind::LOAD)) {
            return self.give_back(context, result);
        }
        Ok(Outcome::Value(context.heap_mut().new_record(0, &[result])))
    }

    fn restart(&self, user: Option<User>) -> Result<Outcome> {
        let user = user.ok_or_else(malformed)?;
        Ok(Outcome::Replace { call: user.index, callee: self.glue.user, arguments: user.arguments.to_vec() })
    }

    /// Drops all above the latest user state.
    pub(super) fn abandon(&self, context: &Context<'_>) -> Result<Outcome> {
        self.restart(contexts::users(context.inspect()).next())
    }

    pub(super) fn exit_all(&self, context: &Context<'_>) -> Result<Outcome> {
        self.restart(contexts::users(context.inspect()).last())
    }

    pub(super) fn exit(&mut self, context: &mut Context<'_>, part: Option<f64>) -> Result<Outcome> {
        let inspector = context.inspect();
        let part = part.map(|part| super::values::round(part.abs()) as u32);
        let is_wanted = |step: ActiveStep| part.is_none_or(|part| step.number.part() == part);
        if !contexts::steps(inspector).any(is_wanted) {
            return part.map_or_else(
                || self.abandon(context),
                |part| Err(error("EX01", format!("PART {part} IS NOT ACTIVE"))),
            );
        }
        let mut below = contexts::numbered(inspector)
            .skip_while(|activity| matches!(activity, Activity::User(_)))
            .skip(1);
        match below.find(
            |activity| if let Activity::Step(step) = activity { is_wanted(*step) } else { part.is_none() },
        ) {
            Some(Activity::Step(step)) => Ok(self.halt_at(step)),
            Some(Activity::User(user)) => self.restart(Some(user)),
            _ => self.exit_all(context),
        }
    }

    /// Drops all above a step, and opens a user state in its context.
    fn halt_at(&self, step: ActiveStep) -> Outcome {
        let arguments = [step.group(), vec![Value::real(step.number.0.into())]].concat();
        Outcome::Replace { call: step.index, callee: self.glue.halted, arguments }
    }

    /// A user state at the end of an endless recursion would have no room to call
    /// anything, so it opens in the step from which the recursion began.
    pub(super) fn leave_recursion(&self, context: &Context<'_>) -> Result<Outcome> {
        let inspector = context.inspect();
        let outermost = contexts::numbered(inspector)
            .map_while(|activity| if let Activity::Step(step) = activity { Some(step) } else { None })
            .last();
        match outermost.filter(|step| inspector.depth() - step.index < MAX_CALL_DEPTH / 2) {
            Some(step) => Ok(self.halt_at(step)),
            None => self.abandon(context),
        }
    }

    pub(super) fn halt(&self) -> Outcome {
        self.user_state(Reason::None, false, Then::Retry)
    }

    pub(super) fn pause(&mut self, context: &mut Context<'_>, message: Value) -> Result<Outcome> {
        let Some(step) = contexts::running_step(context.inspect()) else { return Ok(DONE) };
        if !contexts::has_room_for_user(context.inspect()) {
            return Err(super::errors::too_deep());
        }
        let message = if message == Value::UNDEFINED {
            format!("PAUSE AT {}", step.title())
        } else {
            self.string(context.heap(), message)?
        };
        say(context, &message)?;
        Ok(self.user_state(Reason::Pause, false, Then::Complete))
    }

    pub(super) fn attention(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        self.session.forget_typing();
        let is_reading =
            context.inspect().calls().next().is_some_and(|call| call.info.function.kind == kind::USER);
        if is_reading || context.inspect().depth() == 1 {
            return Ok(Outcome::Retry);
        }
        let step = contexts::running_step(context.inspect())
            .filter(|_| contexts::has_room_for_user(context.inspect()));
        say(context, &step.map_or_else(|| "ATTN".to_owned(), |step| format!("ATTN AT {}", step.title())))?;
        // A GO TO may be half done. The user state keeps its label out of the way of other steps.
        let cell = context.shared_global(ENTRY);
        let entry = context.inspect().read(cell).unwrap_or(Value::UNDEFINED);
        set_global(context, ENTRY, Value::UNDEFINED)?;
        match step {
            Some(_) => Ok(Outcome::Call {
                callee: self.glue.user,
                arguments: vec![Reason::Pause.to_value(), entry],
                then: Then::Retry,
            }),
            None => self.abandon(context),
        }
    }

    /// The latest user state, if it opened for this reason and the statement is its own.
    fn opened_for(context: &Context<'_>, reason: Reason) -> Option<User> {
        let Activity::User(user) = contexts::numbered(context.inspect()).next()? else { return None };
        (user.arguments[0] == reason.to_value()).then_some(user)
    }

    pub(super) fn go(&mut self, context: &mut Context<'_>) -> Result<Outcome> {
        let Some(user) = Self::opened_for(context, Reason::Pause) else { return Ok(DONE) };
        let paused = contexts::steps(context.inspect()).next().filter(|paused| paused.number.is_valid());
        if let Some(paused) = paused.filter(|paused| {
            self.steps.get(paused.number).is_none_or(|step| step.function != paused.function)
        }) {
            return Err(error("GO10", format!("STEP {} CHANGED; GO CANNOT BE USED", paused.number)));
        }
        if user.arguments[1].as_real().is_some() {
            set_global(context, ENTRY, user.arguments[1])?;
        }
        Ok(self.finish(user.index, Value::UNDEFINED))
    }

    pub(super) fn recover(&mut self, context: &mut Context<'_>, result: Value) -> Result<Outcome> {
        let Some(user) = Self::opened_for(context, Reason::Error) else { return Ok(DONE) };
        if result != Value::UNDEFINED && user.arguments[1] != Value::TRUE {
            return Err(error("RC01", "THE OPERATION THAT FAILED HAS NO RESULT; USE RECOVER ALONE"));
        }
        // What follows a conversion to a number relies on having one.
        let failed = context.inspect().calls().nth(user.index + 1).and_then(contexts::running_opcode);
        if failed == Some(Opcode::ExpectReal) && result != Value::UNDEFINED && result.as_real().is_none() {
            return self.coerce(context, 0, result, Sort::Real);
        }
        Ok(self.finish(user.index, result))
    }
}
