//! Picks the fields of an event out of a JSON object, without building the rest of it.

use std::borrow::Cow;
use std::fmt;

use mpst_workspace::trace::{Field, TraceSettings};
use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

/// The keys under which an object holds many records: OpenTelemetry's export, and a simulated run.
const LISTS: [&str; 3] = ["resourceLogs", "resource_logs", "run"];

/// Where the fields are. Of two paths for one field, the earlier wins.
pub(super) struct Paths(Vec<(Field, String)>);

/// The values that an object has at those paths.
#[derive(Default)]
pub(super) struct Found<'de> {
    /// By field, the index of a path and the text there.
    values: [Option<(usize, Cow<'de, str>)>; Field::ALL.len()],
    /// Whether the object has one of the keys in [`LISTS`].
    pub(super) has_list: bool,
}

impl Paths {
    /// Each field is where `settings` say, or else where `usual` does.
    pub(super) fn new(settings: &TraceSettings, usual: impl Fn(Field) -> Vec<String>) -> Self {
        let paths = Field::ALL.iter().copied().flat_map(|field| {
            let paths = settings.fields.get(&field).map(|path| vec![path.0.clone()]);
            paths.unwrap_or_else(|| usual(field)).into_iter().map(move |path| (field, path))
        });
        Self(paths.collect())
    }

    pub(super) fn pick<'de, D: Deserializer<'de>>(
        &self,
        json: D,
        found: &mut Found<'de>,
    ) -> Result<(), D::Error> {
        let all = (1 << self.0.len()) - 1;
        json.deserialize_map(Picker {
            paths: self,
            at: Place { depth: 0, here: 0, below: all },
            found,
        })
    }
}

impl Found<'_> {
    pub(super) fn get(&self, field: Field) -> Option<&str> {
        self.values[field as usize].as_ref().map(|(_, text)| &**text)
    }
}

/// A set of paths, with a bit for each.
type PathSet = u32;

fn members(mut set: PathSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some(lowest)
    })
}

/// Where in an object a value is.
#[derive(Clone, Copy)]
struct Place {
    /// How many bytes of a path have been matched on the way here.
    depth: usize,
    /// The paths that end here, and those that go on.
    here: PathSet,
    below: PathSet,
}

/// Reads a value. It calls itself only as deep as a path goes, and serde_json limits that.
struct Picker<'a, 'de> {
    paths: &'a Paths,
    at: Place,
    found: &'a mut Found<'de>,
}

impl<'de> Picker<'_, 'de> {
    fn keep<E>(self, text: impl Fn() -> Cow<'de, str>) -> Result<(), E> {
        for index in members(self.at.here) {
            let value = &mut self.found.values[self.paths.0[index].0 as usize];
            if value.as_ref().is_none_or(|&(rival, _)| index <= rival) {
                *value = Some((index, text()));
            }
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Picker<'_, 'de> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Picker<'_, 'de> {
    type Value = ();

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<(), A::Error> {
        let Self { paths, at: parent, found } = self;
        while let Some(at) = object.next_key_seed(Key { paths, parent, found })? {
            if at.here | at.below == 0 {
                object.next_value::<IgnoredAny>()?;
            } else {
                object.next_value_seed(Picker { paths, at, found })?;
            }
        }
        Ok(())
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<(), E> {
        self.keep(|| text.into())
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.keep(|| text.to_owned().into())
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<(), E> {
        self.keep(|| number.to_string().into())
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<(), E> {
        self.keep(|| number.to_string().into())
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<(), E> {
        self.keep(|| number.to_string().into())
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<(), E> {
        self.keep(|| truth.to_string().into())
    }

    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, items: A) -> Result<(), A::Error> {
        IgnoredAny.visit_seq(items).map(drop)
    }
}

/// Reads a key, and gives the place of its value.
struct Key<'a, 'de> {
    paths: &'a Paths,
    parent: Place,
    found: &'a mut Found<'de>,
}

impl<'de> DeserializeSeed<'de> for Key<'_, 'de> {
    type Value = Place;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Place, D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_, '_> {
    type Value = Place;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Place, E> {
        let Place { depth, below, .. } = self.parent;
        let end = depth + key.len();
        let mut place = Place { depth: end + 1, here: 0, below: 0 };
        for index in members(below) {
            let path = self.paths.0[index].1.as_bytes();
            match path.get(end) {
                None if path[depth..] == *key.as_bytes() => place.here |= 1 << index,
                Some(b'.') if path[depth..end] == *key.as_bytes() => place.below |= 1 << index,
                _ => {}
            }
        }
        self.found.has_list |= depth == 0 && LISTS.contains(&key);
        Ok(place)
    }
}
