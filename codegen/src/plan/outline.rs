//! Cuts a role's state machine into shallow trees that call each other. Each state is in one tree.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use mpst_analysis::{State, System};

use super::Wiring;
use super::loops::Loops;

/// A tree this tall becomes a part. That keeps the code readable, and bounds all recursion on it.
const MAX_HEIGHT: usize = 8;
/// So does one that leads through this many `Match` parts. Scala's compiler sees through those, in
/// time that grows exponentially with their number.
const MAX_MATCHES: usize = 4;

/// Channels and messages are indices into the [`Wiring`], and a loop is known by its first state.
pub(crate) enum Term {
    End,
    Call(PartId),
    /// Goes to the start of a loop.
    Repeat(usize),
    /// A loop, with its body.
    Loop(usize, Box<Term>),
    /// Sends one of these messages.
    Send {
        channel: usize,
        ways: Vec<(usize, Term)>,
    },
    /// With several messages, `then` calls a `Match` part.
    Receive {
        channel: usize,
        messages: Vec<usize>,
        then: Box<Term>,
        crash: Option<Box<Term>>,
    },
    /// Goes on according to the message that has been received.
    Match {
        channel: usize,
        ways: Vec<(usize, Term)>,
    },
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum PartId {
    /// All that the role does.
    Role,
    /// What it does with the message that it has received in this state.
    Match(usize),
    /// What it does from this state on, which several ways or a long one lead to.
    From(usize),
}

pub(crate) struct Part {
    pub(crate) body: Term,
    /// All that it uses, through its calls too.
    pub(crate) channels: BTreeSet<usize>,
}

pub(crate) struct Outline {
    /// In the order in which a run meets them.
    pub(crate) parts: IndexMap<PartId, Part>,
    /// The first state of each loop. If a loop can be entered half-way, there are none, and parts
    /// call each other in a circle instead.
    pub(crate) loops: Vec<usize>,
}

/// What a term adds up from the terms inside it.
#[derive(Default)]
struct Extent {
    height: usize,
    matches: usize,
    channels: BTreeSet<usize>,
}

struct Builder<'a> {
    wiring: &'a Wiring<'a>,
    role: usize,
    states: &'a [State],
    loops: &'a Loops,
    /// The terms that wait to be put into the one state that leads to them.
    inline: Vec<Option<(Term, Extent)>>,
    parts: IndexMap<PartId, Part>,
    every_channel: BTreeSet<usize>,
}

impl Outline {
    pub(crate) fn new<'a>(system: &'a System, wiring: &'a Wiring<'a>, role: usize) -> Self {
        let states = &system.roles[role].states;
        let loops = Loops::new(states);
        let mut builder = Builder {
            wiring,
            role,
            states,
            loops: &loops,
            inline: states.iter().map(|_| None).collect(),
            parts: IndexMap::new(),
            every_channel: states.iter().filter_map(|state| wiring.channel(role, state)).collect(),
        };
        loops.postorder.iter().for_each(|&state| builder.build(state));
        let mut extent = Extent::default();
        let body = builder.take(0, &mut extent);
        builder.parts.insert(PartId::Role, Part { body, channels: extent.channels });
        builder.parts.reverse();
        let starts = loops.postorder.iter().rev().copied();
        let starts = starts.filter(|&state| loops.are_nested && !loops.repeats[state].is_empty());
        Self { parts: builder.parts, loops: starts.collect() }
    }
}

impl Builder<'_> {
    fn build(&mut self, state: usize) {
        let Some(channel) = self.wiring.channel(self.role, &self.states[state]) else { return };
        let mut extent = Extent::default();
        let mut body = match &self.states[state] {
            State::Send(_) => Term::Send { channel, ways: self.ways(state, &mut extent) },
            _ => self.receive(state, channel, &mut extent),
        };
        extent.channels.insert(channel);
        extent.height += 1;
        let mut callers = self.loops.entries[state].len();
        match self.loops.repeats[state].len() {
            0 => {}
            _ if self.loops.are_nested => body = Term::Loop(state, Box::new(body)),
            repeats => callers += 1 + repeats,
        }
        let is_long = state != 0 && (extent.height >= MAX_HEIGHT || extent.matches >= MAX_MATCHES);
        if callers > 1 || is_long {
            self.parts.insert(PartId::From(state), Part { body, channels: extent.channels });
        } else {
            self.inline[state] = Some((body, extent));
        }
    }

    fn receive(&mut self, state: usize, channel: usize, extent: &mut Extent) -> Term {
        let crash = self.states[state].branches().iter().find(|branch| branch.is_crash());
        let crash = crash.map(|branch| Box::new(self.after(state, branch.next, extent)));
        let mut inner = Extent::default();
        let mut ways = self.ways(state, &mut inner);
        let messages = ways.iter().map(|&(message, _)| message).collect();
        let then = if ways.len() > 1 {
            let part =
                Part { body: Term::Match { channel, ways }, channels: inner.channels.clone() };
            self.parts.insert(PartId::Match(state), part);
            (inner.height, inner.matches) = (0, inner.matches + 1);
            Term::Call(PartId::Match(state))
        } else {
            ways.pop().map_or(Term::End, |(_, only)| only)
        };
        extent.include(inner);
        Term::Receive { channel, messages, then: Box::new(then), crash }
    }

    /// The branches other than `crash`.
    fn ways(&mut self, state: usize, extent: &mut Extent) -> Vec<(usize, Term)> {
        let (branches, wiring) = (self.states[state].branches().iter(), self.wiring);
        branches
            .filter_map(|it| Some((wiring.message(it)?, self.after(state, it.next, extent))))
            .collect()
    }

    /// The term for going from `state` to `next`.
    fn after(&mut self, state: usize, next: usize, extent: &mut Extent) -> Term {
        if !self.loops.goes_back(state, next) {
            return self.take(next, extent);
        }
        if self.loops.are_nested {
            return Term::Repeat(next);
        }
        // That part is not built yet. It leads here, so it will take every channel too.
        extent.channels.extend(&self.every_channel);
        Term::Call(PartId::From(next))
    }

    fn take(&mut self, state: usize, extent: &mut Extent) -> Term {
        if let Some(part) = self.parts.get(&PartId::From(state)) {
            extent.channels.extend(&part.channels);
            return Term::Call(PartId::From(state));
        }
        let Some((term, inner)) = self.inline[state].take() else { return Term::End };
        extent.include(inner);
        term
    }
}

impl Extent {
    fn include(&mut self, mut inner: Self) {
        self.height = self.height.max(inner.height);
        self.matches = self.matches.max(inner.matches);
        self.channels.append(&mut inner.channels);
    }
}
