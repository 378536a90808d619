//! Watched expressions. One that reads only fixed fields is tested when they are stored into.

use coreloom_machine::Change;

use super::formula::{Formula, View};
use super::value::Value;
use crate::processor::Processor;
use crate::storage::Field;

#[derive(Clone, Default)]
pub struct Watches {
    /// Each with its last value.
    list: Vec<(Formula, Option<Value>)>,
    need_steps: bool,
    pub changes: Vec<Change>,
}

impl Watches {
    /// Also gives the fields that the processor must guard.
    pub fn new(formulas: Vec<Formula>, processor: &Processor) -> (Self, Vec<Field>) {
        let (view, mut fields) = (View::innermost(processor), Vec::new());
        let need_steps = !formulas.iter().all(|formula| formula.reads_only(&view, &mut fields));
        let list = formulas.into_iter().map(|formula| (formula.clone(), formula.value(&view).ok())).collect();
        (Self { list, need_steps, changes: Vec::new() }, if need_steps { Vec::new() } else { fields })
    }

    /// Whether they must be tested after every instruction.
    pub fn need_steps(&self) -> bool {
        self.need_steps
    }

    /// Finds what has changed since the last time, and says whether anything has.
    pub fn check(&mut self, processor: &Processor) -> bool {
        self.changes.clear();
        for (watch, (formula, last)) in self.list.iter_mut().enumerate() {
            let now = formula.value(&View::innermost(processor)).ok();
            if now != *last {
                let (old, new) = texts(formula, last.as_ref(), now.as_ref());
                self.changes.push(Change { watch, old, new });
                *last = now;
            }
        }
        !self.changes.is_empty()
    }

    pub fn footprint(&self) -> usize {
        let bytes =
            |value: &Option<Value>| if let Some(Value::Stored(_, bytes)) = value { bytes.len() } else { 0 };
        self.list.iter().map(|(_, value)| bytes(value)).sum()
    }
}

/// Of an array, only the first element that differs is shown.
fn texts(formula: &Formula, old: Option<&Value>, new: Option<&Value>) -> (Option<String>, Option<String>) {
    if let (Formula::Stored(_, shape), Some(Value::Stored(_, old)), Some(Value::Stored(_, new))) =
        (formula, old, new)
        && shape.count > 1
    {
        let index = old.iter().zip(new).take_while(|(old, new)| old == new).count() / shape.length as usize;
        let text = |bytes: &[u8]| {
            let element = bytes.chunks(shape.length as usize).nth(index)?;
            Some(format!("[{index}] {}", Value::Stored(shape.kind, element.to_vec())))
        };
        return (text(old), text(new));
    }
    (old.map(Value::to_string), new.map(Value::to_string))
}
