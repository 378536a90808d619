//! The library's own bytecode: its loops, and the built-in procedures.
//!
//! A library function cannot wait for guest code, so whatever must go on after a
//! call is written here. It is loaded when a program begins, and is in no image.

use std::rc::Rc;
use std::sync::Arc;

use coreloom_bytecode::{FunctionBuilder, ModuleBuilder, Opcode, verify};
use coreloom_engine::{Context, Value};
use coreloom_machine::Source;

use super::errors::malformed;
use super::externals::{MAX_ACTUALS, Routines};
use super::functions::{Body, FUNCTIONS};
use super::{Library, Result};
use crate::compiler::new_module;
use crate::protocol::{Mode, Service, kind};

#[derive(Clone)]
pub struct Glue {
    pub user: Value,
    pub load: Value,
    pub halted: Value,
    pub extras: Value,
    /// Returns its argument.
    pub give: Value,
    /// Calls an expression, and passes its value to `Convert`.
    pub convert: Value,
    /// Calls a procedure without actuals, and passes its result to `Elaborate`.
    pub elaborate: Value,
    /// The step after the last.
    pub end: Value,
    /// In the order of [`FUNCTIONS`].
    pub functions: Rc<[Value]>,
    /// The procedure of each external routine, for a call with no actuals.
    pub routines: Rc<[Value]>,
    /// For each number of actuals, what takes a routine's function number and those.
    pub routine_calls: Rc<[Value]>,
}

impl Default for Glue {
    fn default() -> Self {
        let none = Value::UNDEFINED;
        Self {
            user: none,
            load: none,
            halted: none,
            extras: none,
            give: none,
            convert: none,
            elaborate: none,
            end: none,
            functions: Rc::default(),
            routines: Rc::default(),
            routine_calls: Rc::default(),
        }
    }
}

impl Glue {
    /// One function keeps the whole module.
    pub fn values(&self) -> impl Iterator<Item = Value> {
        std::iter::once(self.user)
    }
}

struct Writer(ModuleBuilder);

impl Writer {
    fn function(
        &mut self,
        kind: u8,
        parameters: u32,
        body: impl FnOnce(&mut ModuleBuilder, &mut FunctionBuilder),
    ) -> usize {
        let (index, mut code) = (self.0.declare_function(), FunctionBuilder::new("", kind, parameters));
        body(&mut self.0, &mut code);
        code.op(Opcode::Return);
        self.0.define_function(index, code);
        index as usize
    }

    /// A function that calls the library with its first parameters, until that gives a value.
    fn looping(&mut self, kind: u8, parameters: u32, service: Service, passed: u32) -> usize {
        self.function(kind, parameters, |module, code| {
            let top = code.label();
            code.place(top);
            (1..=passed).for_each(|slot| code.op1(Opcode::LoadLocal, slot));
            code.push(module.import(service.name(), passed));
            code.op(Opcode::Defined);
            code.jump(Opcode::JumpUnless, top);
            code.op(Opcode::Undefined);
        })
    }

    fn routine(&mut self, number: usize) -> usize {
        self.function(kind::PROCEDURE, 0, |module, code| {
            code.op1(Opcode::Whole, (FUNCTIONS.len() + number) as u32);
            code.push(module.import(Service::Function.name(), 1));
        })
    }

    fn routine_call(&mut self, actuals: u32) -> usize {
        self.function(kind::PROCEDURE, 1 + actuals, |module, code| {
            code.op1(Opcode::LoadLocal, 1);
            for slot in 2..2 + actuals {
                code.op1(Opcode::LoadLocal, slot);
                code.op2(Opcode::Fetch, 0, Mode::Value as u32);
            }
            code.push(module.import(Service::Function.name(), 1 + actuals));
        })
    }

    fn built_in(&mut self, number: usize) -> usize {
        let function = &FUNCTIONS[number];
        let (values, pointers) = function.body.parameters();
        self.function(kind::PROCEDURE, values + pointers, |module, code| {
            if matches!(function.body, Body::Other(..)) {
                code.op1(Opcode::Whole, number as u32);
            }
            for slot in 1..=values + pointers {
                code.op1(Opcode::LoadLocal, slot);
                if slot <= values {
                    code.op2(Opcode::Fetch, 0, Mode::Value as u32);
                }
            }
            match function.body {
                Body::Instruction(opcode) => return code.op(opcode),
                Body::Constant(digits) => return code.push(module.literal(digits)),
                // Under its own name, the engine can call it directly.
                Body::Numeric(_) => {
                    code.op(Opcode::ExpectReal);
                    return code.push(module.import(function.name, 1));
                }
                Body::Other(..) => {}
            }
            code.push(module.import(Service::Function.name(), 1 + values + pointers));
        })
    }
}

impl Library {
    pub(super) fn load_glue(&mut self, context: &mut Context<'_>) -> Result<()> {
        let mut writer = Writer(new_module(Source::new("", "")));
        let indices = [
            writer.looping(kind::USER, 2, Service::Obey, 0),
            writer.looping(kind::LOAD, 2, Service::ObeyFrom, 2),
            writer.looping(kind::HALTED, 3, Service::Halt, 0),
            writer.function(kind::EXTRAS, 4, |module, code| {
                (1..=2).for_each(|slot| code.op1(Opcode::LoadLocal, slot));
                code.push(module.import(Service::Apply.name(), 2));
            }),
            writer.function(kind::OTHER, 1, |_, _| {}),
            writer.function(kind::OTHER, 2, |module, code| {
                code.op1(Opcode::LoadLocal, 1);
                code.op2(Opcode::Call, 0, kind::EXPRESSION.into());
                code.op1(Opcode::LoadLocal, 2);
                code.push(module.import(Service::Convert.name(), 2));
            }),
            writer.function(kind::OTHER, 1, |module, code| {
                code.op1(Opcode::LoadLocal, 1);
                code.op2(Opcode::Call, 0, kind::PROCEDURE.into());
                code.push(module.import(Service::Elaborate.name(), 1));
            }),
            writer.function(kind::STEP, 2, |_, code| code.op(Opcode::Undefined)),
        ];
        let functions: Vec<usize> = (0..FUNCTIONS.len()).map(|number| writer.built_in(number)).collect();
        let count = self.routines.as_ref().map_or(0, Routines::count);
        let routines: Vec<usize> = (0..count).map(|number| writer.routine(number)).collect();
        let routine_calls: Vec<usize> =
            (0..=MAX_ACTUALS).filter(|_| count > 0).map(|actuals| writer.routine_call(actuals)).collect();
        let entry = context.load(self, Arc::new(verify(writer.0.finish()).map_err(|_| malformed())?))?;
        let closure = |index| context.inspect().sibling(entry, index).unwrap_or(Value::UNDEFINED);
        let [user, load, halted, extras, give, convert, elaborate, end] = indices.map(closure);
        self.glue = Glue {
            user,
            load,
            halted,
            extras,
            give,
            convert,
            elaborate,
            end,
            functions: functions.into_iter().map(closure).collect(),
            routines: routines.into_iter().map(closure).collect(),
            routine_calls: routine_calls.into_iter().map(closure).collect(),
        };
        Ok(())
    }
}
