//! The chain of control: which user states, steps and procedures are active.
//!
//! LCC keeps no list of its own, but reads the engine's calls.

use coreloom_bytecode::{Function, Mark, Opcode, Region, RegionKind};
use coreloom_engine::{Call, Context, Inspector, MAX_CALL_DEPTH, Outcome, Value};

use super::{Result, session};
use crate::protocol::kind;
use crate::step::StepNumber;

/// Why a user state opened.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Reason {
    /// It is the first, or follows EXIT: there is nothing to resume.
    None = 0,
    /// PAUSE or ATTN, which GO resumes.
    Pause = 1,
    /// RECOVER resumes it.
    Error = 2,
}

impl Reason {
    pub fn to_value(self) -> Value {
        Value::real((self as u8).into())
    }
}

/// A numbered step that is running, or waits.
#[derive(Clone, Copy)]
pub struct ActiveStep {
    /// Of its call, from the innermost.
    pub index: usize,
    pub number: StepNumber,
    pub function: Value,
    /// The group that it runs in.
    pub low: StepNumber,
    pub high: StepNumber,
}

impl ActiveStep {
    /// Its number as messages give it.
    pub fn title(self) -> String {
        format!("{}{}", self.number, if self.number.fraction() == 0 { ".00009" } else { "" })
    }

    /// The arguments of a step of the same group.
    pub fn group(self) -> Vec<Value> {
        [self.low, self.high].map(|number| Value::real(number.0.into())).to_vec()
    }
}

#[derive(Clone, Copy)]
pub struct User {
    pub index: usize,
    /// Why it opened, and whether RECOVER may give a value.
    pub arguments: [Value; 2],
}

#[derive(Clone, Copy)]
pub enum Activity<'a> {
    User(User),
    Step(ActiveStep),
    /// The index and name of a procedure's call.
    Procedure(usize, &'a str),
}

/// The instruction that a call is in.
pub fn running_opcode(call: Call<'_>) -> Option<Opcode> {
    Some(call.info.module.functions()[call.info.index].instructions.get(call.pc as usize)?.opcode)
}

/// Whether a part's braces have finished, and wait for its steps.
fn is_past_braces(call: Call<'_>) -> bool {
    let instructions = &call.info.module.functions()[call.info.index].instructions[call.pc as usize..];
    matches!(instructions, [first, second, ..] if first.opcode == Opcode::Call && first.b == u32::from(kind::STEP) && second.opcode == Opcode::Return)
}

pub fn activity(index: usize, call: Call<'_>) -> Option<Activity<'_>> {
    let Function { name, kind, .. } = call.info.function;
    let number = |slot: usize| Some(StepNumber(call.slots.get(slot)?.as_real()? as u32));
    let step = |own| {
        Some(Activity::Step(ActiveStep {
            index,
            number: own,
            function: call.slots[0],
            low: number(1)?,
            high: number(2)?,
        }))
    };
    match *kind {
        kind::USER => Some(Activity::User(User { index, arguments: *call.slots[1..].first_chunk()? })),
        kind::STEP => step(StepNumber::nearest(name.parse().ok()?)),
        kind::BRACES if !is_past_braces(call) => step(number(1)?),
        kind::HALTED => step(number(3)?),
        kind::PROCEDURE if !name.is_empty() => Some(Activity::Procedure(index, name)),
        _ => None,
    }
}

/// Innermost first.
pub fn activities(inspector: Inspector<'_>) -> impl Iterator<Item = Activity<'_>> {
    inspector.calls().enumerate().filter_map(|(index, call)| activity(index, call))
}

/// The user states and numbered steps, innermost first: what EXIT counts.
pub fn numbered(inspector: Inspector<'_>) -> impl Iterator<Item = Activity<'_>> {
    activities(inspector).filter(|activity| !matches!(activity, Activity::Procedure(..)))
}

pub fn steps(inspector: Inspector<'_>) -> impl Iterator<Item = ActiveStep> {
    activities(inspector)
        .filter_map(|activity| if let Activity::Step(step) = activity { Some(step) } else { None })
}

pub fn users(inspector: Inspector<'_>) -> impl Iterator<Item = User> {
    activities(inspector)
        .filter_map(|activity| if let Activity::User(user) = activity { Some(user) } else { None })
}

/// The innermost numbered step, if it is above the latest user state.
pub fn running_step(inspector: Inspector<'_>) -> Option<ActiveStep> {
    if let Activity::Step(step) = numbered(inspector).next()? { Some(step) } else { None }
}

/// Whether one more user state, and the lines typed in it, fit in the engine's reserve of depth.
pub fn has_room_for_user(inspector: Inspector<'_>) -> bool {
    inspector.depth() < MAX_CALL_DEPTH + 500
}

/// The innermost landing region around an instruction.
fn region_of(function: &Function, pc: u32) -> Option<&Region> {
    function.regions.iter().find(|region| (region.start..region.end).contains(&pc))
}

/// The labels of a step itself.
pub fn own_labels(function: &Function) -> impl Iterator<Item = &Mark> {
    function.marks.iter().filter(|mark| region_of(function, mark.pc).is_none())
}

/// A label of a block, loop body or procedure that a call is in.
pub struct InnerLabel<'a> {
    pub mark: &'a Mark,
    /// What its scope's slot holds.
    pub scope: Value,
    pub level: usize,
}

/// Innermost first.
pub fn inner_labels(call: Call<'_>) -> impl Iterator<Item = InnerLabel<'_>> {
    let function = call.info.function;
    function.regions.iter().filter(move |region| (region.start..region.end).contains(&call.pc)).flat_map(
        move |region| {
            let marks =
                function.marks.iter().filter(move |mark| region_of(function, mark.pc) == Some(region));
            marks.filter_map(move |mark| match region.kind {
                RegionKind::Landing { scope } => Some(InnerLabel {
                    mark,
                    scope: *call.slots.get(scope as usize)?,
                    level: call.level + region.blocks as usize,
                }),
                RegionKind::Handler => None,
            })
        },
    )
}

pub fn display_return(context: &mut Context<'_>) -> Result<Outcome> {
    let line = |activity| match activity {
        Activity::User(_) => "***".to_owned(),
        Activity::Step(step) => step.title(),
        Activity::Procedure(_, name) => name.to_owned(),
    };
    let lines: Vec<String> = activities(context.inspect()).map(line).collect();
    session::say(context, &lines.join("\n"))
}
