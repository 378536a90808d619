//! Macros, and the rewriting of a body's statements just before they are assembled.

use std::rc::Rc;

use coreloom_machine::Span;

use crate::assembler::Assembler;
use crate::expression::{Result, signed};
use crate::statement::{Statement, find_outside};

/// The longest that rewriting may make a statement, so that arguments cannot double for ever.
const MAX_STATEMENT_BYTES: usize = 1 << 14;

/// How deeply the subscripts of dummies may nest.
const MAX_NESTING: usize = 32;

#[derive(Debug)]
pub struct Macro {
    /// The index of the file that defines it.
    pub source: u32,
    /// Each is empty if the macro has none.
    pub dummy: String,
    pub generator: String,
    pub generated: u32,
    pub body: Rc<[Statement]>,
}

/// One call of a macro.
#[derive(Debug)]
pub struct Call {
    pub called: Rc<Macro>,
    pub name: String,
    pub arguments: Vec<String>,
    /// No other call has this number.
    pub serial: usize,
    /// How many calls are open, with this one.
    pub depth: usize,
    pub span: Span,
}

impl Call {
    /// An argument, or one of its characters. Both are counted from 1.
    fn argument(&self, number: i32, column: Option<i32>) -> Option<String> {
        let index = |count: i32| usize::try_from(count - 1).ok();
        let whole = self.arguments.get(index(number)?)?;
        column
            .map_or_else(|| Some(whole.clone()), |column| whole.chars().nth(index(column)?).map(String::from))
    }
}

/// The names that macros generate start with this.
const GENERATED: &str = "GEN0X";

/// Whether a symbol is one that a macro generated.
pub fn is_generated(name: &str) -> bool {
    name.starts_with(GENERATED)
}

/// Replaces `D(e)`, `D(e$c)`, `G(e)` and `($e)`, and drops a period that touches one.
pub fn rewrite(text: &str, assembler: &Assembler<'_>, depth: usize) -> Result<String> {
    if depth > MAX_NESTING {
        return Err(format!("subscripts are nested more than {MAX_NESTING} deep"));
    }
    let call = assembler.call();
    let (mut done, mut rest, mut has_replaced) = (String::new(), text, false);
    while let Some((before, after)) = rest.split_once('(') {
        let plain = before.trim_end_matches(|character: char| character.is_ascii_alphanumeric());
        let name = before[plain.len()..].to_ascii_uppercase();
        let named = call
            .filter(|call| !name.is_empty() && (name == call.called.dummy || name == call.called.generator));
        let end = if named.is_some() || after.starts_with('$') {
            let end = find_outside(after, |character| character == ')');
            assembler.afford(end)?;
            end
        } else {
            after.len()
        };
        if end == after.len() {
            done.extend([before, "("]);
            rest = after;
            continue;
        }
        let inside = if named.is_some() { &after[..end] } else { &after[1..end] };
        let inside = rewrite(inside, assembler, depth + 1)?;
        let (subscript, column) = match inside.split_at(find_outside(&inside, |character| character == '$')) {
            (subscript, column)
                if !column.is_empty() && named.is_some_and(|call| name == call.called.dummy) =>
            {
                (subscript, Some(signed(assembler.evaluate(&column[1..])?)))
            }
            _ => (inside.as_str(), None),
        };
        let number = signed(assembler.evaluate(subscript)?);
        let replacement = match named {
            None => number.to_string(),
            Some(call) if name == call.called.dummy => call.argument(number, column).unwrap_or_default(),
            Some(call) if (1..=call.called.generated as i32).contains(&number) => {
                format!("{GENERATED}{}X{number}", call.serial)
            }
            Some(call) => return Err(format!("`{}` generates no symbol {number}", call.name)),
        };
        assembler.afford(replacement.len())?;
        let kept = if named.is_some() { plain } else { before };
        done.extend([kept.strip_suffix('.').unwrap_or(kept), &replacement]);
        rest = after[end + 1..].strip_prefix('.').unwrap_or(&after[end + 1..]);
        has_replaced = true;
        check_length(&done)?;
    }
    done += rest;
    if has_replaced {
        check_length(&done)?;
    }
    Ok(done)
}

fn check_length(rewritten: &str) -> Result<()> {
    if rewritten.len() > MAX_STATEMENT_BYTES {
        return Err(format!("the statement grows beyond {MAX_STATEMENT_BYTES} characters"));
    }
    Ok(())
}
