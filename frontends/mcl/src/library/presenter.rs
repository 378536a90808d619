//! The command language in the debugger.

use std::ops::RangeInclusive;

use coreloom_bytecode::Variable;
use coreloom_engine::{Call, Compiled, Heap, Inspector, Presenter, Shown, Value};
use coreloom_machine::Syntax;

use super::builtins::BUILTINS;
use super::{Library, values};
use crate::compiler::compile_inspection;
use crate::protocol::COMMAND_WORDS;
use crate::syntax::{doubled, name_at};

/// The command words, the built-ins of the table, and `cp`.
static KEYWORDS: [&str; COMMAND_WORDS.len() + BUILTINS.len() + 1] = {
    let (mut words, mut index) = (["cp"; _], 0);
    while index < COMMAND_WORDS.len() + BUILTINS.len() {
        words[index] = match index.checked_sub(COMMAND_WORDS.len()) {
            None => COMMAND_WORDS[index],
            Some(builtin) => BUILTINS[builtin].0,
        };
        index += 1;
    }
    words
};

impl Presenter for Library {
    fn syntax(&self) -> Syntax {
        Syntax { keywords: &KEYWORDS, line_comments: &["#"], quotes: &[('"', '"')], ..Syntax::default() }
    }

    fn show(&self, inspector: Inspector<'_>, value: Value, _: &str) -> Option<String> {
        let text = values::printed(inspector.heap(), value).ok()?;
        Some(if value.is_text() { format!("\"{}\"", doubled(&text)) } else { text })
    }

    fn type_of(&self, heap: &Heap, value: Value) -> String {
        if value.is_plain() { values::type_name(heap, value).into() } else { String::new() }
    }

    /// A command sees its invocation's block, and has no variables of its own: the range is empty.
    fn levels(&self, call: Call<'_>, _: bool) -> Option<RangeInclusive<usize>> {
        let opened = call.info.module.functions()[call.info.index].shapes[call.pc as usize].blocks as usize;
        Some(call.level + opened + 1..=call.level + opened)
    }

    fn status(&self, _: Inspector<'_>) -> Vec<Shown> {
        let Some(invocation) = self.invocations.last() else { return Vec::new() };
        let mut units: Vec<&str> = invocation.units.keys().map(String::as_str).collect();
        units.sort_unstable();
        let own = [
            ("invocation", self.invocations.len().to_string()),
            ("status", self.status.to_string()),
            ("on-units", units.join(" ")),
        ];
        let arguments = (1..)
            .zip(&*invocation.arguments)
            .map(|(number, argument)| (format!("&{number}"), argument.clone()));
        own.into_iter().map(|(name, value)| (name.to_owned(), value)).chain(arguments).collect()
    }

    /// Variables are shared globals, so the code takes no inputs.
    fn compile(&self, _: &[&Variable], text: &str, target: Option<&str>) -> Result<Compiled, String> {
        let target = target.map(str::trim);
        if let Some(target) = target.filter(|target| target.is_empty() || name_at(target) != *target) {
            return Err(format!("`{target}` is not a variable"));
        }
        let module = compile_inspection(text, target).map_err(|error| error.message)?;
        Ok(Compiled { module, inputs: Vec::new(), type_name: String::new(), store: None })
    }

    fn loads_code(&self) -> bool {
        true
    }
}
