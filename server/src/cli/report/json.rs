//! Writes JSON without holding all of it: a tree of values takes many times the size of its text.

use std::io::{self, Write};

use serde::ser::{Serialize, SerializeMap, Serializer};
use serde_json::Value;

pub(in crate::cli) fn write_json(value: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// An array whose items are made as they are written.
pub(in crate::cli) struct Array<I>(pub(in crate::cli) I);

impl<I: Iterator<Item: Serialize> + Clone> Serialize for Array<I> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.clone())
    }
}

/// An object with the fields of `head`, and then one more that may be long.
pub(in crate::cli) fn object(
    head: Value,
    key: &'static str,
    value: impl Serialize,
) -> impl Serialize {
    Object { head, key, value }
}

struct Object<T> {
    head: Value,
    key: &'static str,
    value: T,
}

impl<T: Serialize> Serialize for Object<T> {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        let mut fields = out.serialize_map(None)?;
        for (key, value) in self.head.as_object().into_iter().flatten() {
            fields.serialize_entry(key, value)?;
        }
        fields.serialize_entry(self.key, &self.value)?;
        fields.end()
    }
}
