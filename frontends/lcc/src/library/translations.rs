//! Text that is compiled while running, cached by its content.

use std::sync::Arc;

use coreloom_bytecode::verify;
use coreloom_engine::{CodeCache, Context, Outcome, Then, Value};

use super::errors::malformed;
use super::{Library, Result, calls};
use crate::compiler::{Unit, compile_text};

/// How many bytes' worth of work it is to compile one.
const WORK_PER_BYTE: usize = 200;

pub type Translations = CodeCache<(Unit, String)>;

impl Library {
    /// The function of a text.
    pub(super) fn translate(&mut self, context: &mut Context<'_>, unit: Unit, text: &str) -> Result<Value> {
        context.charge(text.len());
        let key = (unit, text.to_owned());
        if let Some(function) = self.translations.get(&key, text.len()) {
            return Ok(function);
        }
        context.charge(text.len() * WORK_PER_BYTE);
        let takes_nothing = |name: &str| {
            let procedure = context.inspect().shared_global(name).and_then(|value| context.function(value));
            procedure.is_some_and(|info| info.function.parameters == 0)
        };
        let module = compile_text(unit, text, &takes_nothing)?;
        let function = context.load(self, Arc::new(verify(module).map_err(|_| malformed())?))?;
        self.translations.insert(key, text.len(), function);
        Ok(function)
    }

    /// Calls a text as an expression, whose value is the running instruction's result.
    pub(super) fn evaluate(&mut self, context: &mut Context<'_>, text: &str) -> Result<Outcome> {
        let function = self.translate(context, Unit::Expression, text)?;
        calls::call(context, function, Vec::new(), Then::Complete)
    }
}
