//! What a run keeps beside its queues: the requests of `or on`, and the late messages that a log may
//! yet say were dropped.
//!
//! A request may be on its way for any length of time. So each one can justify one answer, until
//! its receiver reads a plain message that was sent after it.

use std::collections::BTreeMap;

use crate::Event;
use crate::runs::machines::{Aside, Machines, StateId, StepId};
use crate::runs::rules::Channel;

/// A queue and a label.
type Topic = (Channel, usize);

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct Asides {
    /// The oldest first.
    requests: Vec<Requests>,
    /// How many late messages have been dropped without a `discard` in the log.
    dropped: BTreeMap<Topic, usize>,
}

/// Equal requests with no unread message between them.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Requests {
    topic: Topic,
    /// How many unread messages were sent before them.
    ahead: usize,
    unanswered: usize,
    unheard: usize,
    /// Whether no log has them, so that there may be any number to hear.
    is_guessed: bool,
}

/// The queue and the label of a step that has a message.
fn topic(machines: &Machines<'_>, step: StepId) -> Option<Topic> {
    match machines.step(step) {
        Event::Send { role, peer, label } => {
            Some((Channel { sender: role, receiver: peer }, label))
        }
        Event::Receive { role, peer, label } | Event::Discard { role, peer, label } => {
            Some((Channel { sender: peer, receiver: role }, label))
        }
        _ => None,
    }
}

/// The request that has to come before `step` can be sent from `state`.
fn needed_request(machines: &Machines<'_>, state: StateId, step: StepId) -> Option<Topic> {
    let request = machines.request(state, step)?;
    machines.outgoing_channel(step).and(topic(machines, request))
}

impl Asides {
    /// The channel on which something has to be sent before `step` can be taken from `state`.
    pub(super) fn awaited(
        &self,
        machines: &Machines<'_>,
        state: StateId,
        step: StepId,
    ) -> Option<Channel> {
        let sent = |topic| self.requests.iter().filter(move |it| it.topic == topic);
        let Some(aside) = machines.aside(step) else {
            let request = needed_request(machines, state, step)?;
            return sent(request).all(|it| it.unanswered == 0).then_some(request.0);
        };
        let topic = topic(machines, step)?;
        let has_come = match aside {
            Aside::SendRequest => true,
            Aside::ReceiveRequest => sent(topic).any(|it| it.unheard > 0),
            Aside::Discard => self.dropped.contains_key(&topic),
        };
        (!has_come).then_some(topic.0)
    }

    /// Whether guessing the request `ask` would add nothing to one that was guessed before.
    pub(super) fn has_guessed(
        &self,
        machines: &Machines<'_>,
        ask: StepId,
        length: impl Fn(Channel) -> usize,
    ) -> bool {
        self.requests.iter().any(|it| {
            it.is_guessed
                && it.unanswered > 0
                && Some(it.topic) == topic(machines, ask)
                && it.ahead == length(it.topic.0)
        })
    }

    /// Notes that `step` is taken from `state`. `length` gives that of each queue before the step.
    pub(super) fn take(
        &mut self,
        machines: &Machines<'_>,
        (state, step): (StateId, StepId),
        is_guessed: bool,
        length: impl Fn(Channel) -> usize,
    ) {
        match (machines.aside(step), topic(machines, step)) {
            (Some(Aside::SendRequest), Some(topic)) => self.ask(topic, length(topic.0), is_guessed),
            _ if self.requests.is_empty() && self.dropped.is_empty() => {}
            (Some(Aside::ReceiveRequest), Some(topic)) => {
                let heard = self.requests.iter_mut().find(|it| it.topic == topic && it.unheard > 0);
                heard.into_iter().for_each(|it| it.unheard -= usize::from(!it.is_guessed));
            }
            (Some(Aside::Discard), Some(topic)) => {
                self.dropped.entry(topic).and_modify(|count| *count -= 1);
                self.dropped.retain(|_, count| *count > 0);
            }
            (_, Some((channel, _))) if matches!(machines.step(step), Event::Receive { .. }) => {
                self.expire(channel);
                self.dropped.retain(|topic, _| topic.0 != channel);
                self.move_up(channel);
            }
            _ => needed_request(machines, state, step).into_iter().for_each(|it| self.answer(it)),
        }
        if let Event::Timeout { role, peer } = machines.step(step) {
            self.move_up(Channel { sender: peer, receiver: role });
        }
    }

    /// Notes that the message of `send` was late, so that a log may have its `discard`.
    pub(super) fn drop_late(&mut self, machines: &Machines<'_>, send: StepId) {
        topic(machines, send).into_iter().for_each(|it| *self.dropped.entry(it).or_default() += 1);
    }

    fn ask(&mut self, topic: Topic, ahead: usize, is_guessed: bool) {
        let is_alike =
            |it: &&mut Requests| (it.topic, it.ahead, it.is_guessed) == (topic, ahead, is_guessed);
        match self.requests.iter_mut().find(is_alike) {
            Some(it) => (it.unanswered, it.unheard) = (it.unanswered + 1, it.unheard + 1),
            None => {
                self.requests.push(Requests { topic, ahead, unanswered: 1, unheard: 1, is_guessed })
            }
        }
    }

    fn answer(&mut self, topic: Topic) {
        let oldest = self.requests.iter_mut().find(|it| it.topic == topic && it.unanswered > 0);
        oldest.into_iter().for_each(|it| it.unanswered -= 1);
        self.requests.retain(|it| it.unanswered > 0 || (it.unheard > 0 && !it.is_guessed));
    }

    /// The requests before the oldest message of `channel` can no longer be answered. Their
    /// `receive` may yet be logged.
    fn expire(&mut self, channel: Channel) {
        let mut unheard = BTreeMap::new();
        for it in self.requests.extract_if(.., |it| it.topic.0 == channel && it.ahead == 0) {
            let count = unheard.entry((it.topic, it.is_guessed)).or_insert(0);
            *count = if it.is_guessed { 1 } else { *count + it.unheard };
        }
        let spent =
            unheard.into_iter().filter(|it| it.1 > 0).map(|((topic, is_guessed), unheard)| {
                Requests { topic, ahead: 0, unanswered: 0, unheard, is_guessed }
            });
        self.requests.splice(..0, spent);
    }

    /// The oldest message of `channel` has left it.
    fn move_up(&mut self, channel: Channel) {
        let behind = self.requests.iter_mut().filter(|it| it.topic.0 == channel);
        behind.for_each(|it| it.ahead = it.ahead.saturating_sub(1));
    }
}
