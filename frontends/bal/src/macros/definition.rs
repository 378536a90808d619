//! Macro definitions, and the runs of cards that AIF and AGO move about in.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use crate::cards::Card;
use crate::report::{Problem, Result};
use crate::text::{self, split};

/// Open code, or the body of a macro.
pub struct Block {
    pub cards: Vec<Rc<Card>>,
    /// The index of the first card with each name or sequence symbol, outside definitions.
    names: HashMap<String, usize>,
}

/// The cards that are not inside a definition, each with its index.
pub fn outermost(cards: &[Rc<Card>]) -> impl Iterator<Item = (usize, &Rc<Card>)> {
    let mut depth = 0_usize;
    cards.iter().enumerate().filter(move |(_, card)| {
        let is_outside = depth == 0;
        match card.operation.as_str() {
            "MACRO" => depth += 1,
            "MEND" => depth = depth.saturating_sub(1),
            _ => {}
        }
        is_outside
    })
}

/// How many cards, from a MACRO to its MEND, make the definition that `cards` starts with.
pub fn extent(cards: &[Rc<Card>]) -> Option<usize> {
    let mut depth = 0_usize;
    let is_last = |card: &Rc<Card>| {
        depth += usize::from(card.operation == "MACRO");
        depth -= usize::from(card.operation == "MEND");
        depth == 0
    };
    cards.iter().position(is_last).map(|index| index + 1)
}

impl Block {
    pub fn new(cards: &[Rc<Card>]) -> Self {
        let mut names = HashMap::new();
        for (index, card) in outermost(cards).filter(|(_, card)| !card.name.is_empty()) {
            names.entry(card.name.to_ascii_uppercase()).or_insert(index);
        }
        Self { cards: cards.to_vec(), names }
    }

    pub fn find(&self, name: &str) -> Option<usize> {
        self.names.get(&name.to_ascii_uppercase()).copied()
    }
}

/// A definition. The names of parameters are in upper case, without the ampersand.
pub struct Macro {
    pub name: String,
    /// The parameter that takes the name field.
    pub label: Option<String>,
    pub positional: Vec<String>,
    /// Each with its default.
    pub keywords: HashMap<String, String>,
    /// It ends with MEND.
    pub body: Rc<Block>,
    pub is_built_in: bool,
    /// The bytes of its prototype, which each call copies.
    pub size: usize,
}

impl Macro {
    /// If it does not, what follows its name in a call is a remark.
    pub fn takes_operands(&self) -> bool {
        !self.positional.is_empty()
            || !self.keywords.is_empty()
            || self.body.cards.iter().any(|card| card.operands.contains("&SYSLIST"))
    }

    /// `cards` go from MACRO to MEND.
    pub fn new(cards: &[Rc<Card>], is_built_in: bool) -> Result<Self> {
        let index = (1..cards.len() - 1).find(|&index| !cards[index].is_comment());
        let index = index.ok_or("MACRO must be followed by a prototype, such as `&LABEL NAME &OPERAND`")?;
        let prototype = &cards[index];
        let mut seen = HashSet::new();
        let mut parameter = |written: &str| match written.strip_prefix('&').map(text::name) {
            Some(Ok(name)) if seen.insert(name.clone()) => Ok(name),
            Some(Ok(_)) => Err(Problem::new(format!("the prototype has `{written}` twice"))),
            _ => Err(Problem::new(format!(
                "the prototype has `{written}` where a parameter such as `&A` belongs"
            ))
            .help("if there are no parameters, put a comma before the remark")),
        };
        let label =
            Some(&prototype.name).filter(|name| !name.is_empty()).map(|name| parameter(name)).transpose()?;
        let (mut positional, mut keywords) = (Vec::new(), HashMap::new());
        for operand in split(&prototype.operands) {
            match operand.split_once('=') {
                Some((name, default)) => drop(keywords.insert(parameter(name)?, default.to_owned())),
                None if operand.is_empty() => {}
                None => positional.push(parameter(operand)?),
            }
        }
        let (name, body) = (text::name(&prototype.operation)?, Rc::new(Block::new(&cards[index + 1..])));
        Ok(Self { name, label, positional, keywords, body, is_built_in, size: prototype.size() })
    }
}

/// The definitions of a library, each from MACRO to MEND.
pub fn definitions(cards: &[Rc<Card>]) -> impl Iterator<Item = &[Rc<Card>]> {
    let starts = outermost(cards).filter(|(_, card)| card.operation == "MACRO");
    starts.filter_map(|(start, _)| Some(&cards[start..start + extent(&cards[start..])?]))
}
