//! Converts between interned machines and the public [`System`], in which each transition has its
//! own copy of its names.

use super::{LocalState, LocalTransition, LocalType, Machine, Session, StateKind};
use crate::graph::{self, Manner};
use crate::limits::{Limit, Meter};
use crate::resolve::interner::{Message, Names, Symbol};
use crate::{Action, Branch, Request, Role, Sizes, State, System};

/// About how many bytes a transition and a payload type take, beside their names.
const TRANSITION_SIZE: usize = 160;
const TYPE_SIZE: usize = 56;

/// Takes from `meter` what writing out `machines` would cost.
pub(crate) fn pay_for_export(
    names: &Names,
    machines: &[Machine],
    meter: &Meter,
) -> Result<(), Limit> {
    let states = machines.iter().flat_map(|machine| &machine.states);
    states.flat_map(|state| &state.transitions).try_for_each(|transition| {
        let Message { label, payload } = transition.edge.message;
        let types: usize = names.types(payload).map(|name| TYPE_SIZE + name.len()).sum();
        meter.spend(Limit::ExportSize, TRANSITION_SIZE + names.text(label).len() + types)
    })
}

impl Session {
    /// The same machines with their names spelled out.
    pub(crate) fn export(&self, names: &Names) -> System {
        let state = |state: &LocalState| {
            let Some(&LocalTransition { peer, .. }) = state.transitions.first() else {
                return State::End;
            };
            let branches = state.transitions.iter();
            let branches = branches.map(|it| Branch::new(names, it));
            let action = Action { peer, may_end: state.may_end, branches: branches.collect() };
            if state.kind == StateKind::Send { State::Send(action) } else { State::Receive(action) }
        };
        let roles = self.roles.iter().map(|local| Role {
            name: local.role.clone(),
            member: local.member.clone(),
            reliable: local.is_reliable,
            passive: local.is_passive,
            states: local.states.iter().map(state).collect(),
            undecided: Vec::new(),
        });
        let (sizes, separator) = (Sizes::new(), "_".to_owned());
        let (name, has_global) = (self.name.clone(), self.has_global);
        System {
            name,
            roles: roles.collect(),
            sizes,
            separator,
            connects: Default::default(),
            has_global,
            has_fixed_sizes: false,
        }
    }

    /// The inverse of [`Self::export`]. Its messages can be compared only with each other.
    pub(crate) fn intern(system: &System) -> Self {
        Self::intern_among(system, &mut Names::new())
    }

    pub(super) fn intern_among(system: &System, names: &mut Names) -> Self {
        let mut transition = |branch: &Branch| {
            let mut message = |label: &str, types: &[String]| {
                let types: Vec<_> = types.iter().map(|name| names.symbol(name)).collect();
                Message { label: names.symbol(label), payload: names.payload(&types) }
            };
            let (message, manner) = match (branch.timeout, &branch.on) {
                (Some(time), _) => (Message::bare(Symbol::TIMEOUT), Manner::Late(time)),
                (None, on) => {
                    let request = on
                        .as_ref()
                        .map(|it| graph::Request { message: message(&it.label, &it.payload) });
                    (
                        message(&branch.label, &branch.payload),
                        request.map_or(Manner::Plain, Manner::Requested),
                    )
                }
            };
            let Branch { peer, next, location, .. } = *branch;
            LocalTransition { peer, message, manner, next, location }
        };
        let mut state = |state: &State| {
            let transitions = state.branches().iter().map(&mut transition).collect();
            LocalState { kind: state.kind(), may_end: state.may_end(), transitions }
        };
        let roles = system.roles.iter().map(|role| LocalType {
            role: role.name.clone(),
            member: role.member.clone(),
            is_reliable: role.reliable,
            is_passive: role.passive,
            states: role.states.iter().map(&mut state).collect(),
        });
        Self { name: system.name.clone(), roles: roles.collect(), has_global: system.has_global }
    }
}

impl Branch {
    pub(crate) fn new(names: &Names, transition: &LocalTransition) -> Self {
        let &LocalTransition { peer, message, manner, next, location } = transition;
        let spell = |it: Message| {
            (names.text(it.label).to_owned(), names.types(it.payload).map(str::to_owned).collect())
        };
        let (timeout, on) = match manner {
            Manner::Plain => (None, None),
            Manner::Late(time) => (Some(time), None),
            Manner::Requested(request) => {
                let (label, payload) = spell(request.message);
                (None, Some(Box::new(Request { label, payload })))
            }
        };
        let (label, payload) = spell(message);
        Self { peer, label, payload, next, location, timeout, on }
    }
}
