//! The Scala name of everything in a system.

use indexmap::IndexMap;
use mpst_analysis::{State, System};

use super::words;
use crate::plan::{Message, Namer, Outline, PartId, Wiring, upper_camel};

/// Names of types. A value takes its type's name, with a small first letter.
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
    pub(super) parts: IndexMap<PartId, String>,
    /// By the loop's first state.
    pub(super) loops: IndexMap<usize, String>,
}

impl<'a> Names<'a> {
    /// What the user has named is served first, so that it keeps its name where it can.
    pub(super) fn new(system: &System, wiring: &Wiring<'a>, outlines: &[Outline]) -> Self {
        let mut namer = Namer::new(words::is_reserved_type);
        let role = |name: &str| {
            let mut wishes = wishes(name, "Role");
            wishes.retain(|wish| words::suits_a_function(wish));
            namer.claim(&wishes)
        };
        let roles: Vec<String> = system.roles.iter().map(|it| &*it.name).map(role).collect();
        let mut payloads = IndexMap::new();
        let types = wiring.messages.keys().flat_map(|message| message.payload);
        for name in types.filter(|name| words::built_in(name).is_none()) {
            payloads.entry(&**name).or_insert_with(|| namer.claim(&wishes(name, "Payload")));
        }
        let messages = wiring.messages.keys().map(|it| namer.claim(&message_wishes(it))).collect();
        let channels = wiring.channels.iter().map(|channel| {
            namer.claim(&[format!("{}To{}", roles[channel.sender], roles[channel.receiver])])
        });
        let channels = channels.collect();
        let roles = roles.into_iter().zip(&system.roles).zip(outlines);
        let roles = roles
            .map(|((name, role), outline)| RoleNames::new(name, &role.states, outline, &mut namer));
        Self { roles: roles.collect(), payloads, messages, channels }
    }
}

impl RoleNames {
    fn new(name: String, states: &[State], outline: &Outline, namer: &mut Namer) -> Self {
        let mut claim = |wish: String| namer.claim(&[wish]);
        let (to, from) = (claim(format!("To{name}")), claim(format!("From{name}")));
        let loops =
            outline.loops.iter().map(|&start| (start, claim(format!("{name}Loop")))).collect();
        // A label outlasts a change to the protocol better than a number does.
        let first = |state: usize| upper_camel(&states[state].branches()[0].label);
        let part = |&id: &PartId| match id {
            PartId::Role => (id, name.clone()),
            PartId::Match(state) => (id, claim(format!("{name}On{}", first(state)))),
            PartId::From(state) => (id, claim(format!("{name}At{}", first(state)))),
        };
        let parts = outline.parts.keys().map(part).collect();
        Self { name, to, from, parts, loops }
    }
}

/// The name itself, and then the name with its kind: `Int`, `IntRole`; `Message200`.
fn wishes(name: &str, kind: &str) -> Vec<String> {
    match upper_camel(name) {
        name if name.starts_with(char::is_alphabetic) => vec![name.clone(), name + kind],
        name if name.is_empty() => vec![format!("Unnamed{kind}")],
        name => vec![format!("{kind}{name}")],
    }
}

/// Where a label is taken, its payload tells it from the other.
fn message_wishes(message: &Message<'_>) -> Vec<String> {
    let mut wishes = wishes(message.label, "Message");
    let payload = upper_camel(&message.payload.join(" "));
    if !payload.is_empty() && payload != wishes[0] {
        wishes.insert(1, format!("{}{payload}", wishes[0]));
    }
    wishes
}
