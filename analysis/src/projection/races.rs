//! Finds races. A role that waits for several senders takes the first message to arrive, so that
//! must never be one that is meant for later.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::Move;
use super::availability::Availability;
use crate::graph::{Graph, NodeId, RoleId};
use crate::limits::{Limit, Meter};

/// A message that is due among `members`, and one from another sender that the role could take
/// first.
pub(super) fn find(
    graph: &Graph,
    role: RoleId,
    members: &[NodeId],
    meter: &Meter,
) -> Result<Option<[Move; 2]>, Limit> {
    // The senders of one node may race: that is a `select`, or a wait of a local protocol, whose
    // races are found by searching its runs.
    let has_same_senders = |&node: &NodeId| graph.senders(node) == graph.senders(members[0]);
    if members.iter().all(has_same_senders) {
        return Ok(None);
    }
    let moves = |&node| graph.edges_of(node, role).map(move |&edge| (node, edge));
    let awaited = Vec::from_iter(
        members.iter().flat_map(moves).filter(|it| it.1.receiver == role && !it.1.is_late()),
    );
    let from_another = |sender| awaited.iter().find(|&&(node, _)| !graph.is_sender(node, sender));
    // A crash can be noticed at any time.
    let mut crashes = awaited.iter().filter(|(_, edge)| edge.message.is_crash());
    if let Some(race) = crashes.find_map(|&crash| Some([*from_another(crash.1.sender)?, crash])) {
        return Ok(Some(race));
    }
    let accepted = FxHashMap::from_iter(awaited.iter().rev().map(|way| (way.1.key(role), *way)));
    let mut by_next = IndexMap::<NodeId, Vec<Move>, FxBuildHasher>::default();
    awaited.iter().for_each(|way| by_next.entry(way.1.next).or_default().push(*way));
    let availability = Availability { graph, role, meter };
    let senders = FxHashSet::from_iter(awaited.iter().map(|(_, edge)| edge.sender));
    for (next, dues) in by_next {
        for key in availability.at_most(next, &senders)? {
            let due = dues.iter().find(|&&(node, _)| !graph.is_sender(node, key.0));
            if let (Some(&due), Some(&rival)) = (due, accepted.get(&key))
                && availability.run_to(next, key)?.is_some()
            {
                return Ok(Some([due, rival]));
            }
        }
    }
    Ok(None)
}
