//! What the parts of one assembly share: its files, its diagnostics and the bound on its work.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;
use std::sync::Arc;

use coreloom_machine::Source;

use crate::cards::{self, Card};
use crate::report::{Origin, Problem, Reporter, Result};
use crate::text;

/// The work, in bytes read or made, that any assembly may do: enough to generate 150,000 statements.
/// It bounds the time and memory that macros, COPY and duplication factors can take.
const MAX_WORK: usize = 64 << 20;

/// The work allowed on top of that for each byte of source, so that a file is never refused for its size.
const MAX_WORK_PER_BYTE: usize = 256;

/// The work of handling a statement, besides its text.
pub const STATEMENT_WORK: usize = 32;

/// The deepest that COPY may nest.
const MAX_COPY_DEPTH: usize = 16;

/// What a member of the library is wanted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Member {
    /// COPY names it.
    Copy,
    /// An unknown operation may be a macro that it defines.
    Macro,
}

/// Finds a member by its name, in upper case. It gives none if there is none, and an error if it is unreadable.
pub type Library<'a> = &'a dyn Fn(&str, Member) -> std::result::Result<Option<Arc<Source>>, String>;

pub type Cards = Rc<[Rc<Card>]>;

/// The work that is left.
pub struct Budget(Cell<Option<usize>>);

impl Budget {
    pub fn spend(&self, work: usize) -> Result<()> {
        let left = self.0.get().ok_or_else(Problem::already_reported)?.checked_sub(work);
        self.0.set(left);
        left.map(drop).ok_or_else(|| {
            Problem::new(format!(
                "the assembly has generated more than {} MiB, and is stopped",
                MAX_WORK >> 20
            ))
            .help("look for a macro, AGO or COPY that never ends")
        })
    }

    fn is_spent(&self) -> bool {
        self.0.get().is_none()
    }
}

pub struct Session<'a> {
    pub reporter: Reporter,
    pub budget: Budget,
    library: Library<'a>,
    members: HashMap<(String, Member), Result<Option<Cards>>>,
}

impl<'a> Session<'a> {
    pub fn new(library: Library<'a>) -> Self {
        Self {
            reporter: Reporter::default(),
            budget: Budget(Cell::new(Some(MAX_WORK))),
            library,
            members: HashMap::new(),
        }
    }

    /// Whether there is no use in going on.
    pub fn is_stopped(&self) -> bool {
        self.budget.is_spent() || self.reporter.is_full()
    }

    /// Ends the assembly, whose reason the caller reports.
    pub fn stop(&mut self) {
        self.budget.0.set(None);
    }

    pub fn read(&mut self, source: &Arc<Source>) -> Cards {
        let allowance = source.text.len().saturating_mul(MAX_WORK_PER_BYTE);
        self.budget.0.update(|left| left.map(|left| left.saturating_add(allowance)));
        self.reporter.sources.push(source.clone());
        cards::read(&source.text, self.reporter.sources.len() - 1).into_iter().map(Rc::new).collect()
    }

    /// The cards of a member, which is read once.
    pub fn member(&mut self, name: &str, member: Member) -> Result<Option<Cards>> {
        let key = (text::name(name)?, member);
        if let Some(known) = self.members.get(&key) {
            return known.clone();
        }
        let found = (self.library)(&key.0, member).map_err(Problem::new);
        let cards = found.map(|source| source.map(|source| self.read(&source)));
        self.members.insert(key, cards.clone());
        cards
    }

    /// The cards that a COPY stands for.
    pub fn copied(&mut self, name: &str) -> Result<Cards> {
        self.member(name, Member::Copy)?.ok_or_else(|| {
            Problem::new(format!("there is no member `{name}` to copy"))
                .at(name)
                .help(format!("put a file `{name}.cpy` beside this one"))
        })
    }

    /// Puts the cards of each COPY behind it. A missing member is an error only if its COPY is reached.
    pub fn with_copies(&mut self, cards: Cards) -> Vec<Rc<Card>> {
        let (mut result, mut open) = (Vec::with_capacity(cards.len()), vec![(cards, 0)]);
        while let Some((cards, index)) = open.last_mut() {
            let Some(card) = cards.get(*index).cloned() else {
                open.pop();
                continue;
            };
            *index += 1;
            result.push(card.clone());
            let Some(Ok(copied)) = (card.operation == "COPY").then(|| self.copied(&card.operands)) else {
                continue;
            };
            let allowed = if open.len() > MAX_COPY_DEPTH {
                Err(Problem::new(format!("COPY is nested more than {MAX_COPY_DEPTH} deep"))
                    .help("a member may not copy itself"))
            } else {
                self.budget.spend(copied.len() * STATEMENT_WORK)
            };
            if let Err(problem) = allowed {
                self.reporter.error(&Origin::of(&card), problem);
                return Vec::new();
            }
            open.push((copied, 0));
        }
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn work_is_limited_in_proportion_to_the_source() {
        let mut session = Session::new(&|_, _| Ok(None));
        session.read(&Source::new("a.bal", " END\n"));
        assert!(session.budget.spend(MAX_WORK + 5 * MAX_WORK_PER_BYTE).is_ok() && !session.is_stopped());
        assert!(session.budget.spend(1).is_err() && session.is_stopped());
    }
}
