//! Basic assembler language for the System/360, its object decks and its linker.
//!
//! ```text
//! source ─ cards ─ macros ─ layout ─ generate ─▶ Module ─ link ─▶ Program
//!                                       │         ▲ ▼       │
//!                                    listing  object deck   └─▶ IPL deck
//! ```
//!
//! The macro language and the layout work in step, so that a macro can ask about the symbols defined
//! so far. This crate does no I/O: files that a program copies come from a [`Library`].

mod cards;
mod constants;
mod expression;
mod generate;
mod layout;
mod listing;
mod macros;
mod object;
mod report;
mod session;
mod symbols;
mod text;
mod values;

use std::rc::Rc;
use std::sync::Arc;

use coreloom_machine::Source;

use crate::cards::Card;
use crate::layout::Layout;
pub use crate::object::Module;
pub use crate::object::ipl::{link_ipl_deck, write_ipl_deck};
pub use crate::object::link::{LinkError, Linked, link};
pub use crate::object::read::{is_deck, read_deck};
pub use crate::object::write::write_deck;
pub use crate::report::Report;
use crate::report::{Origin, Problem};
use crate::session::Session;
pub use crate::session::{Library, Member};

/// The name by which the command knows the language, and its files' extension.
pub const LANGUAGE: &str = "bal";

/// The extension of an object deck.
pub const DECK_EXTENSION: &str = "obj";

/// The outcome of assembling a file.
#[derive(Debug)]
pub struct Assembly {
    /// One for each program in the file, unless there is an error.
    pub modules: Option<Vec<Module>>,
    /// The errors and warnings, by file.
    pub reports: Vec<Report>,
    /// Empty unless it was asked for. It shows the errors too.
    pub listing: String,
}

/// Assembles the programs in a file.
pub fn assemble(source: &Arc<Source>, library: Library<'_>, is_listed: bool) -> Assembly {
    let mut session = Session::new(library);
    let cards = session.read(source);
    let cards = session.with_copies(cards);
    let (mut modules, mut listing) = (Vec::new(), String::new());
    for cards in programs(&cards) {
        let mut layout = Layout::default();
        macros::expand(cards, &mut session, &mut layout);
        finish(&mut layout, &mut session);
        let (module, codes) = generate::generate(&mut layout, &mut session);
        if is_listed {
            listing += if modules.is_empty() { "" } else { "\n" };
            listing::write(&mut listing, &layout, &module, &codes, &session.reporter);
        }
        modules.push(Module { file: source.name.clone(), ..module });
    }
    Assembly {
        modules: Some(modules).filter(|_| !session.reporter.has_errors()),
        reports: session.reporter.finish(),
        listing,
    }
}

/// What follows an END is another program if it has a control section and an END of its own. Anything else there is not read.
fn programs(cards: &[Rc<Card>]) -> Vec<&[Rc<Card>]> {
    let (mut programs, mut start, mut has_section) = (Vec::new(), 0, true);
    for (index, card) in macros::outermost(cards) {
        has_section |= layout::is_control_section(&card.operation);
        if card.operation == "END" && has_section {
            programs.push(&cards[start..=index]);
            (start, has_section) = (index + 1, false);
        }
    }
    if programs.is_empty() { vec![cards] } else { programs }
}

fn finish(layout: &mut Layout, session: &mut Session<'_>) {
    let last =
        layout.statements.iter().map(|statement| &statement.origin.card).rfind(|card| !card.is_comment());
    let Some(last) = last.map(Origin::of) else { return };
    if !layout.is_ended && !session.reporter.has_errors() {
        session.reporter.warning(&last, Problem::new("the program stops here, without an END"));
    }
    if let Err(problem) = layout.finish() {
        session.reporter.error(&last, problem);
    }
}
