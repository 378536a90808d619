//! Interned names: two names are spelt alike exactly when their symbols are equal.

use std::collections::HashMap;
use std::sync::Arc;

/// A name, as a number given by [`Symbols`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Symbol(u32);

impl Symbol {
    /// Symbols are numbered from 0 without gaps, so they can index a table.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The names met so far. A conversation keeps one table for all its input.
#[derive(Clone, Debug)]
pub struct Symbols {
    texts: Vec<Arc<str>>,
    numbers: HashMap<Arc<str>, Symbol>,
}

impl Default for Symbols {
    /// The small letters come first, so that the commonest names need no hashing.
    fn default() -> Self {
        let texts = ('a'..='z').map(|letter| letter.to_string().into()).collect();
        Self { texts, numbers: HashMap::new() }
    }
}

impl Symbols {
    /// The symbol for `text`, which is new if the text is.
    #[inline]
    pub fn intern(&mut self, text: &str) -> Symbol {
        self.get(text).unwrap_or_else(|| {
            let symbol = Symbol(self.texts.len() as u32);
            let text = Arc::<str>::from(text);
            self.texts.push(text.clone());
            self.numbers.insert(text, symbol);
            symbol
        })
    }

    /// The symbol for `text`, if it has one.
    pub fn get(&self, text: &str) -> Option<Symbol> {
        match text.as_bytes() {
            [letter @ b'a'..=b'z'] => Some(Symbol(u32::from(letter - b'a'))),
            _ => self.numbers.get(text).copied(),
        }
    }

    /// How a symbol of this table is spelt.
    pub fn text(&self, symbol: Symbol) -> &str {
        &self.texts[symbol.index()]
    }

    /// How many symbols there are: one more than the greatest [`Symbol::index`].
    pub fn count(&self) -> usize {
        self.texts.len()
    }
}
