//! The `[trace]` table: how to read the logs of services.

use std::collections::BTreeMap;
use std::fmt;

use serde::de::value::MapAccessDeserializer;
use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

/// A part of an event.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Field {
    Session,
    Role,
    Action,
    Peer,
    Label,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Action {
    Send,
    Receive,
    Detect,
    Crash,
}

/// Keys with dots between them. A dot may also be part of a key.
#[derive(Clone, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct FieldPath(pub(crate) String);

#[derive(Clone, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct TraceSettings {
    /// Where a line has the fields that are not under their own names.
    pub(crate) fields: BTreeMap<Field, FieldPath>,
    /// The role for each name of a service.
    pub(crate) roles: BTreeMap<String, String>,
    /// The action for each of a log's own words.
    pub(crate) actions: BTreeMap<String, Action>,
}

impl TraceSettings {
    /// Lets the keys that `other` states win.
    pub(super) fn merge(&mut self, other: Self) {
        self.fields.extend(other.fields);
        self.roles.extend(other.roles);
        self.actions.extend(other.actions);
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
    pub(crate) const ALL: [Self; 5] =
        [Self::Session, Self::Role, Self::Action, Self::Peer, Self::Label];

    pub(crate) fn name(self) -> &'static str {
        ["session", "role", "action", "peer", "label"][self as usize]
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
