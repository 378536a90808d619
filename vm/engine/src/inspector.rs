//! A machine as a language may read it, while it runs or in the debugger.

use crate::bindings::Binding;
use crate::code::FunctionInfo;
use crate::debug::Presenter;
use crate::heap::Heap;
use crate::state::State;
use crate::value::{Value, tag};

/// A machine's values and calls.
#[derive(Clone, Copy)]
pub struct Inspector<'a> {
    pub(crate) state: &'a State,
    pub(crate) presenter: &'a dyn Presenter,
    /// The place of the language's library.
    pub(crate) runtime: usize,
}

/// An active call.
#[derive(Clone, Copy, Debug)]
pub struct Call<'a> {
    /// Its function.
    pub info: FunctionInfo<'a>,
    /// Its next instruction, or the one that waits for the call above.
    pub pc: u32,
    /// Its slots, from the callee up.
    pub slots: &'a [Value],
    /// How many dynamic blocks were open when it began.
    pub level: usize,
}

impl<'a> Inspector<'a> {
    /// The heap.
    pub fn heap(self) -> &'a Heap {
        &self.state.heap
    }

    /// What a closure is a closure of.
    pub fn function(self, closure: Value) -> Option<FunctionInfo<'a>> {
        self.state.code.info(self.state.heap.function_of(closure))
    }

    /// The function at an index of a closure's module, if it captures nothing.
    pub fn sibling(self, closure: Value, index: usize) -> Option<Value> {
        let linked = &self.state.code.get(self.state.heap.function_of(closure))?.linked;
        let function = linked.verified.module().functions.get(index)?;
        (function.captures == 0).then(|| Value::boxed(tag::FUNCTION, linked.functions[index].into()))
    }

    /// What a global of a closure's module holds.
    pub fn global(self, closure: Value, index: u32) -> Option<Value> {
        let linked = &self.state.code.get(self.state.heap.function_of(closure))?.linked;
        Some(Value(self.state.heap.arena.words[*linked.globals.get(index as usize)? as usize]))
    }

    /// A value that a closure captured.
    pub fn captured(self, closure: Value, index: usize) -> Option<Value> {
        self.state.heap.captured(closure, index)
    }

    /// What a cell, element or binding holds; `None` if this refers to none, or to a binding that has ended.
    pub fn read(self, reference: Value) -> Option<Value> {
        self.state.read(reference)
    }

    /// The binding that a reference names. For the cell of a shared global, that is the one in force.
    pub fn binding(self, reference: Value) -> Option<Binding<'a>> {
        self.state.bindings.describe(&self.state.heap.arena.words, reference)
    }

    /// What the language's shared global of this name holds, if the name has been used.
    pub fn shared_global(self, name: &str) -> Option<Value> {
        Some(Value(self.state.heap.arena.words[self.state.bindings.find(self.runtime, name)? as usize]))
    }

    /// The binding in force of each of the language's shared globals, in order of name.
    pub fn bindings(self) -> Vec<Binding<'a>> {
        self.state.bindings.all(&self.state.heap.arena.words, self.runtime)
    }

    /// How many dynamic blocks are open.
    pub fn level(self) -> usize {
        self.state.bindings.level()
    }

    /// The predicacy flag.
    pub fn predicacy(self) -> bool {
        self.state.predicacy
    }

    /// How many calls are active.
    pub fn depth(self) -> usize {
        self.state.callers.len() + 1
    }

    /// The active calls, innermost first. In an expression of the debugger's, only its own.
    pub fn calls(self) -> impl Iterator<Item = Call<'a>> {
        let state = self.state;
        let (mut base, mut top, mut level) = (state.base, state.top(), self.level());
        (0..self.depth() - state.floor).map_while(move |index| {
            if index > 0 {
                (base, top) = (base - state.callers[state.callers.len() - index].distance as usize, base);
            }
            let (loaded, pc) = state.site(index)?;
            level -= loaded.at(pc).1.blocks as usize;
            Some(Call { info: loaded.info(), pc, slots: &state.stack[base..top], level })
        })
    }
}
