//! The library's own bytecode: an invocation's loop, and a call of the other language.
//!
//! A library function cannot wait for guest code, so whatever must go on after a
//! call is written here. It is loaded when a program begins, and is in no image.

use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, ModuleBuilder, Opcode, RegionKind, verify};
use coreloom_engine::{Context, Value};
use coreloom_machine::Source;

use super::conditions::malformed;
use super::{Library, Result};
use crate::compiler::new_module;
use crate::protocol::{COMMAND, INVOCATION, Service};

#[derive(Clone)]
pub struct Glue {
    /// Keeping it keeps the whole module.
    pub invocation: Value,
    /// Takes a request, as `foreign` makes them.
    pub foreign_call: Value,
}

impl Default for Glue {
    fn default() -> Self {
        Self { invocation: Value::UNDEFINED, foreign_call: Value::UNDEFINED }
    }
}

/// Calls the library with copies of slots.
fn import(module: &mut ModuleBuilder, code: &mut FunctionBuilder, service: Service, slots: &[u32]) {
    slots.iter().for_each(|&slot| code.op1(Opcode::LoadLocal, slot));
    code.push(module.import(service.name(), slots.len() as u32));
}

/// Its label leads back to the top of the loop, where `Next` says whether the invocation is over.
fn invocation(module: &mut ModuleBuilder) -> FunctionBuilder {
    let mut code = FunctionBuilder::new("", INVOCATION, 0);
    let (again, top, handler) = (code.label(), code.label(), code.label());
    code.op(Opcode::EnterSealedBlock);
    code.op(Opcode::NewScope);
    code.op1(Opcode::LoadLocal, 1);
    code.op1(Opcode::MakeLabel, 0);
    code.push(module.import(Service::Opened.name(), 1));
    let start = code.pc();
    code.place(again);
    code.op1(Opcode::Drop, 1);
    code.place(top);
    import(module, &mut code, Service::Next, &[]);
    code.region(RegionKind::Handler, start, handler, 2, 1);
    code.op(Opcode::Defined);
    code.jump(Opcode::JumpUnless, top);
    let end = code.label();
    code.jump(Opcode::Jump, end);
    code.place(handler);
    code.push(module.import(Service::Signal.name(), 1));
    code.jump(Opcode::Jump, again);
    code.region(RegionKind::Landing { scope: 1 }, start, again, 2, 1);
    code.place(end);
    code.op(Opcode::LeaveBlock);
    import(module, &mut code, Service::Close, &[]);
    code.op(Opcode::Return);
    code
}

/// Slot 1 is the request, 2 what the top level gave, 3 the prepared call and 4 its result.
fn foreign_call(module: &mut ModuleBuilder) -> FunctionBuilder {
    let mut code = FunctionBuilder::new("", COMMAND, 1);
    for (guarded, slot, next, slots) in [
        (Service::Initialize, 1, Service::Prepare, &[1][..]),
        (Service::Enter, 3, Service::Leave, &[1, 3, 4]),
    ] {
        let (start, depth, handler, done) = (code.pc(), code.depth(), code.label(), code.label());
        import(module, &mut code, guarded, &[slot]);
        code.region(RegionKind::Handler, start, handler, depth, 0);
        code.jump(Opcode::Jump, done);
        code.place(handler);
        code.push(module.import(Service::Caught.name(), 1));
        code.place(done);
        import(module, &mut code, next, slots);
    }
    code.op(Opcode::Return);
    code
}

impl Library {
    pub(super) fn load_glue(&mut self, context: &mut Context<'_>) -> Result<()> {
        let mut module = new_module(Source::new("", ""));
        for write in [invocation, foreign_call] {
            let (index, code) = (module.declare_function(), write(&mut module));
            module.define_function(index, code);
        }
        let invocation = context.load(self, Arc::new(verify(module.finish()).map_err(|_| malformed())?))?;
        self.glue = Glue {
            invocation,
            foreign_call: context.inspect().sibling(invocation, 1).ok_or_else(malformed)?,
        };
        Ok(())
    }
}
