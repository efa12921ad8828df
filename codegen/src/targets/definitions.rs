//! Cuts a role's state machine into definitions that call each other. Each state is in one of them,
//! so the code grows with the machine, not with its paths.

use std::collections::BTreeSet;

use indexmap::IndexMap;
use mpst_analysis::{Action, Branch, DepthFirstSearch, State, System};

use super::Wiring;
use super::loop_nesting::is_reducible;

/// A term that is nested this deeply becomes a definition, to keep the code readable and recursion
/// on it bounded.
const MAX_HEIGHT: usize = 8;
/// A term also becomes a definition if it leads through this many `Match` definitions. Scala's
/// compiler expands those, in time that grows exponentially with their number.
const MAX_MATCHES: usize = 4;

/// A piece of a role's code, in no particular language. Channels and messages are indices into the
/// [`Wiring`], and a loop is identified by its first state.
pub(super) enum Term {
    End,
    Call(DefinitionId),
    /// Goes to the start of a loop.
    Repeat(usize),
    /// A loop, with its body.
    Loop(usize, Box<Term>),
    /// Sends one of these messages.
    Send(Vec<Outgoing>),
    /// Waits for one of these senders. If there are several, a message that is first in its queue
    /// but not among the sender's `messages` stays there for a later wait.
    Receive {
        senders: Vec<Incoming>,
        /// Whether the role ends here if the session is over first.
        may_end: bool,
    },
    /// Goes on according to the message that has been received.
    Match {
        channel: usize,
        branches: Vec<(usize, Term)>,
    },
}

/// A message that a role may send, and what it does then.
pub(super) struct Outgoing {
    pub(super) state: usize,
    pub(super) channel: usize,
    pub(super) message: usize,
    pub(super) then: Term,
}

/// What a wait accepts from one sender.
pub(super) struct Incoming {
    pub(super) state: usize,
    pub(super) channel: usize,
    /// Empty, if only the sender's crash is awaited.
    pub(super) messages: Vec<usize>,
    /// What follows the message. If there are several, this calls a `Match` definition.
    pub(super) then: Term,
    pub(super) crash: Option<Term>,
    pub(super) timeout: Option<Term>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum DefinitionId {
    /// All that the role does.
    Role,
    /// What it does with the message that it has received in `state` from the peer of `branch`,
    /// which is the first with that peer.
    Match { state: usize, branch: usize },
    /// What it does from this state on, if several states lead there or the term is too deep.
    From(usize),
}

pub(super) struct Definition {
    pub(super) body: Term,
    /// The channels that it uses, also through its calls.
    pub(super) channels: BTreeSet<usize>,
}

/// The code of one role.
pub(super) struct RoleCode {
    /// In the order in which a run meets them.
    pub(super) definitions: IndexMap<DefinitionId, Definition>,
    /// The first state of each loop.
    pub(super) loops: Vec<usize>,
    /// The style that was asked for, or `Calls` if a loop can be entered in its middle.
    pub(super) style: LoopStyle,
}

/// How the loops of a machine are written.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LoopStyle {
    /// Each loop is written where it is reached.
    Inline,
    /// Each loop is a definition of its own.
    Separate,
    /// There are no loops. Definitions call each other recursively instead.
    Calls,
}

/// The size of a term and the channels that it uses, with all the terms inside it.
#[derive(Default)]
struct Summary {
    height: usize,
    matches: usize,
    channels: BTreeSet<usize>,
}

struct Builder<'a> {
    wiring: &'a Wiring<'a>,
    role: usize,
    states: &'a [State],
    search: &'a DepthFirstSearch,
    style: LoopStyle,
    /// The term of each state with a single predecessor, until it is moved into the predecessor's.
    inline: Vec<Option<(Term, Summary)>>,
    definitions: IndexMap<DefinitionId, Definition>,
    every_channel: BTreeSet<usize>,
}

impl RoleCode {
    pub(super) fn new<'a>(
        system: &'a System,
        wiring: &'a Wiring<'a>,
        role: usize,
        style: LoopStyle,
    ) -> Self {
        let states = &system.roles[role].states;
        // Taking the last branch first makes the reverse postorder the order of the text.
        let successors = |state: usize| states[state].branches().iter().rev().map(|it| it.next);
        let search = DepthFirstSearch::new(states.len(), successors);
        let style = if is_reducible(&search) { style } else { LoopStyle::Calls };
        let channels =
            |state: &'a State| state.branches().iter().map(|it| wiring.channel(role, state, it));
        let mut builder = Builder {
            wiring,
            role,
            states,
            search: &search,
            style,
            inline: states.iter().map(|_| None).collect(),
            definitions: IndexMap::new(),
            every_channel: states.iter().flat_map(channels).collect(),
        };
        search.postorder().iter().for_each(|&state| builder.build(state));
        let mut summary = Summary::default();
        let body = builder.take(0, &mut summary);
        builder
            .definitions
            .insert(DefinitionId::Role, Definition { body, channels: summary.channels });
        builder.definitions.reverse();
        let starts = search.postorder().iter().rev().copied();
        let starts = starts.filter(|&state| {
            style != LoopStyle::Calls && !search.back_edges_into(state).is_empty()
        });
        Self { definitions: builder.definitions, loops: starts.collect(), style }
    }
}

impl<'a> Builder<'a> {
    fn build(&mut self, state: usize) {
        let mut summary = Summary::default();
        let mut body = match &self.states[state] {
            State::End => return,
            State::Send(action) => self.send(state, action, &mut summary),
            State::Receive(action) => self.receive(state, action, &mut summary),
        };
        summary.height += 1;
        let mut callers = self.search.forward_edges_into(state).len();
        match self.search.back_edges_into(state).len() {
            0 => {}
            back_edges if self.style == LoopStyle::Calls => callers += 1 + back_edges,
            _ => {
                callers += usize::from(self.style == LoopStyle::Separate);
                body = Term::Loop(state, Box::new(body));
            }
        }
        let is_long =
            state != 0 && (summary.height >= MAX_HEIGHT || summary.matches >= MAX_MATCHES);
        if callers > 1 || is_long {
            self.definitions
                .insert(DefinitionId::From(state), Definition { body, channels: summary.channels });
        } else {
            self.inline[state] = Some((body, summary));
        }
    }

    fn send(&mut self, state: usize, action: &'a Action, summary: &mut Summary) -> Term {
        let outgoing = |branch: &'a Branch| {
            let message = self.wiring.message(branch)?;
            let channel = self.channel(state, branch, summary);
            let then = self.after(state, branch.next, summary);
            Some(Outgoing { state, channel, message, then })
        };
        Term::Send(action.branches.iter().filter_map(outgoing).collect())
    }

    fn receive(&mut self, state: usize, action: &'a Action, summary: &mut Summary) -> Term {
        let mut by_peer = IndexMap::new();
        for (index, branch) in action.branches.iter().enumerate() {
            let id = DefinitionId::Match { state, branch: index };
            by_peer.entry(branch.peer).or_insert((id, Vec::new())).1.push(branch);
        }
        let incoming = |(id, branches): (_, Vec<_>)| self.incoming(state, id, &branches, summary);
        let senders = by_peer.into_values().map(incoming).collect();
        Term::Receive { senders, may_end: action.may_end }
    }

    /// Builds the `branches` of `state` that share one peer. If they need a definition, it gets
    /// `id`.
    fn incoming(
        &mut self,
        state: usize,
        id: DefinitionId,
        branches: &[&'a Branch],
        summary: &mut Summary,
    ) -> Incoming {
        let channel = self.channel(state, branches[0], summary);
        let crash = branches.iter().find(|branch| branch.is_crash());
        let crash = crash.map(|branch| self.after(state, branch.next, summary));
        let timeout = branches.iter().find(|branch| branch.is_timeout());
        let timeout = timeout.map(|branch| self.after(state, branch.next, summary));
        let mut inner = Summary::default();
        let mut branches: Vec<(usize, Term)> = branches
            .iter()
            .filter_map(|it| {
                Some((self.wiring.message(it)?, self.after(state, it.next, &mut inner)))
            })
            .collect();
        let messages = branches.iter().map(|&(message, _)| message).collect();
        let then = if branches.len() > 1 {
            let definition = Definition {
                body: Term::Match { channel, branches },
                channels: inner.channels.clone(),
            };
            self.definitions.insert(id, definition);
            (inner.height, inner.matches) = (0, inner.matches + 1);
            Term::Call(id)
        } else {
            branches.pop().map_or(Term::End, |(_, only)| only)
        };
        summary.include(inner);
        Incoming { state, channel, messages, then, crash, timeout }
    }

    /// The channel of `branch`, which is noted in `summary`.
    fn channel(&self, state: usize, branch: &Branch, summary: &mut Summary) -> usize {
        let channel = self.wiring.channel(self.role, &self.states[state], branch);
        summary.channels.insert(channel);
        channel
    }

    /// The term for going from `state` to `next`.
    fn after(&mut self, state: usize, next: usize, summary: &mut Summary) -> Term {
        if !self.search.is_back_edge(state, next) {
            return self.take(next, summary);
        }
        if self.style != LoopStyle::Calls {
            return Term::Repeat(next);
        }
        // That definition is not built yet, so its channels are unknown. Passing all is enough.
        summary.channels.extend(&self.every_channel);
        Term::Call(DefinitionId::From(next))
    }

    fn take(&mut self, state: usize, summary: &mut Summary) -> Term {
        if let Some(definition) = self.definitions.get(&DefinitionId::From(state)) {
            summary.channels.extend(&definition.channels);
            return Term::Call(DefinitionId::From(state));
        }
        let Some((term, inner)) = self.inline[state].take() else { return Term::End };
        summary.include(inner);
        term
    }
}

impl Summary {
    fn include(&mut self, mut inner: Self) {
        self.height = self.height.max(inner.height);
        self.matches = self.matches.max(inner.matches);
        self.channels.append(&mut inner.channels);
    }
}
