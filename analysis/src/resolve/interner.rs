//! Interned labels and payload types, so that comparing two messages compares two integers.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::diagnostics::prose;
use crate::{CRASH, TIMEOUT};

/// A label or the name of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Symbol(u32);

impl Symbol {
    pub(crate) const EMPTY: Self = Self(0);
    pub(crate) const CRASH: Self = Self(1);
    /// Stands for the label of a message that a fix adds. No text can spell it.
    pub(crate) const ADDED: Self = Self(2);
    /// The label of a time-out. No text can spell it, so a message may be called `timeout`.
    pub(crate) const TIMEOUT: Self = Self(3);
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

    pub(crate) fn is_timeout(self) -> bool {
        self.label == Symbol::TIMEOUT
    }

    /// Whether it is a step of its receiver alone, for which nothing is read.
    pub(crate) fn is_notice(self) -> bool {
        self.is_crash() || self.is_timeout()
    }
}

pub(crate) struct Names {
    symbols: IndexSet<Box<str>, FxBuildHasher>,
    payloads: IndexSet<Box<[Symbol]>, FxBuildHasher>,
}

impl Names {
    pub(crate) fn new() -> Self {
        Self {
            symbols: ["", CRASH, " ", " timeout"].into_iter().map(Box::from).collect(),
            payloads: [Box::default()].into_iter().collect(),
        }
    }

    pub(crate) fn symbol(&mut self, text: &str) -> Symbol {
        self.find(text).unwrap_or_else(|| Symbol(self.symbols.insert_full(text.into()).0 as u32))
    }

    pub(crate) fn payload(&mut self, types: &[Symbol]) -> Payload {
        let known = self.payloads.get_index_of(types);
        Payload(known.unwrap_or_else(|| self.payloads.insert_full(types.into()).0) as u32)
    }

    pub(crate) fn find(&self, text: &str) -> Option<Symbol> {
        self.symbols.get_index_of(text).map(|index| Symbol(index as u32))
    }

    pub(crate) fn text(&self, symbol: Symbol) -> &str {
        if symbol == Symbol::TIMEOUT { TIMEOUT } else { &self.symbols[symbol.0 as usize] }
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
        if message.is_timeout() {
            return TIMEOUT.to_owned();
        }
        prose::message(self.text(message.label), self.types(message.payload), limit)
    }
}
