//! Text that is compiled while running, cached by its content.

use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_bytecode::verify;
use coreloom_engine::{Context, Outcome, Then, Value};

use super::errors::malformed;
use super::{Library, Result, calls};
use crate::compiler::{Unit, compile_text};

/// The size of one generation of the cache: some thousands of short strings.
const GENERATION_BYTES: usize = 256 << 10;

/// What an entry counts for beside its text.
const ENTRY_BYTES: usize = 96;

/// How many bytes' worth of work it is to compile one.
const WORK_PER_BYTE: usize = 200;

type Generation = HashMap<(Unit, String), Value>;

/// When the newer generation is full the older is dropped. So text in use stays,
/// and any number of different strings take a fixed amount of memory.
#[derive(Clone, Default)]
pub struct Translations {
    newer: Rc<Generation>,
    older: Rc<Generation>,
    newer_bytes: usize,
}

impl Translations {
    pub fn values(&self) -> impl Iterator<Item = Value> {
        self.newer.values().chain(self.older.values()).copied()
    }

    pub fn bytes(&self) -> usize {
        self.newer_bytes + GENERATION_BYTES
    }

    fn insert(&mut self, key: (Unit, String), function: Value) {
        if self.newer_bytes > GENERATION_BYTES {
            (self.older, self.newer_bytes) = (std::mem::take(&mut self.newer), 0);
        }
        self.newer_bytes += ENTRY_BYTES + key.1.len();
        Rc::make_mut(&mut self.newer).insert(key, function);
    }
}

impl Library {
    /// The function of a text.
    pub(super) fn translate(&mut self, context: &mut Context<'_>, unit: Unit, text: &str) -> Result<Value> {
        context.charge(text.len());
        let key = (unit, text.to_owned());
        if let Some(&function) = self.translations.newer.get(&key) {
            return Ok(function);
        }
        let function = match self.translations.older.get(&key) {
            Some(&function) => function,
            None => {
                context.charge(text.len() * WORK_PER_BYTE);
                context.load(self, Arc::new(verify(compile_text(unit, text)?).map_err(|_| malformed())?))?
            }
        };
        self.translations.insert(key, function);
        Ok(function)
    }

    /// Calls a text as an expression, whose value is the running instruction's result.
    pub(super) fn evaluate(&mut self, context: &mut Context<'_>, text: &str) -> Result<Outcome> {
        let function = self.translate(context, Unit::Expression, text)?;
        calls::call(context, function, Vec::new(), Then::Complete)
    }
}
