//! The macro language. It hands each statement, with its variable symbols replaced, to the layout.
//!
//! Open code and each call are frames on a stack of its own. A name is looked up among the program's
//! macros, then the assembler's operations, then the files of the library, then the built-in macros.

mod conditional;
mod definition;
mod evaluate;
mod references;
mod variables;

use std::borrow::Cow;
use std::collections::HashMap;
use std::rc::Rc;

use coreloom_source::did_you_mean;

pub use self::definition::outermost;
use self::definition::{Block, Macro, definitions, extent};
use self::evaluate::Evaluator;
use self::variables::{Globals, Scope};
use crate::cards::{self, Card};
use crate::layout::{self, Fields, Layout};
use crate::report::{Origin, Problem, Result};
use crate::session::{Member, STATEMENT_WORK, Session};
use crate::text::{self, split};

/// The deepest that calls may nest. Only a macro that calls itself comes near it.
const MAX_CALL_DEPTH: usize = 1000;

/// The branches that one call, or open code, may take unless ACTR says otherwise.
const MAX_BRANCHES: i32 = 100_000;

/// A statement that is assembled stays in memory, at many times the size of its text.
const KEPT_WORK: usize = 16;

/// The libraries of built-in macros.
const BUILT_IN: [&str; 3] =
    [include_str!("linkage.mac"), include_str!("services.mac"), include_str!("structured.mac")];

thread_local! {
    static BUILT_IN_MACROS: HashMap<String, Rc<Macro>> = {
        let cards: Vec<_> = BUILT_IN.iter().flat_map(|text| cards::read(text, 0)).map(Rc::new).collect();
        let macros = definitions(&cards).flat_map(|cards| Macro::new(cards, true));
        macros.map(|found| (found.name.clone(), Rc::new(found))).collect()
    };
}

/// Open code, or a call.
struct Frame {
    block: Rc<Block>,
    /// The index of the next card.
    next: usize,
    scope: Scope,
    /// The counter that ACTR sets.
    branches: i32,
    /// Where the call is; none for open code.
    call: Option<Origin>,
    is_built_in: bool,
}

/// What a program has made of an operation's name.
#[derive(Clone)]
enum Meaning {
    Macro(Rc<Macro>),
    /// OPSYN made it stand for one of the assembler's own.
    Operation(String),
    /// OPSYN took it away.
    Nothing,
}

struct Expander<'a, 'b> {
    session: &'a mut Session<'b>,
    layout: &'a mut Layout,
    open_code: Rc<Block>,
    /// The frame in hand.
    frame: Frame,
    callers: Vec<Frame>,
    globals: Globals,
    meanings: HashMap<String, Meaning>,
    /// `&SYSNDX`.
    calls: usize,
}

/// Takes the cards of one program through the macro language and into `layout`.
pub fn expand(cards: &[Rc<Card>], session: &mut Session<'_>, layout: &mut Layout) {
    let open_code = Rc::new(Block::new(cards));
    let frame = Frame {
        block: open_code.clone(),
        next: 0,
        scope: Scope::default(),
        branches: MAX_BRANCHES,
        call: None,
        is_built_in: false,
    };
    let (callers, globals, meanings) = Default::default();
    Expander { session, layout, open_code, frame, callers, globals, meanings, calls: 0 }.run();
}

impl Expander<'_, '_> {
    fn run(&mut self) {
        while !self.session.is_stopped() && !self.layout.is_ended {
            let Some(card) = self.frame.block.cards.get(self.frame.next).cloned() else { return };
            self.frame.next += 1;
            let mut origin = match &self.frame.call {
                None => Origin::of(&card),
                Some(call) if self.frame.is_built_in => call.clone(),
                Some(call) => Origin { model: Some(card.clone()), ..call.clone() },
            };
            if self.frame.call.is_none() {
                self.layout.list(origin.clone());
            }
            if let Err(problem) = self.obey(&card, &mut origin) {
                self.session.reporter.error(&origin, problem);
            }
        }
    }

    fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator {
            scope: &self.frame.scope,
            globals: &self.globals,
            layout: self.layout,
            open_code: &self.open_code,
            budget: &self.session.budget,
            depth: 0,
        }
    }

    fn obey(&mut self, card: &Card, origin: &mut Origin) -> Result<()> {
        self.session.budget.spend(card.size() + STATEMENT_WORK)?;
        if card.is_comment() {
            return Ok(());
        }
        if card.is_cut {
            let problem = Problem::new("the operands go past column 71, and are cut there");
            self.session
                .reporter
                .warning(origin, problem.help("to continue, mark column 72 and go on in column 16"));
        }
        if let Some(outcome) = self.conditional(card, origin) {
            return outcome;
        }
        let name = if card.name.starts_with('.') {
            String::new()
        } else {
            self.evaluator().substitute(&card.name)?
        };
        let (name, written) =
            (name.trim(), self.evaluator().substitute(&card.operation)?.trim().to_ascii_uppercase());
        if written == "OPSYN" {
            return self.synonym(name, &card.operands);
        }
        let operation = match self.meaning(&written)? {
            Meaning::Macro(called) => {
                let mut operands = self.balanced(&card.operands, true, origin);
                if called.is_built_in && !self.frame.is_built_in && called.takes_operands() {
                    operands = self.closed(&operands, origin).into();
                }
                return self.call(&called, name, &operands, origin);
            }
            Meaning::Operation(operation) => operation,
            Meaning::Nothing => {
                self.layout.excuse(name);
                return Err(self.unknown(name, &written));
            }
        };
        let operands =
            self.evaluator().substitute(&card.operands).inspect_err(|_| self.layout.excuse(name))?;
        if self.frame.call.is_some()
            || (name, &written, &operands) != (&card.name, &card.operation, &card.operands)
        {
            origin.generated = Some(format!("{name:8} {written:5} {operands}").into());
            self.layout.list(origin.clone());
        }
        self.session.budget.spend(KEPT_WORK * (operands.len() + STATEMENT_WORK / 2))?;
        let operands = self.balanced(operands.trim_matches(' '), false, origin);
        self.layout.assemble(Fields { name, operation: &operation, operands: &operands })
    }

    /// Puts right, with a warning, one bracket too many at the end of the operands, or one too few
    /// at the end of a sublist. Other assemblers let both pass, so published programs have them.
    fn balanced<'c>(&mut self, operands: &'c str, is_call: bool, origin: &Origin) -> Cow<'c, str> {
        let Some(shorter) = operands.strip_suffix(')') else { return operands.into() };
        let (mended, message) = match text::open_brackets(operands) {
            -1 if text::open_brackets(shorter) == 0 => {
                (shorter.into(), "the last `)` closes nothing, and is ignored")
            }
            1 if is_call => {
                (format!("{operands})").into(), "a `)` is missing, and is taken to be at the end")
            }
            _ => return operands.into(),
        };
        self.session.reporter.warning(origin, Problem::new(message).at(operands));
        mended
    }

    /// Reports a string or bracket that is left open. It is closed, so that no other error follows from it.
    fn closed(&mut self, operands: &str, origin: &Origin) -> String {
        let closers = text::closers(operands);
        let problem = match closers.bytes().next() {
            None => return operands.to_owned(),
            Some(b')') => Problem::new("a `)` is missing")
                .help("a blank ends the operands, and what follows it is a remark"),
            Some(_) => Problem::new("this string has no closing quote"),
        };
        let operands = operands.trim_end();
        self.session.reporter.error(origin, problem.at(operands));
        operands.to_owned() + &closers
    }

    fn meaning(&mut self, operation: &str) -> Result<Meaning> {
        if let Some(meaning) = self.meanings.get(operation) {
            return Ok(meaning.clone());
        }
        if layout::is_operation(operation) {
            return Ok(Meaning::Operation(operation.to_owned()));
        }
        if !text::is_name(operation) {
            return Ok(Meaning::Nothing);
        }
        let found = match self.session.member(operation, Member::Macro)? {
            Some(cards) => {
                let cards = self.session.with_copies(cards);
                let macros: Vec<Macro> =
                    definitions(&cards).map(|cards| Macro::new(cards, false)).collect::<Result<_>>()?;
                let found = macros.into_iter().find(|found| found.name == operation);
                Some(Rc::new(
                    found
                        .ok_or_else(|| format!("the file `{operation}.mac` defines no macro of that name"))?,
                ))
            }
            None => BUILT_IN_MACROS.with(|macros| macros.get(operation).cloned()),
        };
        let meaning = found.map_or(Meaning::Nothing, Meaning::Macro);
        self.meanings.insert(operation.to_owned(), meaning.clone());
        Ok(meaning)
    }

    fn unknown(&self, name: &str, operation: &str) -> Problem {
        BUILT_IN_MACROS.with(|built_in| {
            let own = self.meanings.iter().filter(|(_, meaning)| !matches!(meaning, Meaning::Nothing));
            let macros = built_in.keys().chain(own.map(|(name, _)| name)).map(String::as_str);
            let known: Vec<&str> = macros.chain(layout::operations().map(|name| -> &str { name })).collect();
            let problem = match operation {
                "" => Problem::new(format!("`{name}` has no operation"))
                    .help("for a label alone, write `DS 0H` behind it"),
                _ => Problem::new(format!("`{operation}` is not an instruction, directive or macro"))
                    .at(operation),
            };
            if known.iter().any(|known| known.eq_ignore_ascii_case(name)) {
                return problem
                    .help(format!("what starts in column 1 is a label: put a blank before `{name}`"));
            }
            if operation.starts_with('*') {
                return problem.help("the `*` of a comment belongs in column 1");
            }
            let starts_alike = known.iter().copied().filter(|known| known.get(..1) == operation.get(..1));
            problem.perhaps(did_you_mean(operation, starts_alike).or_else(|| did_you_mean(operation, known)))
        })
    }

    /// OPSYN.
    fn synonym(&mut self, name: &str, operand: &str) -> Result<()> {
        let old = self.evaluator().substitute(operand)?.to_ascii_uppercase();
        let meaning = self.meaning(&old)?;
        if matches!(meaning, Meaning::Nothing) && !old.is_empty() {
            return Err(self.unknown("", &old));
        }
        self.meanings.insert(text::name(name)?, meaning);
        Ok(())
    }

    /// Reads the definition whose MACRO is the card in hand.
    fn define(&mut self) -> Result<()> {
        let block = self.frame.block.clone();
        let rest = &block.cards[self.frame.next - 1..];
        let length = extent(rest);
        self.frame.next += length.unwrap_or(rest.len()) - 1;
        let cards = &rest[..length.ok_or("this MACRO has no MEND")?];
        self.session.budget.spend(cards.iter().map(|card| card.size() + STATEMENT_WORK).sum())?;
        if self.frame.call.is_none() {
            cards[1..].iter().for_each(|card| self.layout.list(Origin::of(card)));
        }
        let defined = Macro::new(cards, false)?;
        self.meanings.insert(defined.name.clone(), Meaning::Macro(Rc::new(defined)));
        Ok(())
    }

    fn call(&mut self, called: &Macro, label: &str, operands: &str, origin: &Origin) -> Result<()> {
        if self.callers.len() == MAX_CALL_DEPTH {
            self.abandon();
            return Err(Problem::new(format!("macro calls are nested more than {MAX_CALL_DEPTH} deep"))
                .help(format!("see whether `{}` calls itself without end", called.name)));
        }
        self.session.budget.spend(called.size)?;
        let mut scope = self.arguments(called, label, operands, origin)?;
        self.calls += 1;
        scope.bind("SYSNDX", format!("{:04}", self.calls));
        scope.bind("SYSECT", self.layout.section_name());
        let frame = Frame {
            block: called.body.clone(),
            next: 0,
            scope,
            branches: MAX_BRANCHES,
            call: Some(origin.clone()),
            is_built_in: called.is_built_in,
        };
        self.callers.push(std::mem::replace(&mut self.frame, frame));
        Ok(())
    }

    /// Operands are parted before substitution, so a value that holds a comma stays one operand.
    fn arguments(&mut self, called: &Macro, label: &str, operands: &str, origin: &Origin) -> Result<Scope> {
        let mut scope = Scope { list: vec![label.to_owned()], ..Scope::default() };
        called.keywords.iter().for_each(|(keyword, default)| scope.bind(keyword, default));
        for operand in split(operands) {
            let keyword =
                operand.split_once('=').and_then(|(keyword, value)| Some((text::name(keyword).ok()?, value)));
            let known = keyword.as_ref().filter(|(keyword, _)| called.keywords.contains_key(keyword));
            let value = self.evaluator().substitute(known.map_or(operand, |&(_, value)| value))?;
            let value = if called.is_built_in { text::folded(&value) } else { value };
            match (known, &keyword) {
                (Some((keyword, _)), _) => scope.bind(keyword, value),
                (None, Some((keyword, _))) if !called.is_built_in => {
                    let near = did_you_mean(keyword, called.keywords.keys().map(String::as_str));
                    let message = format!(
                        "`{}` has no keyword `{keyword}`, so this operand is positional",
                        called.name
                    );
                    self.session.reporter.warning(origin, Problem::new(message).at(keyword).perhaps(near));
                    scope.list.push(value);
                }
                (None, _) => scope.list.push(value),
            }
        }
        for (index, parameter) in called.positional.iter().enumerate() {
            scope.bind(parameter, scope.list.get(index + 1).cloned().unwrap_or_default());
        }
        called.label.iter().for_each(|parameter| scope.bind(parameter, label));
        Ok(scope)
    }

    /// MEND and MEXIT.
    fn leave(&mut self, operation: &str) -> Result<()> {
        self.frame = self.callers.pop().ok_or_else(|| format!("{operation} is outside any macro"))?;
        Ok(())
    }

    /// Leaves every call, and goes on with open code.
    fn abandon(&mut self) {
        if let Some(open_code) = self.callers.drain(..).next() {
            self.frame = open_code;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_built_in_definition_is_sound() {
        let written: usize =
            BUILT_IN.iter().map(|text| text.lines().filter(|line| line.trim() == "MACRO").count()).sum();
        assert_eq!(BUILT_IN_MACROS.with(HashMap::len), written);
        let is_cut = |line: &&str| line.len() > 71 && !line.ends_with(" X");
        assert_eq!(BUILT_IN.iter().flat_map(|text| text.lines()).find(is_cut), None);
    }
}
