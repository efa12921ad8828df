//! The contents of new crash branches, as a small graph beside the protocol's own.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use crate::fix::Effort;
use crate::graph::{NodeId, Position, RoleId};
use crate::names::Message;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::fix) enum Target {
    End,
    /// An index into [`Handlers::exchanges`].
    New(u32),
    /// Back into the protocol.
    Original(NodeId),
}

#[derive(Clone, Debug)]
pub(in crate::fix) struct Exchange {
    /// The node that it stands in for, whose sender and receiver it has.
    pub(in crate::fix) model: NodeId,
    pub(in crate::fix) roles: (RoleId, RoleId),
    pub(in crate::fix) branches: Vec<Branch>,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::fix) struct Branch {
    pub(in crate::fix) message: Message,
    /// The statement that it copies, or stands in for.
    pub(in crate::fix) origin: Position,
    pub(in crate::fix) next: Target,
}

#[derive(Default)]
pub(in crate::fix) struct Handlers {
    pub(in crate::fix) exchanges: Vec<Exchange>,
    /// Each node that gets a crash branch, with what follows the `crash`.
    pub(in crate::fix) sites: Vec<(NodeId, Target)>,
}

impl Handlers {
    /// Merges exchanges that behave alike, so that what they share is written once.
    pub(super) fn minimised(mut self, effort: &Effort) -> Option<Self> {
        let mut class = vec![0; self.exchanges.len()];
        let mut classes = 0;
        loop {
            effort.spend(4 * self.exchanges.len())?;
            let mut kinds = IndexSet::<_, FxBuildHasher>::default();
            let refined = self.exchanges.iter().map(|exchange| {
                let ways =
                    exchange.branches.iter().map(|way| (way.message, renumber(way.next, &class)));
                kinds.insert_full((exchange.roles, ways.collect::<Vec<_>>())).0 as u32
            });
            class = refined.collect();
            if std::mem::replace(&mut classes, kinds.len()) == kinds.len() {
                break;
            }
        }
        // Classes are numbered in the order of their first members.
        let mut exchanges: Vec<Exchange> = Vec::with_capacity(classes);
        for (exchange, &number) in self.exchanges.into_iter().zip(&class) {
            if number as usize == exchanges.len() {
                exchanges.push(exchange);
            }
        }
        let branches = exchanges.iter_mut().flat_map(|exchange| &mut exchange.branches);
        let starts = self.sites.iter_mut().map(|(_, start)| start);
        for target in branches.map(|branch| &mut branch.next).chain(starts) {
            *target = renumber(*target, &class);
        }
        Some(Self { exchanges, sites: self.sites })
    }
}

fn renumber(target: Target, class: &[u32]) -> Target {
    match target {
        Target::New(index) => Target::New(class[index as usize]),
        other => other,
    }
}
