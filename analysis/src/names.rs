//! Interned labels and payload types, so that comparing two messages compares two integers.

use std::ops::Range;

use hashbrown::HashTable;
use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::budget::{DERIVED_NAMES, Exhausted};
use crate::short_hash::{hash, widen};
use crate::{CRASH, prose};

/// A label or the name of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    pub(crate) const EMPTY: Self = Self(0);
    pub(crate) const CRASH: Self = Self(1);
    /// Stands for the label of a message that a fix adds. No text can spell it.
    pub(crate) const ADDED: Self = Self(2);
}

/// A list of payload types.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Payload(u32);

impl Payload {
    pub(crate) const NONE: Self = Self(0);
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Message {
    pub(crate) label: Symbol,
    pub(crate) payload: Payload,
}

impl Message {
    pub(crate) const fn bare(label: Symbol) -> Self {
        Self { label, payload: Payload::NONE }
    }

    pub(crate) fn is_crash(self) -> bool {
        self.label == Symbol::CRASH
    }
}

/// The texts of all symbols in one string, which spares an allocation for each.
struct Texts {
    joined: String,
    /// Where each text starts, and then where the last ends.
    bounds: Vec<usize>,
}

impl Texts {
    fn add(&mut self, text: &str) -> Symbol {
        self.joined.push_str(text);
        self.bounds.push(self.joined.len());
        Symbol(self.bounds.len() as u32 - 2)
    }

    fn range(&self, Symbol(index): Symbol) -> Range<usize> {
        self.bounds[index as usize]..self.bounds[index as usize + 1]
    }

    fn bytes(&self, symbol: Symbol) -> &[u8] {
        &self.joined.as_bytes()[self.range(symbol)]
    }
}

pub(crate) struct Names {
    /// Each symbol with the hash of its text, so that growing the table reads no texts.
    symbols: HashTable<(u32, Symbol)>,
    texts: Texts,
    payloads: IndexSet<Box<[Symbol]>, FxBuildHasher>,
    /// How many bytes have been asked for that the text of no file spells out.
    derived: usize,
}

impl Names {
    pub(crate) fn new() -> Self {
        let mut names = Self {
            symbols: HashTable::new(),
            texts: Texts { joined: String::new(), bounds: vec![0] },
            payloads: [Box::default()].into_iter().collect(),
            derived: 0,
        };
        for text in ["", CRASH, " "] {
            names.symbol(text);
        }
        names
    }

    pub(crate) fn symbol(&mut self, text: &str) -> Symbol {
        let hash = hash(text.as_bytes());
        if let Some(known) = self.find_hashed(hash, text) {
            return known;
        }
        let symbol = self.texts.add(text);
        self.symbols.insert_unique(widen(hash), (hash, symbol), |&(hash, _)| widen(hash));
        symbol
    }

    pub(crate) fn payload(&mut self, types: &[Symbol]) -> Payload {
        let known = self.payloads.get_index_of(types);
        Payload(known.unwrap_or_else(|| self.payloads.insert_full(types.into()).0) as u32)
    }

    /// Counts `bytes` of derived names, and says whether they may be made. If not, any other name
    /// may stand in, because [`Self::require_room`] then fails for every protocol.
    pub(crate) fn admit(&mut self, bytes: usize) -> bool {
        self.derived = self.derived.saturating_add(bytes);
        self.require_room().is_ok()
    }

    pub(crate) fn require_room(&self) -> Result<(), Exhausted> {
        if self.derived > DERIVED_NAMES { Err(Exhausted::DerivedNames) } else { Ok(()) }
    }

    pub(crate) fn find(&self, text: &str) -> Option<Symbol> {
        self.find_hashed(hash(text.as_bytes()), text)
    }

    #[inline]
    fn find_hashed(&self, hash: u32, text: &str) -> Option<Symbol> {
        let is_same = |&(_, symbol): &(u32, Symbol)| self.texts.bytes(symbol) == text.as_bytes();
        self.symbols.find(widen(hash), is_same).map(|&(_, symbol)| symbol)
    }

    pub(crate) fn text(&self, symbol: Symbol) -> &str {
        &self.texts.joined[self.texts.range(symbol)]
    }

    pub(crate) fn symbols(&self, payload: Payload) -> &[Symbol] {
        &self.payloads[payload.0 as usize]
    }

    pub(crate) fn types(&self, payload: Payload) -> impl Iterator<Item = &str> {
        self.symbols(payload).iter().map(|&name| self.text(name))
    }

    /// A label as prose names it. The empty label is written `()`.
    pub(crate) fn label(&self, label: Symbol) -> &str {
        if label == Symbol::EMPTY { "()" } else { self.text(label) }
    }

    /// A message as a statement writes it, `get(Key)`, cut after `limit` bytes. With its `<…>`
    /// arguments bound, it can be far longer than the file.
    pub(crate) fn message(&self, message: Message, limit: usize) -> String {
        prose::message(self.text(message.label), self.types(message.payload), limit)
    }
}
