//! The `[trace]` table: how to read the logs of services.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A part of an event.
#[derive(Clone, Debug, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Field {
    /// The run of the protocol that the event belongs to.
    Session,
    /// The role that acts.
    Role,
    /// What the role does.
    Action,
    /// The role that it sends to, receives from, times out on or finds to have crashed.
    Peer,
    /// The label of the message.
    Label,
    /// When it happened, by the clock of its role. An event need not say.
    Time,
}

/// What a role does in an event.
#[derive(Clone, Debug, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Action {
    /// It sends a message.
    Send,
    /// It receives a message.
    Receive,
    /// It notices that a peer has crashed.
    Detect,
    /// It crashes.
    Crash,
    /// It stops waiting for a peer.
    Timeout,
    /// It drops a message that came after its time-out.
    Discard,
    /// The line is no event, though it looks like one.
    Ignore,
}

/// Where a JSON record has a field: its keys and list indices, with dots between them.
/// A dot may also be part of a key.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct FieldPath(pub String);

/// How `mpst-lsp trace` reads a log.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct TraceSettings {
    /// Where a line has the fields that are not under their own names.
    pub fields: BTreeMap<Field, FieldPath>,
    /// The role for each name of a service.
    pub roles: BTreeMap<String, String>,
    /// The action for each of a log's own words.
    pub actions: BTreeMap<String, Action>,
    /// The label for each of a log's own names of a message.
    pub labels: BTreeMap<String, String>,
}

impl TraceSettings {
    /// Lets the keys that `other` states win.
    pub(super) fn merge(&mut self, other: Self) {
        self.fields.extend(other.fields);
        self.roles.extend(other.roles);
        self.actions.extend(other.actions);
        self.labels.extend(other.labels);
    }
}

/// Reads the settings from a table. By itself, serde would take a list too.
pub(super) fn table<'de, D: Deserializer<'de>>(toml: D) -> Result<TraceSettings, D::Error> {
    struct Table;

    impl<'de> Visitor<'de> for Table {
        type Value = TraceSettings;

        fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
            out.write_str("a table")
        }

        fn visit_map<A: MapAccess<'de>>(self, table: A) -> Result<TraceSettings, A::Error> {
            TraceSettings::deserialize(MapAccessDeserializer::new(table))
        }
    }

    toml.deserialize_map(Table)
}

impl Field {
    /// Every field.
    pub const ALL: &[Self] =
        &[Self::Session, Self::Role, Self::Action, Self::Peer, Self::Label, Self::Time];

    /// What `mpst.toml` calls it.
    pub fn name(self) -> &'static str {
        ["session", "role", "action", "peer", "label", "time"][self as usize]
    }
}

impl TryFrom<String> for FieldPath {
    type Error = &'static str;

    fn try_from(path: String) -> Result<Self, Self::Error> {
        if path.is_empty() {
            return Err("a path must name a key, such as `attributes.rpc.method`");
        }
        Ok(Self(path))
    }
}
