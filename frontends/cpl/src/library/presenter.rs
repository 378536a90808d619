//! CPL in the debugger: how its values are spelt, and its expressions read.

use coreloom_bytecode::Variable;
use coreloom_engine::{Compiled, Heap, Inspector, Presenter, Value};
use coreloom_machine::Syntax;

use super::{Library, arrays, output, references, values};
use crate::builtin::{FREESPACE, ROUTINE_KIND};
use crate::compiler::compile_probe;
use crate::description::Description;
use crate::syntax::{KEYWORDS, quoted};
use crate::types::Type;

/// More of a string than any view shows, so that a huge one costs no more than that.
const MAX_QUOTED_BYTES: usize = 8 << 10;

impl Presenter for Library {
    fn syntax(&self) -> Syntax {
        Syntax {
            keywords: &KEYWORDS,
            comments: &["||"],
            line_comments: &["#!"],
            quotes: &[('\'', '\'')],
            escape: Some('|'),
            primes: true,
            any_case: false,
        }
    }

    fn show(&self, inspector: Inspector<'_>, value: Value, type_name: &str) -> Option<String> {
        let heap = inspector.heap();
        if let Some(text) = heap.text(value) {
            return Some(quoted(&String::from_utf8_lossy(&text[..text.len().min(MAX_QUOTED_BYTES)])));
        }
        let own = values::data_type(heap, value);
        if let Some(builtin) = values::builtin(value) {
            return Some(format!("{own} {}", builtin.name()));
        }
        match (inspector.function(value).map(|info| info.function), type_name.parse()) {
            (Some(_), Ok(Description::Substitution(_))) => Some("≡ …".to_owned()),
            (Some(code), _) if code.kind == ROUTINE_KIND => Some(format!("routine {}", code.name)),
            (Some(code), _) => Some(format!("function {}", code.name)),
            _ if value == Value::UNDEFINED => Some("unset".to_owned()),
            (_, Ok(Description::Variable(held) | Description::Copy(held))) if held.is_whole() => {
                output::written_as(heap, value, held).ok()
            }
            _ => output::written_as(heap, value, own).ok(),
        }
    }

    fn type_of(&self, heap: &Heap, value: Value) -> String {
        match values::data_type(heap, value) {
            Type::Never => String::new(),
            known => known.to_string(),
        }
    }

    fn element_type(&self, heap: &Heap, array: Value) -> String {
        heap.array(array).map(|array| arrays::element_type(array).to_string()).unwrap_or_default()
    }

    fn follow(&self, inspector: Inspector<'_>, reference: Value) -> Option<Value> {
        references::peek(inspector.heap(), reference)
    }

    /// The other shared globals are the compiler's own.
    fn shows_name(&self, _: &Heap, name: &str, value: Value) -> bool {
        name == FREESPACE && value != Value::UNDEFINED
    }

    fn compile(&self, scope: &[&Variable], text: &str, target: Option<&str>) -> Result<Compiled, String> {
        compile_probe(scope, text, target)
    }

    fn loads_code(&self) -> bool {
        self.conversation.has_begun()
    }
}
