//! Code that a library compiles while running, cached by its text.

use std::collections::HashMap;
use std::hash::Hash;
use std::rc::Rc;

use crate::value::Value;

/// The size of one generation: some thousands of short texts.
const GENERATION_BYTES: usize = 256 << 10;

/// What an entry counts for beside its text.
const ENTRY_BYTES: usize = 96;

/// Functions by key, in two generations. When the newer is full the older is
/// dropped, so text in use stays, and any number of texts take a fixed amount of
/// memory. Snapshots share it until it changes.
#[derive(Clone, Debug)]
pub struct CodeCache<K> {
    newer: Rc<HashMap<K, Value>>,
    older: Rc<HashMap<K, Value>>,
    newer_bytes: usize,
}

impl<K> Default for CodeCache<K> {
    fn default() -> Self {
        Self { newer: Rc::default(), older: Rc::default(), newer_bytes: 0 }
    }
}

impl<K: Clone + Eq + Hash> CodeCache<K> {
    /// The function of a key that holds so many bytes of text.
    pub fn get(&mut self, key: &K, bytes: usize) -> Option<Value> {
        self.newer.get(key).copied().or_else(|| {
            let function = *self.older.get(key)?;
            self.insert(key.clone(), bytes, function);
            Some(function)
        })
    }

    /// Adds one.
    pub fn insert(&mut self, key: K, bytes: usize, function: Value) {
        if self.newer_bytes > GENERATION_BYTES {
            (self.older, self.newer_bytes) = (std::mem::take(&mut self.newer), 0);
        }
        self.newer_bytes += ENTRY_BYTES + bytes;
        Rc::make_mut(&mut self.newer).insert(key, function);
    }

    /// What the library must [trace](crate::Runtime::trace).
    pub fn functions(&self) -> impl Iterator<Item = Value> {
        self.newer.values().chain(self.older.values()).copied()
    }

    /// What it holds beside the functions.
    pub fn bytes(&self) -> usize {
        self.newer_bytes + if self.older.is_empty() { 0 } else { GENERATION_BYTES }
    }
}
