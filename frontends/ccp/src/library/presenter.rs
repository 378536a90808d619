//! CCP in the debugger.

use std::fmt::Write;
use std::ops::RangeInclusive;

use coreloom_bytecode::Variable;
use coreloom_engine::{Call, Compiled, Heap, Inspector, Presenter, Shown, Value};
use coreloom_machine::Syntax;

use super::values::{NON_STRING, integer, label};
use super::{Library, errors};
use crate::compiler::compile_inspection;
use crate::names::QUOTE;
use crate::protocol::slot;
use crate::syntax::ast::Function;

/// More of a string than any pane shows.
const SHOWN_BYTES: usize = 8_000;

impl Library {
    fn label_name(&self, number: u32) -> &str {
        self.program.labels.get(number as usize).map_or("", |(name, _)| name)
    }
}

/// A string as a program would write it.
fn spelt(bytes: &[u8]) -> String {
    let (mut text, mut is_quoted) = (String::new(), false);
    for character in String::from_utf8_lossy(&bytes[..bytes.len().min(SHOWN_BYTES)]).chars() {
        if is_quoted == character.is_ascii_control() {
            text.push('\'');
            is_quoted = !is_quoted;
        }
        let _ = match is_quoted {
            true => write!(text, "{character}"),
            false => write!(text, "^{}", char::from(character as u8 ^ 0x40)),
        };
    }
    text + if bytes.is_empty() { "''" } else { &"'"[..usize::from(is_quoted)] }
}

impl Presenter for Library {
    fn syntax(&self) -> Syntax {
        Syntax {
            keywords: Function::NAMES,
            any_case: true,
            comments: &["#"],
            quotes: &[('\'', '\''), ('"', '"')],
            ..Syntax::default()
        }
    }

    fn show(&self, inspector: Inspector<'_>, value: Value, _: &str) -> Option<String> {
        let heap = inspector.heap();
        (value == NON_STRING)
            .then(|| "()".to_owned())
            .or_else(|| heap.text(value).map(|text| spelt(&text)))
            .or_else(|| integer(heap, value).ok().map(|number| number.to_string()))
            .or_else(|| label(heap, value).ok().map(|number| format!("\"{}\"", self.label_name(number))))
    }

    fn type_of(&self, heap: &Heap, value: Value) -> String {
        let name = match value {
            NON_STRING => "non-string",
            _ if value.is_text() => "string",
            _ if integer(heap, value).is_ok() => "integer",
            _ if label(heap, value).is_ok() => "label",
            _ => "",
        };
        name.to_owned()
    }

    /// A function's dummies are shown with the call that has them.
    fn shows_name(&self, heap: &Heap, name: &str, value: Value) -> bool {
        let is_first_quote = name == QUOTE && heap.text(value).is_some_and(|text| *text == *b"'");
        value != Value::UNDEFINED && !is_first_quote && (!name.starts_with('$') || name.starts_with("$("))
    }

    fn levels(&self, call: Call<'_>, _: bool) -> Option<RangeInclusive<usize>> {
        let opened = call.info.module.functions()[call.info.index].shapes[call.pc as usize].blocks as usize;
        Some(call.level + 1..=call.level + opened)
    }

    fn call_name(&self, inspector: Inspector<'_>, frame: usize) -> Option<String> {
        let call = inspector.calls().nth(frame).filter(|&call| errors::level_of(call) > 0)?;
        Some(self.label_name(call.slots.get(slot::LABEL as usize)?.as_real()? as u32).to_owned())
    }

    fn status(&self, inspector: Inspector<'_>) -> Vec<Shown> {
        let time =
            self.typist.time.map(|(seconds, label)| format!("{seconds} s, {}", self.label_name(label)));
        let rows = [
            ("level", Some(errors::level(inspector).to_string())),
            ("TTYON", Some(if self.typist.is_printing { "on" } else { "off" }.to_owned())),
            ("OUTFILE", self.outfile.clone()),
            ("ERJUMP", self.rescue.map(|label| self.label_name(label).to_owned())),
            ("TIME", time),
        ];
        rows.into_iter().filter_map(|(name, value)| Some((name.to_owned(), value?))).collect()
    }

    /// A predicate gives 1 or 0 here.
    fn truth(&self, heap: &Heap, value: Value) -> Option<bool> {
        integer(heap, value).ok().map(|number| number != 0)
    }

    /// Variables are shared globals, so the code takes no inputs.
    fn compile(&self, _: &[&Variable], text: &str, target: Option<&str>) -> Result<Compiled, String> {
        let module = compile_inspection(&self.program.long_names, text, target)?;
        Ok(Compiled { module, inputs: Vec::new(), type_name: String::new(), store: None })
    }
}
