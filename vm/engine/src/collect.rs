//! The roots of a collection.
//!
//! It runs only between instructions, where the slots below the top are exactly
//! the live ones. Each frame's slot 0 is its closure, which keeps its code.

use crate::heap::Marker;
use crate::runtime::Runtimes;
use crate::state::State;
use crate::value::Value;

impl State {
    pub fn collect(&mut self, runtimes: &Runtimes, watched: impl Iterator<Item = Value>) {
        self.work += self.heap.bytes();
        let top = self.top();
        let mut marker = Marker::new(&mut self.heap);
        self.stack[..top].iter().copied().chain(watched).for_each(|value| marker.root(value));
        self.bindings.trace(&mut marker);
        let mut bytes =
            size_of_val(&self.stack[..top]) + size_of_val(&self.callers[..]) + self.bindings.bytes();
        for runtime in runtimes.iter().flatten() {
            runtime.trace(&mut |value| marker.root(value));
            bytes += runtime.bytes();
        }
        bytes += self.code.trace_and_sweep(&mut marker);
        marker.finish(bytes);
    }
}
