//! The virtual machine that runs verified bytecode.
//!
//! Each function has two forms. The *exact* form (`exact`) interprets one stack
//! instruction at a time and defines what every instruction means. The *fast*
//! form (`fast`) runs fused three-address operations, and handles common cases
//! only: at anything else it steps back to the start of the expression and lets
//! the exact form do it. So both give the same results, faults and counts.
//!
//! The engine knows no language. A language plugs in a [`Runtime`].

mod arithmetic;
mod bindings;
mod cache;
mod capture;
mod code;
mod collect;
mod debug;
mod engine;
mod exact;
mod fast;
mod foreign;
mod heap;
mod inspector;
mod pile;
mod references;
mod runtime;
mod state;
mod value;

pub use bindings::Binding;
pub use cache::CodeCache;
pub use capture::MAX_CAPTURED_BYTES;
pub use code::{FunctionInfo, LoadError};
pub use debug::{Compiled, Presenter, Shown};
pub use engine::{Engine, Options};
pub use foreign::{Datum, Exporter, FINISHED, Parameter, Signature, Sort};
pub use heap::{Array, Bound, Heap, OutOfMemory, Record, Text};
pub use inspector::{Call, Inspector};
pub use runtime::{Cause, Context, Fallback, Formula, Outcome, Runtime, Then, Trap};
pub use state::MAX_CALL_DEPTH;
pub use value::{Kind, Value};
