//! Running the debugger's expressions without disturbing the program.
//!
//! An expression is a *probe*: a module that is called above the running frame.
//! It is first tried in place, which is quick, for as long as it only computes.
//! At its first store or library call that try is dropped, and it runs again in
//! a snapshot that has no host.

use std::rc::Rc;
use std::sync::Arc;

use coreloom_bytecode::{Opcode, Place, Variable, Verified, verify};
use coreloom_machine::{Expression, Host, HostError, Reply, Request, Stop};

use super::items::{FrameView, is_global};
use super::levels::Pins;
use crate::engine::Engine;
use crate::runtime::Then;
use crate::state::State;
use crate::value::Value;

/// The most instructions that a probe may run: under a second's worth.
const PROBE_FUEL: u64 = 20_000_000;

/// The most bytes of slow work that it may do, for the same reason.
const PROBE_WORK: usize = 4 << 30;

/// The most instructions that it runs in place, where nothing is collected.
const IN_PLACE_FUEL: usize = 2_000;

#[derive(Debug)]
pub(super) struct Probe {
    pub text: String,
    pub type_name: String,
    pub runtime: usize,
    pub pins: Pins,
    code: Arc<Verified>,
    inputs: Vec<Variable>,
    store: Option<Place>,
    /// The address of the function whose variables it names.
    function: u64,
    /// That of its module's entry.
    module: u64,
}

/// Refuses every effect.
struct NoHost;

impl Host for NoHost {
    fn perform(&mut self, _: Request<'_>) -> Reply {
        Reply::Failed(HostError("the debugger's expressions cannot read or write".into()))
    }
}

impl Probe {
    pub fn of(expression: &Expression) -> Result<&Self, String> {
        expression.code.downcast_ref().ok_or_else(|| "the expression is another machine's".into())
    }

    pub fn into_expression(self) -> Expression {
        Expression { is_local: self.is_local(), code: Rc::new(self) }
    }

    pub fn is_local(&self) -> bool {
        !self.inputs.iter().all(is_global)
    }

    /// Its arguments, if its variables exist. Globals need no frame.
    pub fn arguments(
        &self,
        state: &State,
        frame: Option<FrameView<'_>>,
        arguments: &mut Vec<Value>,
    ) -> Option<()> {
        arguments.clear();
        if self.inputs.is_empty() {
            return Some(());
        }
        let frame = match frame.filter(|frame| frame.loaded.address(0) == self.function) {
            Some(frame) => frame,
            None if self.is_local() => return None,
            None => {
                let is_entry = |loaded: &&crate::code::Loaded| loaded.address(0) == self.module;
                FrameView { loaded: state.code.iter().find(is_entry)?, pc: 0, base: 0, top: 0 }
            }
        };
        for variable in &self.inputs {
            let exists = is_global(variable) || (variable.start..variable.end).contains(&frame.pc);
            arguments.push(state.read_place(frame, variable.place).filter(|_| exists)?);
        }
        Some(())
    }
}

/// Whether an instruction changes nothing but its own frame and fresh objects.
fn is_harmless(opcode: Opcode) -> bool {
    use Opcode::*;
    !matches!(
        opcode,
        StoreGlobal
            | StoreRef
            | StoreElement
            | Assign
            | Chain
            | NewScope
            | GoTo
            | Raise
            | EnterBlock
            | EnterSealedBlock
            | LeaveBlock
            | Bind
            | SetPredicacy
            | ReturnWith
    )
}

impl State {
    /// Calls a closure above the running frame, if it only computes, and soon ends.
    pub(super) fn call_in_place(&mut self, closure: Value, arguments: &[Value]) -> Option<Value> {
        let (before, depth) = ((self.function, self.pc, self.base), self.callers.len());
        let mut result = None;
        if self.call_above(closure, arguments, Then::Retry).is_ok() {
            for _ in 0..IN_PLACE_FUEL {
                let opcode = self.next().0.opcode;
                if opcode == Opcode::Return && self.callers.len() == depth + 1 {
                    result = Some(self.stack[self.top() - 1]);
                    break;
                }
                if !is_harmless(opcode) || self.step().is_err() {
                    break;
                }
            }
        }
        self.callers.truncate(depth);
        (self.function, self.pc, self.base) = before;
        result
    }
}

impl Engine {
    pub(super) fn compile_probe(
        &self,
        index: usize,
        text: &str,
        target: Option<&str>,
    ) -> Result<Probe, String> {
        let frame = self.state.frame_view(index)?;
        let (scope, linked) = (self.state.scope(frame), &frame.loaded.linked);
        let compiled = self.presenter(linked.runtime).compile(&scope, text, target)?;
        Ok(Probe {
            text: text.to_owned(),
            type_name: compiled.type_name,
            runtime: linked.runtime,
            pins: self.inspector(linked.runtime).pins(index, &compiled.module).unwrap_or_default(),
            code: Arc::new(verify(compiled.module).map_err(|error| error.to_string())?),
            inputs: compiled.inputs.iter().map(|&input| scope[input].clone()).collect(),
            store: compiled.store.map(|variable| scope[variable].place),
            function: frame.loaded.address(0),
            module: u64::from(linked.first_serial) << 32,
        })
    }

    pub(super) fn load_probe(&mut self, probe: &Probe) -> Result<Value, String> {
        let serials = std::mem::replace(&mut self.state.code.serials, crate::code::PROBE_SERIAL);
        let closure = self.state.load_among(&mut self.runtimes, probe.code.clone());
        self.state.code.serials = serials;
        closure.map_err(|error| error.to_string())
    }

    fn probe_arguments(&self, index: usize, probe: &Probe) -> Result<Vec<Value>, String> {
        let mut arguments = Vec::new();
        let found = probe.arguments(&self.state, Some(self.state.frame_view(index)?), &mut arguments);
        found
            .map(|()| arguments)
            .ok_or_else(|| format!("the variables of `{}` do not exist here", probe.text))
    }

    /// Evaluates a probe in a frame, and lets `look` see its value where that lives.
    pub(super) fn evaluate<T>(
        &mut self,
        index: usize,
        probe: &Probe,
        look: impl FnOnce(&Self, Value) -> T,
    ) -> Result<T, String> {
        let (arguments, closure) = (self.probe_arguments(index, probe)?, self.load_probe(probe)?);
        let hidden = self.hide_above_frame(index, probe.runtime);
        let seen = match self.state.call_in_place(closure, &arguments) {
            Some(value) => Ok(look(self, value)),
            None => self.call_in_copy(closure, &arguments).map(|(copy, value)| look(&copy, value)),
        };
        self.reveal(&hidden);
        seen
    }

    /// Calls a closure to its end in a snapshot, which is left standing where this machine is.
    pub(super) fn call_in_copy(
        &mut self,
        closure: Value,
        arguments: &[Value],
    ) -> Result<(Self, Value), String> {
        let mut copy = self.copy();
        let (floor, position) = (copy.state.callers.len() + 1, copy.state.position);
        (copy.state.floor, copy.state.work) = (floor, 0);
        copy.state
            .call_above(closure, arguments, Then::Retry)
            .map_err(|_| "there is no room to evaluate it")?;
        while copy.state.callers.len() > floor || copy.state.next().0.opcode != Opcode::Return {
            if copy.state.position - position > PROBE_FUEL || copy.state.work > PROBE_WORK {
                return Err("the expression takes too long".into());
            }
            match copy.step(&mut NoHost) {
                Ok(()) if copy.state.callers.len() >= floor => {}
                Err(Stop::Fault(fault)) => return Err(fault.message),
                Err(Stop::OutOfMemory) => return Err("the expression needs too much memory".into()),
                _ => return Err("the expression has no value".into()),
            }
        }
        let value = copy.state.stack[copy.state.top() - 1];
        copy.step(&mut NoHost).map_err(|_| "the expression needs too much memory")?;
        (copy.state.floor, copy.state.position) = (0, position);
        Ok((copy, value))
    }

    /// Runs an assignment in a snapshot, and becomes that if all went well.
    pub(super) fn perform(&mut self, index: usize, probe: &Probe) -> Result<(), String> {
        let (arguments, closure) = (self.probe_arguments(index, probe)?, self.load_probe(probe)?);
        let hidden = self.hide_above_frame(index, probe.runtime);
        let done = self.call_in_copy(closure, &arguments);
        self.reveal(&hidden);
        let (mut copy, value) = done?;
        copy.reveal(&hidden);
        let frame = copy.state.frame_view(index)?;
        let (base, top, linked) = (frame.base, frame.top, frame.loaded.linked.clone());
        let State { stack, heap, .. } = &mut copy.state;
        match probe.store {
            None => {}
            Some(Place::Local(slot)) if slot > 0 && base + (slot as usize) < top => {
                stack[base + slot as usize] = value
            }
            Some(Place::Global(index)) => heap.arena.words[linked.globals[index as usize] as usize] = value.0,
            Some(Place::Captured(index)) => {
                heap.arena.words[stack[base].payload() as usize + 1 + index as usize] = value.0
            }
            Some(Place::Local(_) | Place::Function(_)) => return Err("that name cannot be set".into()),
        }
        *self = copy;
        self.check_watches();
        Ok(())
    }
}
