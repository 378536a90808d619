//! Definitions (sections 5, 7, 8, 18, 20, 23 and 24).
//!
//! From loosest to tightest: `and`, `where`, `rec`.

use std::collections::HashMap;

use coreloom_machine::Span;
use coreloom_source::Diagnostic;

use super::{Parse, Parser};
use crate::syntax::ast::{Definition, Function, Mode, Name, Parameter, Routine, Scalar, Type};
use crate::syntax::token::{Keyword, Kind};
use crate::wording::counted;

impl<'t> Parser<'_, 't> {
    pub(super) fn definition(&mut self) -> Parse<Definition<'t>> {
        let first = self.qualified_definition()?;
        if !self.at(Keyword::And) {
            return Ok(first);
        }
        let mut members = vec![first];
        while self.eat(Keyword::And) {
            members.push(self.qualified_definition()?);
        }
        Ok(Definition::And(self.keep_all(&members)))
    }

    fn qualified_definition(&mut self) -> Parse<Definition<'t>> {
        let definition = self.single_definition()?;
        if !self.at(Keyword::Where) {
            return Ok(definition);
        }
        Ok(Definition::Where(self.keep(definition), self.where_clauses()?))
    }

    pub(super) fn where_clauses(&mut self) -> Parse<&'t [Definition<'t>]> {
        let mut clauses = Vec::new();
        while self.eat(Keyword::Where) {
            clauses.push(self.single_definition()?);
        }
        Ok(self.keep_all(&clauses))
    }

    fn single_definition(&mut self) -> Parse<Definition<'t>> {
        self.nested(|parser| match parser.kind() {
            Kind::Open(_) => parser.in_section_brackets(Self::grouped_definition),
            _ if parser.eat(Keyword::Rec) => {
                parser.single_definition().map(|inner| Definition::Rec(parser.keep(inner)))
            }
            _ if parser.eat(Keyword::Routine) => parser.routine(),
            _ if parser.next_kind() == Kind::LeftSquare => parser.function(),
            _ => parser.variables(),
        })
    }

    fn grouped_definition(&mut self) -> Parse<Definition<'t>> {
        let definition = self.definition()?;
        while self.eat(Kind::Semicolon) {}
        Ok(definition)
    }

    fn variables(&mut self) -> Parse<Definition<'t>> {
        let start = self.span();
        let mut names = vec![self.name()?];
        // Section 5 prints a comma before `be`.
        while self.eat(Kind::Comma) && !self.at(Keyword::Be) {
            names.push(self.name()?);
        }
        let names_span = self.since(start);
        if self.eat(Keyword::Be) {
            return self.typed(names, names_span);
        }
        let mode = match self.kind() {
            Kind::EQUAL => Mode::Value,
            Kind::Shares => Mode::Reference,
            Kind::Equivalent => Mode::Substitution,
            _ => return Err(self.missing_equals("`be`, `=`, `≃` or `≡`")),
        };
        self.advance();
        Ok(Definition::Initialised(mode, self.pair(&names, names_span, "name")?))
    }

    fn typed(&mut self, names: Vec<Name>, names_span: Span) -> Parse<Definition<'t>> {
        let start = self.span();
        let types = self.list(Self::written_type)?;
        if types.len() != 1 && types.len() != names.len() {
            let message = format!("{} but {}", counted(names.len(), "name"), counted(types.len(), "type"));
            let error = Diagnostic::error(names_span.to(self.since(start)), message);
            return Err(self.refuse(error.help("give one type for all the names, or one for each")));
        }
        let typed: Vec<_> = names.into_iter().zip(types.iter().copied().cycle()).collect();
        Ok(Definition::Typed(self.keep_all(&typed)))
    }

    fn function(&mut self) -> Parse<Definition<'t>> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        let frozen = self.eat(Kind::EQUAL);
        if !frozen && !self.eat(Kind::Equivalent) {
            if self.at(Keyword::Be) || self.at(Keyword::Ref) {
                let advice = "to define a routine, say so";
                let error = self.mismatch("`=` or `≡`");
                return Err(self.refuse_token(error.suggest(
                    advice,
                    Span::new(name.span.start, name.span.start),
                    "routine ",
                )));
            }
            return Err(self.missing_equals("`=` or `≡`"));
        }
        let body = self.expression()?;
        Ok(Definition::Function(self.keep(Function { name, parameters, frozen, body })))
    }

    fn routine(&mut self) -> Parse<Definition<'t>> {
        let name = self.name()?;
        let parameters = self.parameters()?;
        if self.eat(Keyword::Ref) {
            self.reference_list(parameters)?;
        }
        self.eat(Keyword::Be);
        let body = self.command()?;
        Ok(Definition::Routine(self.keep(Routine { name, parameters, body })))
    }

    /// A type holds until the next one, and the first is `real` (section 18).
    fn parameters(&mut self) -> Parse<&'t mut [Parameter]> {
        let opener = self.span();
        if !self.eat(Kind::LeftSquare) {
            let error =
                self.mismatch("`[`").help("parameters stand in square brackets, even if there are none");
            return Err(self.refuse_token(error));
        }
        if self.eat(Kind::RightSquare) {
            return Ok(&mut []);
        }
        let mut written = None;
        let parameters = self.list(|parser| {
            if parser.at_type() {
                written = Some(parser.written_type()?);
            }
            let name = parser.name()?;
            let declared = written.unwrap_or(Type { scalar: Scalar::Real, dimensions: 0, span: name.span });
            Ok(Parameter { name, declared, by_reference: false })
        })?;
        self.close_bracket(Kind::RightSquare, "`,` or `]`", opener)?;
        Ok(parameters)
    }

    fn reference_list(&mut self, parameters: &mut [Parameter]) -> Parse<()> {
        let mut by_name: HashMap<_, _> =
            parameters.iter_mut().map(|parameter| (parameter.name.symbol, parameter)).collect();
        for name in self.list(Self::name)? {
            if let Some(parameter) = by_name.get_mut(&name.symbol) {
                parameter.by_reference = true;
            } else {
                let message = format!("`{}` is not a parameter of this routine", self.source(name.span));
                self.refuse(Diagnostic::error(name.span, message));
            }
        }
        Ok(())
    }
}
