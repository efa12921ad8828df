//! What is known of a rule or an `if` only once every call and every size has been seen.

use std::collections::{BTreeMap, BTreeSet};

use mpst_syntax::Span;

use crate::resolve::ProtocolId;
use crate::{Code, Diagnostic};

type Place = (ProtocolId, Span);

#[derive(Default)]
pub(crate) struct Coverage {
    /// The patterns and the sides of `if` that were met. Each has its error until it has been used.
    unused: BTreeMap<Place, Option<Diagnostic>>,
    /// The rules that were checked, and whether each held every time.
    rules: BTreeMap<Place, bool>,
    /// The protocols that are part of a malformed graph, whose paths are not all known.
    unknown: BTreeSet<ProtocolId>,
}

impl Coverage {
    /// Notes a pattern or a side. `fault` is its error, or `None` if it is used. One use anywhere
    /// clears the error for good.
    pub(super) fn note(&mut self, protocol: ProtocolId, span: Span, fault: Option<Diagnostic>) {
        let is_used = fault.is_none();
        self.unused.entry((protocol, span)).or_insert(fault).take_if(|_| is_used);
    }

    pub(super) fn note_rule(&mut self, protocol: ProtocolId, span: Span, holds: bool) {
        *self.rules.entry((protocol, span)).or_insert(holds) &= holds;
    }

    pub(super) fn give_up(&mut self, protocol: ProtocolId) {
        self.unknown.insert(protocol);
    }

    /// Adds what another entry or another size has shown.
    pub(crate) fn merge(&mut self, other: Self) {
        other.unused.into_iter().for_each(|((id, span), fault)| self.note(id, span, fault));
        other.rules.into_iter().for_each(|((id, span), holds)| self.note_rule(id, span, holds));
        self.unknown.extend(other.unknown);
    }

    /// The errors of what was never used, each with its protocol. A side that is never taken is
    /// left out where a pattern may be the reason.
    pub(crate) fn faults(&self) -> impl Iterator<Item = (ProtocolId, &Diagnostic)> {
        let known = self.unused.iter().filter(|((id, _), _)| !self.unknown.contains(id));
        let faults = known.filter_map(|(&(id, _), fault)| Some((id, fault.as_ref()?)));
        let is_pattern = |fault: &Diagnostic| fault.code == Code::UnknownLabel;
        let doubtful =
            BTreeSet::from_iter(faults.clone().filter(|it| is_pattern(it.1)).map(|it| it.0));
        faults.filter(move |(id, fault)| is_pattern(fault) || !doubtful.contains(id))
    }

    /// The rules that hold, and that mean something.
    pub(crate) fn kept_rules(&self) -> impl Iterator<Item = Place> {
        let is_kept = |&(id, span): &Place| {
            let mut inside =
                self.unused.range((id, Span::at(span.start))..(id, Span::at(span.end)));
            !self.unknown.contains(&id) && inside.all(|(_, fault)| fault.is_none())
        };
        self.rules.iter().filter(|(_, holds)| **holds).map(|(&place, _)| place).filter(is_kept)
    }
}
