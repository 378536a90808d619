//! The statements of conditional assembly, which make no code.

use super::Expander;
use super::references::variable_name;
use super::variables::Kind;
use crate::cards::Card;
use crate::report::{Origin, Problem, Result};
use crate::text::{self, Cursor, split};

/// From this severity on an MNOTE is an error, as a job's next step was then not run.
const ERROR_SEVERITY: i32 = 8;

impl Expander<'_, '_> {
    /// Obeys a card if it is such a statement.
    pub(super) fn conditional(&mut self, card: &Card, origin: &Origin) -> Option<Result<()>> {
        let (operation, operands) = (card.operation.as_str(), card.operands.as_str());
        Some(match operation {
            "MACRO" => self.define(),
            "MEND" | "MEXIT" => self.leave(operation),
            "ANOP" => Ok(()),
            "COPY" => self.session.copied(operands).map(drop),
            "LCLA" | "LCLB" | "LCLC" | "GBLA" | "GBLB" | "GBLC" => self.declare(operation, operands),
            "SETA" | "SETB" | "SETC" => self.set(&card.name, Kind::of(operation), operands),
            // After a failed test, a loop might go round for ever.
            "AIF" => self.branch_if(operands).inspect_err(|_| self.abandon()),
            "AGO" => self.branch(operands).inspect_err(|_| self.abandon()),
            "ACTR" => self.evaluator().whole_number(operands).map(|count| self.frame.branches = count),
            "MNOTE" => self.note(operands, origin),
            _ => return None,
        })
    }

    /// An array grows as it is set, so its dimension is only checked for form.
    fn declare(&mut self, operation: &str, operands: &str) -> Result<()> {
        for operand in split(operands) {
            let (name, dimension) = self.target(operand)?;
            let globals = operation.starts_with("GBL").then_some(&mut self.globals);
            self.frame.scope.declare(&name, Kind::of(operation), dimension.is_some(), globals)?;
        }
        Ok(())
    }

    /// The name and subscript of a SET symbol.
    fn target(&mut self, written: &str) -> Result<(String, Option<i32>)> {
        let mut cursor = Cursor::new(written);
        let name = variable_name(&mut cursor)?;
        let subscript = (!cursor.is_done()).then(|| self.evaluator().subscript(&mut cursor)).transpose()?;
        cursor.expect_end().map(|()| (name, subscript))
    }

    /// Several operands set the elements of an array one after another.
    fn set(&mut self, target: &str, kind: Kind, operands: &str) -> Result<()> {
        if target.is_empty() {
            return Err("the symbol to set is missing from the name field".into());
        }
        let (name, subscript) = self.target(target)?;
        self.frame.scope.prepare(&name, kind, subscript.is_some(), &mut self.globals)?;
        let values =
            if subscript.is_some() && !operands.is_empty() { split(operands) } else { vec![operands] };
        for (operand, index) in values.into_iter().zip(subscript.unwrap_or(0)..=i32::MAX) {
            let value = self.evaluator().setting(kind, operand)?;
            self.frame.scope.set(&name, index, value, &mut self.globals);
        }
        Ok(())
    }

    /// `AIF (test).A,(test).B` takes the first branch whose test holds.
    fn branch_if(&mut self, operands: &str) -> Result<()> {
        let mut cursor = Cursor::new(operands);
        loop {
            let holds = self.evaluator().bracketed(&mut cursor)? != 0;
            let label = sequence_symbol(&mut cursor)?;
            if holds {
                return self.go_to(label);
            }
            if !cursor.eat(",") {
                return cursor.expect_end();
            }
        }
    }

    /// `AGO .A`, or `AGO (n).A,.B`, which takes the nth branch if there is one.
    fn branch(&mut self, operands: &str) -> Result<()> {
        let mut cursor = Cursor::new(operands);
        let chosen = if cursor.peek() == Some(b'(') { self.evaluator().bracketed(&mut cursor)? } else { 1 };
        for index in 1.. {
            let label = sequence_symbol(&mut cursor)?;
            if index == chosen {
                return self.go_to(label);
            }
            if !cursor.eat(",") {
                break;
            }
        }
        cursor.expect_end()
    }

    fn go_to(&mut self, label: &str) -> Result<()> {
        let missing = || Problem::new(format!("there is no `{label}` to branch to")).at(label);
        let index = self.frame.block.find(label).ok_or_else(missing)?;
        if self.frame.branches <= 0 {
            self.session.stop();
            return Err(Problem::new(
                "conditional assembly has used up its branches (the ACTR counter), and is stopped",
            )
            .help("look for a loop that never ends, or allow more with `ACTR n`"));
        }
        self.frame.branches -= 1;
        self.frame.next = index;
        Ok(())
    }

    /// MNOTE. Without a severity, or with `*` or 0, it is only listed.
    fn note(&mut self, operands: &str, origin: &Origin) -> Result<()> {
        let (severity, message) = match split(operands)[..] {
            [message] | ["*", message] => (0, message),
            ["", message] => (1, message),
            [severity, message] => (self.evaluator().whole_number(severity)?, message),
            _ => return Err("MNOTE takes a severity and a string".into()),
        };
        let inside = message.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
        let inside = inside.ok_or("the message of MNOTE belongs in quotes")?;
        let message = text::unescaped(&self.evaluator().substitute(inside)?);
        self.layout.list(Origin { generated: Some(format!("* {message}").into()), ..origin.clone() });
        let problem = Problem::new(if self.frame.is_built_in {
            message
        } else {
            format!("MNOTE {severity}: {message}")
        });
        match severity {
            ERROR_SEVERITY.. => return Err(problem),
            1.. => self.session.reporter.warning(origin, problem),
            _ => {}
        }
        Ok(())
    }
}

fn sequence_symbol<'a>(cursor: &mut Cursor<'a>) -> Result<&'a str> {
    let start = *cursor;
    if cursor.eat(".") && cursor.name().is_some() {
        return Ok(cursor.since(start));
    }
    Err(start.expected("a sequence symbol such as `.NEXT`"))
}
