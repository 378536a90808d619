//! What a name means where it stands (sections 6 and 19), and why it means nothing.

use std::collections::HashMap;

use coreloom_machine::Span;
use coreloom_source::lookalikes::plain;
use coreloom_source::{Diagnostic, did_you_mean};

use super::Resolver;
use crate::builtin::{Builtin, FREESPACE};
use crate::compiler::tree::*;
use crate::description::{Description, Signature};
use crate::syntax::ast::Name;
use crate::syntax::{Symbol, basic_symbol_like};
use crate::types::Type;

/// Looking for a likely name reads every name, so only the first errors get a guess.
const MAX_GUESSES: usize = 100;

/// The definitions that a conversation has made so far, or that a stopped frame sees.
#[derive(Clone, Debug, Default)]
pub struct Environment {
    pub names: HashMap<String, Published>,
    /// How many inputs have been compiled. It keeps the names of globals apart.
    pub inputs: u64,
}

/// A definition made outside the unit.
#[derive(Clone, Debug)]
pub struct Published {
    /// The shared global that keeps it. None if the debugger passes it in.
    pub global: Option<String>,
    pub description: Description,
    /// Whether its place holds a reference.
    pub indirect: bool,
}

impl Resolver<'_, '_> {
    /// Brings a binding into scope.
    pub(super) fn reveal(&mut self, binding: BindingId) {
        if let Some(symbol) = self.program[binding].name {
            self.hidden.push((symbol, self.visible[symbol.index()].replace(binding)));
        }
    }

    /// Restores the meanings that names had when `mark` of them were hidden.
    pub(super) fn end_scope(&mut self, mark: usize) {
        for (symbol, meaning) in self.hidden.drain(mark..).rev() {
            self.visible[symbol.index()] = meaning;
        }
    }

    /// Refuses each binding that has the name of an earlier one.
    pub(super) fn refuse_repeats(&mut self, bindings: &[BindingId], noun: &str, within: &str) {
        if bindings.len() < 2 {
            return;
        }
        let mut sorted = bindings.to_vec();
        sorted.sort_by_key(|&binding| (self.program[binding].name, self.program[binding].span.start));
        for pair in sorted.windows(2) {
            let (first, again) = (&self.program[pair[0]], &self.program[pair[1]]);
            if first.name == again.name {
                let message = format!("the {noun} `{}` occurs twice in one {within}", self.name_of(pair[1]));
                let error = Diagnostic::error(again.span, message).label("again here");
                self.refuse(error.secondary(first.span, "first here"));
            }
        }
    }

    /// The binding that a name stands for here. An undefined one is reported.
    pub(super) fn look_up(&mut self, name: Name) -> Option<BindingId> {
        let Some(found) = self.meaning(name.symbol) else {
            self.undefined(name);
            return None;
        };
        let binding = match self.program[found].kind {
            BindingKind::Variable(_) | BindingKind::Alias(_) => self.through_freezing(found),
            BindingKind::Copy(_) | BindingKind::Function(_) => found,
            BindingKind::Label(_) | BindingKind::Builtin(_) | BindingKind::Faulty => return Some(found),
        };
        let function = self.place.function;
        if binding != found || self.program[binding].owner != function {
            self.program[function].uses.push(binding);
        }
        Some(binding)
    }

    pub(super) fn meaning(&mut self, symbol: Symbol) -> Option<BindingId> {
        if let Some(known) = self.visible[symbol.index()].or_else(|| self.outer.get(&symbol).copied()) {
            return Some(known);
        }
        let binding = self.define_outer(symbol)?;
        self.outer.insert(symbol, binding);
        Some(binding)
    }

    /// The outermost function defined by `=` between here and a variable copies it (section 19).
    fn through_freezing(&mut self, variable: BindingId) -> BindingId {
        let Binding { name, span, owner, .. } = self.program[variable];
        let outside = self.frozen.partition_point(|&function| function <= owner);
        let Some(&freezer) = self.frozen.get(outside) else { return variable };
        if let Some(&copy) = self.copies.get(&(freezer, variable)) {
            return copy;
        }
        let copy = self.bind(name, span, BindingKind::Copy(variable));
        self.program[copy].owner = freezer;
        self.copies.insert((freezer, variable), copy);
        copy
    }

    /// A name of the conversation so far, or of the block around every program (section 29).
    fn define_outer(&mut self, symbol: Symbol) -> Option<BindingId> {
        let text = self.symbols.text(symbol);
        if let Some(published) = self.environment.and_then(|environment| environment.names.get(text)) {
            let binding = self.adopt(symbol, published);
            if published.global.is_none() {
                self.take_as_input(binding, published.indirect);
            }
            return Some(binding);
        }
        if text == FREESPACE {
            let description = Description::Variable(Type::LOGICAL);
            return Some(
                self.adopt(
                    symbol,
                    &Published { global: Some(text.to_owned()), description, indirect: false },
                ),
            );
        }
        let builtin = Builtin::spelt(text)?;
        Some(self.bind(Some(symbol), Span::default(), BindingKind::Builtin(builtin)))
    }

    fn adopt(&mut self, symbol: Symbol, published: &Published) -> BindingId {
        let binding = self.bind(Some(symbol), Span::default(), BindingKind::Faulty);
        self.program[binding].owner = MAIN;
        if let Some(global) = &published.global {
            self.publish(binding, global.clone());
        }
        match &published.description {
            Description::Variable(held) | Description::Copy(held) => {
                self.program[binding].kind = variable_kind(*held, published.indirect);
            }
            Description::Substitution(result) => {
                let function = self.add_function(binding, Form::Substitution, Vec::new());
                self.program[function].body = Body::Elsewhere(*result);
            }
            Description::Procedure(signature) => self.adopt_procedure(binding, signature),
        }
        binding
    }

    fn adopt_procedure(&mut self, binding: BindingId, signature: &Signature) {
        let parameter = |&(declared, by_reference): &(Type, bool)| {
            self.bind(None, Span::default(), variable_kind(declared, by_reference))
        };
        let parameters = signature.parameters.iter().map(parameter).collect();
        let form = if signature.result.is_some() { Form::Function } else { Form::Routine };
        let function = self.add_function(binding, form, parameters);
        self.program[function].body = Body::Elsewhere(signature.result.unwrap_or(Type::Never));
        self.program[function].open = signature.open;
    }

    /// Puts a binding where other modules can use it in any way.
    pub(super) fn publish(&mut self, binding: BindingId, global: String) {
        let binding = &mut self.program[binding];
        binding.extent = Extent::Published(global);
        (binding.assigned, binding.written, binding.shared) = (true, true, true);
        if let BindingKind::Function(function) = binding.kind {
            self.program[function].open = self.program[function].form != Form::Substitution;
        }
    }

    fn undefined(&mut self, name: Name) {
        let text = self.symbols.text(name.symbol);
        let error =
            Diagnostic::error(name.span, format!("`{text}` is not defined")).label("not defined here");
        if self.diagnostics.len() >= MAX_GUESSES {
            return self.refuse(error);
        }
        let same_word = |last: &Diagnostic| {
            name.run.start <= last.primary.span.start && last.primary.span.end <= name.run.end
        };
        if name.is_in_run() && self.diagnostics.last().is_some_and(same_word) {
            return;
        }
        let error = self.explain_undefined(name, error);
        self.refuse(error);
    }

    fn explain_undefined(&self, name: Name, error: Diagnostic) -> Diagnostic {
        let named = |binding: &Binding| binding.name == Some(name.symbol);
        let text = self.symbols.text(name.symbol);
        let mut enclosing =
            self.defining.iter().map(|&function| &self.program[self.program[function].binding]);
        if let Some(function) = enclosing.rfind(|binding| named(binding)) {
            return error
                .secondary(function.span, "this definition cannot see itself")
                .help(format!("to make `{text}` recursive, begin its definition with `let rec`"));
        }
        if name.is_in_run() {
            return self.explain_word(name.run, error);
        }
        if let Some(earlier) = self.program.bindings.iter().rfind(|binding| named(binding)) {
            let scope = match earlier.kind {
                BindingKind::Label(_) => "a label is known only in its own routine or `result of`",
                _ => "a name is known only from the end of its definition to the end of its block",
            };
            return error.secondary(earlier.span, format!("this `{text}` is not in scope")).note(scope);
        }
        if let Some(word) = basic_symbol_like(text) {
            return error.suggest(
                "a basic symbol is written in lower case, unless it is underlined",
                name.span,
                word,
            );
        }
        match did_you_mean(text, self.candidates()) {
            Some(guess) => error.suggest(format!("did you mean `{guess}`?"), name.span, guess),
            None => error,
        }
    }

    /// A run of small letters is a product, which surprises everyone once (section 4.2).
    fn explain_word(&self, run: Span, error: Diagnostic) -> Diagnostic {
        /// A longer product would not fit the line of the note.
        const MAX_FACTORS_SHOWN: usize = 16;
        let word = &self.source.text[run.start as usize..run.end as usize];
        if word.len() > MAX_FACTORS_SHOWN {
            return error.note("each small letter is a name of its own, and a run of them is a product");
        }
        let letters =
            word.chars().map(plain).flat_map(|letter| [(letter != '\'').then_some('×'), Some(letter)]);
        let product: String = letters.flatten().skip(1).collect();
        let error =
            error.note(format!("each small letter is a name of its own, so `{word}` means {product}"));
        if let Some(guess) = did_you_mean(word, self.candidates()) {
            return error.suggest(format!("did you mean `{guess}`?"), run, guess);
        }
        let large = word[..1].to_uppercase() + &word[1..];
        error.suggest("a name of several letters begins with a capital", run, large)
    }

    fn candidates(&self) -> impl Iterator<Item = &str> {
        let defined = self.visible.iter().flatten().map(|&binding| self.name_of(binding));
        let earlier = self.environment.into_iter().flat_map(|it| it.names.keys().map(String::as_str));
        defined.chain(earlier).chain(Builtin::ALL.iter().map(|builtin| builtin.name())).chain([FREESPACE])
    }
}

pub(super) fn variable_kind(declared: Type, by_reference: bool) -> BindingKind {
    let typing = Typing::Declared(declared);
    if by_reference { BindingKind::Alias(typing) } else { BindingKind::Variable(typing) }
}
