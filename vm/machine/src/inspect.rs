//! What a machine shows of itself, and where it can be made to stop.
//!
//! A debugger needs nothing else, so every machine and language appears in it
//! through this trait. Text given here may hold any character; whoever shows it
//! makes it safe for the terminal.

use std::any::Any;
use std::ops::Range;
use std::rc::Rc;
use std::sync::Arc;

use crate::{Frame, Location, Source};

/// The inside of a stopped machine. Frames are counted from 0, the innermost.
///
/// Only [`assign`](Self::assign) changes what the program will do.
pub trait Inspect {
    /// How many calls are active, counting the outermost.
    fn depth(&self) -> usize;

    /// An active call.
    fn frame(&self, index: usize) -> Option<Frame>;

    /// The address of the next instruction. It is quick, and the same in every replay.
    fn address(&self) -> u64;

    /// Whether the next instruction starts a statement of the source.
    fn at_statement(&self) -> bool;

    /// The next instruction and the state it works on, as one line of a trace.
    fn trace_line(&self) -> String;

    /// The sources of the code now loaded, the program's own first.
    fn sources(&self) -> Vec<Arc<Source>>;

    /// How to colour one of them.
    fn syntax(&self, source: &Arc<Source>) -> Syntax;

    /// Some of the items under a subject: its children, or those of the
    /// descendant that `path` picks by index at each level.
    fn items(&mut self, subject: &Subject, path: &[usize], range: Range<usize>) -> Result<Vec<Item>, String>;

    /// Reads an expression in the language of a frame, with that frame's names.
    fn compile(&mut self, frame: usize, text: &str) -> Result<Expression, String>;

    /// Whether an expression is true in a frame that stands where it was compiled.
    fn holds(&mut self, frame: usize, condition: &Expression) -> Result<bool, String>;

    /// Sets a variable, element or register. After an error nothing has changed.
    fn assign(&mut self, frame: usize, target: &str, value: &str) -> Result<(), String>;

    /// The instruction at an address, with up to so many before and after it.
    fn disassemble(&self, address: u64, before: usize, after: usize) -> Vec<Disassembled>;

    /// Reads an address as [`disassemble`](Self::disassemble) writes them, or a name for one.
    fn parse_address(&self, text: &str) -> Result<u64, String>;

    /// Rows that show `count` words from an address. `None` if the machine has no
    /// addressable memory.
    fn memory(&self, _address: u64, _count: usize) -> Option<Vec<MemoryRow>> {
        None
    }

    /// Where a site is in the code now loaded. A line without code gives the next
    /// that has some. `None` if it names nothing yet, but may when more is loaded.
    fn locate(&self, site: &Site) -> Result<Option<Location>, String>;

    /// Whether the next instruction is at a site.
    fn is_at(&self, site: &Site) -> bool;

    /// Replaces the traps. A snapshot has the same traps as its original.
    fn set_traps(&mut self, traps: &Traps);

    /// The watches whose values the last instruction changed, after [`Stop::Trap`](crate::Stop::Trap).
    fn changes(&self) -> &[Change];

    /// Reports the memory that it holds, block by block. Blocks that snapshots
    /// share come with the same identity in each.
    fn footprint(&self, block: &mut dyn FnMut(Option<usize>, usize));
}

/// Where a run stops with [`Stop::Trap`](crate::Stop::Trap).
///
/// Traps are tested after each instruction, even the last that the fuel allows,
/// and never before the first. So a run finds the same ones however it is sliced.
#[derive(Clone, Debug, Default)]
pub struct Traps {
    /// When the next instruction is at one of these. Other code runs at full speed.
    pub sites: Vec<Site>,
    /// When at most this many calls are active. Deeper calls run at full speed.
    pub depth: usize,
    /// When the value of one of these has changed. All code runs slowly.
    pub watches: Vec<Watch>,
}

/// A place in the code, in terms that also fit code loaded later.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Site {
    /// The start of a line's code.
    Line {
        /// The name of its [`Source`].
        file: String,
        /// Counted from 1.
        line: u32,
    },
    /// The first statement of a function, or a label or step.
    Name(String),
    /// An instruction.
    Address(u64),
}

/// An expression whose changes stop the run.
#[derive(Clone, Debug)]
pub struct Watch {
    /// What is watched.
    pub expression: Expression,
    /// Its frame, as the [`depth`](Inspect::depth) at which that is the innermost.
    pub depth: usize,
}

/// A watch's value before and after an instruction. It has none while its
/// variables do not exist, or its evaluation fails.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Change {
    /// Its index in [`Traps::watches`].
    pub watch: usize,
    /// The value before.
    pub old: Option<String>,
    /// The value after.
    pub new: Option<String>,
}

/// A compiled expression, good for the machine that made it and every snapshot of its run.
#[derive(Clone, Debug)]
pub struct Expression {
    /// Whether it uses variables that live only as long as its frame.
    pub is_local: bool,
    /// The machine's own form of it.
    pub code: Rc<dyn Any>,
}

/// The root of a tree of [`Item`]s.
#[derive(Clone, Debug)]
pub enum Subject {
    /// The variables that a frame has of its own.
    Locals(usize),
    /// The variables outside any frame, in the language of this one.
    Globals(usize),
    /// Registers, or what stands for them.
    Machine,
    /// One item: the value of an expression in a frame.
    Expression(usize, Expression),
}

/// A variable, element or register.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Item {
    /// Such as `x`, `[3]` or `A`.
    pub name: String,
    /// As its language writes it, cut short if it is long.
    pub value: String,
    /// Empty if that says nothing.
    pub type_name: String,
    /// How many items it unfolds to.
    pub children: usize,
}

/// One instruction of a listing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Disassembled {
    /// Its address.
    pub address: u64,
    /// That address as the machine's users write it.
    pub address_text: String,
    /// The instruction.
    pub text: String,
    /// Where it came from.
    pub location: Option<Location>,
}

/// A few adjacent words of memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct MemoryRow {
    /// The address of the first.
    pub address: u64,
    /// That address as the machine's users write it.
    pub address_text: String,
    /// Each word, in the machine's usual radix.
    pub words: Vec<String>,
    /// The same as characters.
    pub text: String,
}

/// Enough of a language's spelling to colour it a line at a time.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Syntax {
    /// Whole words. One may start with a character that is no letter.
    pub keywords: &'static [&'static str],
    /// Whether keywords may be in either case.
    pub any_case: bool,
    /// What starts a comment anywhere outside a string.
    pub comments: &'static [&'static str],
    /// What starts a comment only as the first thing on a line.
    pub line_comments: &'static [&'static str],
    /// The opening and closing quotes of strings.
    pub quotes: &'static [(char, char)],
    /// What makes the next character of a string an ordinary one.
    pub escape: Option<char>,
    /// Whether a quote that touches a name is part of the name.
    pub primes: bool,
}
