//! The Scala name of everything in a system.

use indexmap::IndexMap;
use mpst_analysis::{State, System};

use super::{reserved, waits};
use crate::targets::{
    DefinitionId, Namer, RoleCode, Wiring, candidates, message_candidates, upper_camel,
};

/// Names of types. A value takes its type's name, with a lower-case first letter.
pub(super) struct Names<'a> {
    pub(super) roles: Vec<RoleNames>,
    /// The payload types that need a class.
    pub(super) payloads: IndexMap<&'a str, String>,
    pub(super) messages: Vec<String>,
    pub(super) channels: Vec<String>,
}

pub(super) struct RoleNames {
    pub(super) name: String,
    /// What the others call their channels to it and from it.
    pub(super) to: String,
    pub(super) from: String,
    pub(super) definitions: IndexMap<DefinitionId, String>,
    /// By the loop's first state.
    pub(super) loops: IndexMap<usize, String>,
}

impl<'a> Names<'a> {
    /// Roles, payloads and messages claim their names first, since the user chose those.
    pub(super) fn new(system: &System, wiring: &Wiring<'a>, roles_code: &[RoleCode]) -> Self {
        let mut namer = Namer::new(reserved::is_reserved_type);
        if system.roles.iter().any(waits::are_used_by) {
            waits::NAMES.iter().for_each(|&name| drop(namer.claim(&[name.to_owned()])));
        }
        let role = |name: &str| {
            let mut candidates = candidates(name, "Role");
            candidates.retain(|candidate| reserved::suits_a_function(candidate));
            namer.claim(&candidates)
        };
        let roles: Vec<String> = system.roles.iter().map(|it| &*it.name).map(role).collect();
        let mut payloads = IndexMap::new();
        let types = wiring.messages.keys().flat_map(|message| message.payload);
        for name in types.filter(|name| reserved::built_in(name).is_none()) {
            payloads.entry(&**name).or_insert_with(|| namer.claim(&candidates(name, "Payload")));
        }
        let messages =
            wiring.messages.keys().map(|it| namer.claim(&message_candidates(it))).collect();
        let channels = wiring.channels.iter().map(|channel| {
            namer.claim(&[format!("{}To{}", roles[channel.sender], roles[channel.receiver])])
        });
        let channels = channels.collect();
        let roles = roles.into_iter().zip(&system.roles).zip(roles_code);
        let roles =
            roles.map(|((name, role), code)| RoleNames::new(name, &role.states, code, &mut namer));
        Self { roles: roles.collect(), payloads, messages, channels }
    }
}

impl RoleNames {
    fn new(name: String, states: &[State], code: &RoleCode, namer: &mut Namer) -> Self {
        let mut claim = |candidate: String| namer.claim(&[candidate]);
        let (to, from) = (claim(format!("To{name}")), claim(format!("From{name}")));
        let loops = code.loops.iter().map(|&start| (start, claim(format!("{name}Loop")))).collect();
        // Names use labels, since a number would be more likely to change with the protocol.
        let label =
            |state: usize, branch: usize| upper_camel(&states[state].branches()[branch].label);
        let definition = |&id: &DefinitionId| match id {
            DefinitionId::Role => (id, name.clone()),
            DefinitionId::Match { state, branch } => {
                (id, claim(format!("{name}On{}", label(state, branch))))
            }
            DefinitionId::From(state) => (id, claim(format!("{name}At{}", label(state, 0)))),
        };
        let definitions = code.definitions.keys().map(definition).collect();
        Self { name, to, from, definitions, loops }
    }
}
