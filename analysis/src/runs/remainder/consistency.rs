//! Whether the roles and queues of a configuration fit what is left of the protocol. The paper
//! calls this association.

use std::collections::BTreeMap;

use super::{Arm, Exchange, Remainder};
use crate::digraph::BreadthFirstSearch;
use crate::{Branch, Configuration, State};

impl Remainder {
    /// Whether the same roles have crashed in `configuration`, each other role is in a subtype of
    /// its projection, and the queues hold just the messages that are on their way.
    pub fn is_associated_with(&self, configuration: &Configuration<'_>) -> bool {
        let fits = |role: usize| match configuration.state_index(role) {
            None => self.crashed[role],
            Some(state) => !self.crashed[role] && self.role_fits(configuration, role, state),
        };
        let names = configuration.system().roles.iter().map(|role| &role.name);
        names.eq(self.roles.iter())
            && (0..self.roles.len()).all(fits)
            && self.queues_fit(configuration)
    }

    /// Whether `state` is a subtype of the role's projection. A subtype of a merge is a subtype of
    /// each merged branch. So it is enough to compare it with each first action, without projecting.
    fn role_fits(&self, configuration: &Configuration<'_>, role: usize, state: usize) -> bool {
        let states = &configuration.system().roles[role].states;
        let mut search = BreadthFirstSearch::new([(self.start(), state)]);
        while let Some((start, state)) = search.visit() {
            if states[state].action().is_none() {
                if self.is_involved_from(role, start) {
                    return false;
                }
                continue;
            }
            if !states[state].may_end() && !self.is_sure_to_act(role, start) {
                return false;
            }
            let region = self.up_to_first_action(role, start);
            let exchanges = region.iter().map(|&index| &self.exchanges[index]);
            for exchange in exchanges.filter(|exchange| exchange.involves(role)) {
                let Some(pairs) = next_pairs(exchange, role, &states[state]) else { return false };
                pairs.into_iter().for_each(|pair| _ = search.follow((), pair));
            }
        }
        true
    }

    /// Whether, on every path, each channel starts with exactly the messages that are in its queue,
    /// marked as on their way.
    fn queues_fit(&self, configuration: &Configuration<'_>) -> bool {
        let length = |(sender, receiver)| configuration.queue(sender, receiver).count();
        let unmatched: BTreeMap<_, _> =
            configuration.channels().map(|it| (it, length(it))).collect();
        let mut search = BreadthFirstSearch::new([(self.start(), unmatched)]);
        while let Some((index, unmatched)) = search.visit() {
            let Some(exchange) = self.exchanges.get(index) else {
                if unmatched.is_empty() {
                    continue;
                }
                return false;
            };
            for arm in &exchange.arms {
                let (channel, mut unmatched) =
                    ((exchange.sender, arm.receiver()), unmatched.clone());
                let left = unmatched.remove(&channel);
                let queued = left.and_then(|left| {
                    configuration.queue(channel.0, channel.1).nth(length(channel) - left)
                });
                let is_sent = exchange.is_in_transit && !arm.message.is_crash();
                if queued.map_or(is_sent, |queued| !is_sent || !is_same(queued, &arm.message)) {
                    return false;
                }
                unmatched.extend(left.filter(|&left| left > 1).map(|left| (channel, left - 1)));
                search.follow((), (arm.next, unmatched));
            }
        }
        // A loop that never comes to a queued message would leave it unread.
        configuration.channels().all(|(_, receiver)| self.is_sure_to_act(receiver, self.start()))
    }
}

/// For each message, the exchange and the state after it; `None` if `state` does not fit
/// `exchange`. The role may send fewer labels than the protocol has, and accept more.
fn next_pairs(exchange: &Exchange, role: usize, state: &State) -> Option<Vec<(usize, usize)>> {
    match state {
        State::Send(own) if exchange.is_chosen_by(role) => {
            let allowed = |sent: &Branch| {
                let mut arms = exchange.arms.iter();
                arms.find(|arm| arm.receiver() == sent.peer && is_same(&arm.message, sent))
            };
            own.branches.iter().map(|sent| Some((allowed(sent)?.next, sent.next))).collect()
        }
        State::Receive(own) if !exchange.is_chosen_by(role) => {
            let taken = |arm: &Arm| {
                let mut branches = own.branches.iter();
                branches.find(|it| it.peer == exchange.sender && is_same(it, &arm.message))
            };
            let received = exchange.arms.iter().filter(|arm| arm.receiver() == role);
            received.map(|arm| Some((arm.next, taken(arm)?.next))).collect()
        }
        _ => None,
    }
}

fn is_same(one: &Branch, other: &Branch) -> bool {
    one.label == other.label && one.payload == other.payload
}
