//! The paper's transitions of global types, and its removal of a crashed role.

use rustc_hash::FxHashMap;

use super::{Arm, END, Exchange, Remainder};
use crate::Step;

impl Remainder {
    /// What is left after `step`; `None` if the protocol does not allow it.
    pub fn after(&self, step: &Step) -> Option<Self> {
        let role = step.role();
        if *self.crashed.get(role)? {
            return None;
        }
        if let Step::Crash { .. } = step {
            // A passive role may still be waiting, though nothing is left for it.
            let is_running = self.may_be_left[role] || self.is_involved_from(role, self.start());
            return (is_running && !self.is_reliable[role]).then(|| self.clone().without(role));
        }
        if !self.is_sure_to_act(role, self.start()) && !self.is_passive_detection(step) {
            return None;
        }
        // A role may skip the exchanges that do not concern it, if it can take `step` on all their
        // branches. They are copied, because a loop may come back to the unchanged originals.
        let mut after = self.clone();
        let (mut became, mut copies) = (FxHashMap::default(), Vec::new());
        for index in self.up_to_first_action(role, self.start()) {
            let exchange = self.exchanges[index].clone();
            let changed = if exchange.involves(role) {
                after.take(exchange, step)?
            } else {
                copies.push(after.exchanges.len());
                after.add(exchange)
            };
            became.insert(index, changed);
        }
        let renumbered = |index: usize| became.get(&index).copied().unwrap_or(END);
        for copy in copies {
            after.exchanges[copy].arms.iter_mut().for_each(|arm| arm.next = renumbered(arm.next));
        }
        Some(after.starting_at(renumbered(0)))
    }

    /// Whether `step` is a passive role noticing a crash. It may do that even on a path where the
    /// protocol has nothing more for it.
    fn is_passive_detection(&self, step: &Step) -> bool {
        let &Step::Detect { role, peer } = step else { return false };
        self.may_be_left[role] && self.crashed.get(peer) == Some(&true)
    }

    fn add(&mut self, exchange: Exchange) -> usize {
        self.exchanges.push(exchange);
        self.exchanges.len() - 1
    }

    /// What `exchange` becomes by a step of its sender or receiver.
    fn take(&mut self, exchange: Exchange, step: &Step) -> Option<usize> {
        let ((sender, receiver), label, is_sent) = match *step {
            Step::Send { role, peer, ref label } => ((role, peer), Some(label), false),
            Step::Receive { role, peer, ref label } => ((peer, role), Some(label), true),
            Step::Detect { role, peer } => ((peer, role), None, true),
            Step::Crash { .. } => return None,
        };
        let fits = |arm: &&Arm| {
            arm.receiver() == receiver
                && Some(&arm.message.label).filter(|_| !arm.message.is_crash()) == label
        };
        let arm = exchange.arms.iter().find(fits)?.clone();
        if exchange.sender != sender || exchange.is_in_transit != is_sent {
            None
        } else if is_sent || self.crashed[receiver] {
            Some(arm.next)
        } else {
            Some(self.add(Exchange { is_in_transit: true, arms: vec![arm], ..exchange }))
        }
    }

    /// Role removal. What `role` would have sent becomes a crash on its way, and an exchange in
    /// which no live role has anything left to do is dropped.
    fn without(mut self, role: usize) -> Self {
        self.crashed[role] = true;
        let mut leads_to: Vec<usize> = (0..self.exchanges.len()).collect();
        for (index, exchange) in self.exchanges.iter_mut().enumerate() {
            let mut is_void = false;
            if exchange.sender == role && !exchange.is_in_transit {
                // A crash branch may be missing where the receiver is sure to have crashed too.
                // Nobody else can tell the branches apart, so any of them will do.
                let crash = exchange.arms.iter().position(|arm| arm.message.is_crash());
                exchange.arms = vec![exchange.arms.swap_remove(crash.unwrap_or(0))];
                (exchange.is_in_transit, is_void) = (true, crash.is_none());
            }
            if is_void || (exchange.is_in_transit && self.crashed[exchange.arms[0].receiver()]) {
                let next = exchange.arms[0].next;
                leads_to[index] = if next == index { END } else { next };
            }
        }
        for arm in self.exchanges.iter_mut().flat_map(|exchange| &mut exchange.arms) {
            arm.next = first_left(&mut leads_to, arm.next);
        }
        let start = first_left(&mut leads_to, self.start());
        self.starting_at(start)
    }
}

/// Follows `leads_to` from `index` to an exchange that is kept. A loop of dropped ones is the end.
fn first_left(leads_to: &mut [usize], mut index: usize) -> usize {
    let mut passed = Vec::new();
    while leads_to.get(index).is_some_and(|&next| next != index) {
        passed.push(index);
        index = std::mem::replace(&mut leads_to[index], END);
    }
    passed.into_iter().for_each(|skipped| leads_to[skipped] = index);
    index
}
