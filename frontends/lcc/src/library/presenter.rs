//! LCC in the debugger.

use std::ops::RangeInclusive;

use coreloom_bytecode::{Opcode, Variable};
use coreloom_engine::{Call, Compiled, Heap, Inspector, Presenter, Shown, Value};
use coreloom_machine::Syntax;

use super::values::{as_logic, to_number};
use super::{Library, contexts, objects};
use crate::compiler::{Unit, compile_text};
use crate::protocol::kind;
use crate::syntax::KEYWORDS;

/// Whether a call is calling a part, whose block it has opened on the part's behalf.
fn is_calling_part(call: Call<'_>) -> bool {
    let instructions = &call.info.module.functions()[call.info.index].instructions[call.pc as usize..];
    matches!(instructions, [first, second, ..] if first.opcode == Opcode::Call
        && [kind::STEP, kind::BRACES].map(u32::from).contains(&first.b)
        && second.opcode == Opcode::LeaveBlock)
}

impl Presenter for Library {
    fn syntax(&self) -> Syntax {
        Syntax {
            keywords: KEYWORDS,
            comments: &["Δ", "∆", "#"],
            quotes: &[('‘', '’'), ('\'', '\'')],
            ..Syntax::default()
        }
    }

    fn show(&self, inspector: Inspector<'_>, value: Value, _: &str) -> Option<String> {
        let is_code = inspector.function(value).is_some_and(|info| info.function.kind != kind::PROCEDURE);
        (!is_code && inspector.heap().array(value).is_none()).then(|| self.meaning(inspector, value).ok())?
    }

    fn type_of(&self, heap: &Heap, value: Value) -> String {
        match heap.array(value) {
            Some(array) => format!("ARRAY {}", objects::bounds(array)),
            None if as_logic(value).is_some() => "logic".into(),
            None => String::new(),
        }
    }

    fn shows_name(&self, _: &Heap, name: &str, value: Value) -> bool {
        self.is_variable(name, value)
    }

    /// A procedure opens its own block. Anything else declares names in the block that it finds open.
    fn levels(&self, call: Call<'_>, is_innermost: bool) -> Option<RangeInclusive<usize>> {
        let opened = call.info.module.functions()[call.info.index].shapes[call.pc as usize].blocks as usize;
        let first = call.level + usize::from(call.info.function.kind == kind::PROCEDURE);
        let last = call.level + opened.saturating_sub(usize::from(!is_innermost && is_calling_part(call)));
        Some(first.max(1)..=last)
    }

    fn status(&self, inspector: Inspector<'_>) -> Vec<Shown> {
        let step = contexts::running_step(inspector).map_or_else(|| "***".into(), |step| step.title());
        vec![("step".into(), step)]
    }

    fn truth(&self, heap: &Heap, value: Value) -> Option<bool> {
        to_number(heap, value).map(|number| number != 0.0)
    }

    /// Names are shared globals, so the code takes no inputs.
    fn compile(&self, _: &[&Variable], text: &str, target: Option<&str>) -> Result<Compiled, String> {
        let module = match target {
            Some(target) => compile_text(Unit::Immediate, &format!("{target} ← {text}"), &|_| false),
            None => compile_text(Unit::Inspection, text, &|_| false),
        };
        let module = module.map_err(|error| format!("ERROR {} {}", error.code(), error.text))?;
        Ok(Compiled { module, inputs: Vec::new(), type_name: String::new(), store: None })
    }

    fn loads_code(&self) -> bool {
        true
    }
}
