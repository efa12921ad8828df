//! The contents of new crash branches, as a small graph beside the protocol's own.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::protocol_info::ProtocolInfo;
use crate::fixes::Effort;
use crate::graph::{Edge, Manner, NodeId, Position, RoleId};
use crate::resolve::interner::Message;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(in crate::fixes) enum Target {
    End,
    /// An index into [`Handlers::exchanges`].
    New(u32),
    /// Back into the protocol.
    Original(NodeId),
}

#[derive(Clone, Debug)]
pub(in crate::fixes) struct Exchange {
    /// The node of the protocol that it replaces.
    pub(in crate::fixes) model: NodeId,
    /// The first site whose branch leads to it.
    pub(in crate::fixes) site: NodeId,
    /// That of its first branch.
    pub(in crate::fixes) sender: RoleId,
    /// The late ones come last.
    pub(in crate::fixes) branches: Vec<Branch>,
}

impl Exchange {
    pub(super) fn depends_on_size(&self, info: &ProtocolInfo<'_>) -> bool {
        let mut branches = self.branches.iter();
        branches.any(|it| info.origins.depends_on_size(it.origin, [it.sender, it.receiver]))
    }

    /// Whether it has several senders.
    pub(in crate::fixes) fn is_select(&self) -> bool {
        self.branches.iter().any(|it| it.sender != self.sender)
    }
}

#[derive(Clone, Copy, Debug)]
pub(in crate::fixes) struct Branch {
    pub(in crate::fixes) sender: RoleId,
    pub(in crate::fixes) receiver: RoleId,
    pub(in crate::fixes) message: Message,
    pub(in crate::fixes) manner: Manner,
    /// The statement that it copies, or stands in for.
    pub(in crate::fixes) origin: Position,
    pub(in crate::fixes) next: Target,
}

impl Branch {
    /// Like `edge`, but it leads to `next`.
    pub(super) fn new(edge: Edge, next: Target) -> Self {
        let Edge { sender, receiver, message, manner, origin, .. } = edge;
        Self { sender, receiver, message, manner, origin, next }
    }

    pub(in crate::fixes) fn is_late(&self) -> bool {
        matches!(self.manner, Manner::Late(_))
    }
}

#[derive(Default)]
pub(in crate::fixes) struct Handlers {
    pub(in crate::fixes) exchanges: Vec<Exchange>,
    /// Each node that gets a crash branch, with that branch.
    pub(in crate::fixes) sites: Vec<(NodeId, Branch)>,
    /// Whether those branches will be time-outs, in which the sender may be alive.
    pub(in crate::fixes) are_timeouts: bool,
}

impl Handlers {
    /// How many messages it takes to write them, if each is written once.
    pub(super) fn messages(&self) -> usize {
        self.sites.len() + self.exchanges.iter().map(|it| it.branches.len()).sum::<usize>()
    }

    /// The same behaviour with as few exchanges and branches as it needs.
    pub(super) fn tidied(self, info: &ProtocolInfo<'_>, effort: &Effort) -> Option<Self> {
        self.minimised(info, effort)?.without_crashed_senders(info, effort)?.minimised(info, effort)
    }

    /// Takes out the messages of roles that have crashed on every path to them.
    fn without_crashed_senders(mut self, info: &ProtocolInfo<'_>, effort: &Effort) -> Option<Self> {
        let graph = info.graph;
        for role in graph.roles().filter(|&role| !graph.is_reliable[role as usize]) {
            effort.spend(self.messages())?;
            let is_alive_at = |site| {
                (self.are_timeouts || graph[site].sender != role) && info.may_be_alive(role, site)
            };
            let starts = self.sites.iter().filter(|&&(site, _)| is_alive_at(site));
            let mut pending = Vec::from_iter(starts.map(|(_, crash)| crash.next));
            let mut is_alive = vec![false; self.exchanges.len()];
            while let Some(target) = pending.pop() {
                if let Target::New(index) = target
                    && !std::mem::replace(&mut is_alive[index as usize], true)
                {
                    let branches = &self.exchanges[index as usize].branches;
                    let survives = |way: &&Branch| way.sender != role || !way.message.is_crash();
                    pending.extend(branches.iter().filter(survives).map(|way| way.next));
                }
            }
            for (exchange, _) in self.exchanges.iter_mut().zip(is_alive).filter(|(_, alive)| !alive)
            {
                let is_its_crash = |way: &Branch| way.sender == role && way.message.is_crash();
                if exchange.branches.iter().any(is_its_crash) {
                    exchange.branches.retain(|way| way.sender != role || way.message.is_crash());
                }
            }
        }
        Some(self)
    }

    /// Merges exchanges that behave alike, so that what they share is written once.
    fn minimised(mut self, info: &ProtocolInfo<'_>, effort: &Effort) -> Option<Self> {
        // Steps that are alike at this size may differ at another, so those are kept apart.
        let model = |it: &Exchange| it.depends_on_size(info).then_some(it.model);
        let models = Vec::from_iter(self.exchanges.iter().map(model));
        let mut class = vec![0; self.exchanges.len()];
        let mut classes = 0;
        loop {
            effort.spend(4 * self.exchanges.len())?;
            let mut kinds = IndexSet::<_, FxBuildHasher>::default();
            let refined = self.exchanges.iter().zip(&models).map(|(exchange, model)| {
                let ways = exchange.branches.iter().map(|way| {
                    (way.sender, way.receiver, way.message, way.manner, renumber(way.next, &class))
                });
                kinds.insert_full((model, ways.collect::<Vec<_>>())).0 as u32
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
        let starts = self.sites.iter_mut().map(|(_, crash)| &mut crash.next);
        for target in branches.map(|branch| &mut branch.next).chain(starts) {
            *target = renumber(*target, &class);
        }
        Some(Self { exchanges, ..self })
    }
}

fn renumber(target: Target, class: &[u32]) -> Target {
    match target {
        Target::New(index) => Target::New(class[index as usize]),
        other => other,
    }
}
