//! From one text to the events in it.
//!
//! An object is an event if it has an action. Otherwise it may wrap some, as the records of Docker,
//! journald and Loki do, so its lists and strings are searched. An event that lacks a field takes it
//! from what wraps it.

use std::borrow::Cow;
use std::hash::BuildHasher;

use anstream::adapter::strip_str;
use jiter::JsonValue;
use memchr::memmem::Finder;
use mpst_analysis::Event;
use mpst_workspace::trace::{Action, Field, TraceSettings};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::json::{self, Piece};
use super::opentelemetry::{self, Exported};
use super::time::{self, Time};
use super::unread::{self, Format, Unread};

const ACTIONS: [(&str, Action); 6] = [
    ("send", Action::Send),
    ("receive", Action::Receive),
    ("detect", Action::Detect),
    ("crash", Action::Crash),
    ("timeout", Action::Timeout),
    ("discard", Action::Discard),
];
/// How many times over an event may be wrapped in a string.
const MOST_STRINGS: usize = 3;

#[derive(Clone, Copy)]
pub(super) struct LoggedEvent<'a> {
    /// Empty if there is none.
    pub(super) session: &'a str,
    pub(super) role: &'a str,
    pub(super) event: Event<&'a str>,
    pub(super) time: Option<Time>,
    /// Of a record that an exporter may send twice.
    pub(super) fingerprint: Option<u64>,
}

/// What a part of a text turns out to be.
pub(super) enum Record<'a> {
    Event(LoggedEvent<'a>),
    Unread(Unread),
    Other,
}

/// Takes a record, and the offset in the text at which it starts.
type Take<'f> = &'f mut dyn FnMut(usize, Record<'_>);

/// For each field, the paths at which it is looked for, in order.
type Paths = Vec<Vec<String>>;

/// The text of each field but the time, where there is one.
type Fields<'a> = [Option<Cow<'a, str>>; Field::Time as usize];

pub(super) struct Decoder {
    pub(super) settings: TraceSettings,
    plain: Paths,
    exported: Paths,
    /// The field and the rank of each plain path, unless one of them may lead into an object.
    top_keys: FxHashMap<String, (Field, usize)>,
    /// Finds the last key of the action's path.
    action_key: Finder<'static>,
}

/// An object, and what it is inside.
#[derive(Clone, Copy)]
struct Scope<'a> {
    object: &'a JsonValue<'a>,
    paths: &'a Paths,
    outer: Option<&'a Scope<'a>>,
    /// The whole text, and where in it the object starts, or the string that holds it.
    text: &'a str,
    offset: usize,
    strings: usize,
    /// The time that a prefix or a wrapper gives.
    time: Option<Time>,
    /// The record of OpenTelemetry's that this is, or is inside.
    exported: Option<&'a JsonValue<'a>>,
}

impl Decoder {
    pub(super) fn new(settings: TraceSettings) -> Self {
        let paths = |usual: fn(Field) -> Vec<String>| {
            let given = |field| settings.fields.get(field).map(|path| vec![path.0.clone()]);
            Field::ALL.iter().map(|field| given(field).unwrap_or_else(|| usual(*field))).collect()
        };
        let plain: Paths = paths(|field| match field {
            Field::Time => time::USUAL_KEYS.map(String::from).into(),
            _ => vec![field.name().to_owned()],
        });
        let action_key = Finder::new(last_key(&plain[Field::Action as usize][0])).into_owned();
        let ranked = |(&field, paths): (&Field, &Vec<String>)| {
            paths.clone().into_iter().enumerate().map(move |(rank, path)| (path, (field, rank)))
        };
        let mut top_keys = FxHashMap::from_iter(Field::ALL.iter().zip(&plain).flat_map(ranked));
        if top_keys.keys().any(|path| path.contains('.')) || top_keys.len() < plain.concat().len() {
            top_keys.clear();
        }
        Self { plain, exported: paths(opentelemetry::usual_paths), top_keys, action_key, settings }
    }

    /// Where a plain line has `field`.
    pub(super) fn path(&self, field: Field) -> &str {
        &self.plain[field as usize][0]
    }

    /// Passes on each record of `text`. One without any event or fault gives a single other one.
    pub(super) fn decode(&self, text: &str, take: Take<'_>) {
        if self.is_plain_event(text, take) {
            return;
        }
        let (object, paths) = (&JsonValue::Null, &self.plain);
        let (outer, offset, strings, time, exported) = Default::default();
        let scope = Scope { object, paths, outer, text, offset, strings, time, exported };
        if !self.in_text(text, &scope, take) {
            let names = |field| text.contains(last_key(self.path(field)));
            let has_all_keys = || names(Field::Action) && self.own_keys(text.split('"')) >= 4;
            let is_missed = (self.has_action(text) && (names(Field::Role) || names(Field::Peer)))
                || has_all_keys();
            let why = || Format::of_line(text).map_or(Unread::Elsewhere, Unread::In);
            take(0, if is_missed { Record::Unread(why()) } else { Record::Other });
        }
    }

    /// Passes on `text` if it is an event whose fields are all at its top. Most lines are, and this
    /// takes half the time of the search below.
    fn is_plain_event(&self, text: &str, take: Take<'_>) -> bool {
        if self.top_keys.is_empty() {
            return false;
        }
        let (mut fields, mut times) = (Fields::default(), [None; time::USUAL_KEYS.len()]);
        let picked = json::pick(
            text,
            |key| self.top_keys.get(key),
            |&(field, rank), value| match field {
                Field::Time => times[rank] = self.time(&value),
                _ => fields[field as usize] = Some(value),
            },
        );
        let action = picked.and_then(|()| self.action(fields[Field::Action as usize].as_deref()?));
        let time = times.into_iter().flatten().next();
        action.is_some_and(|action| {
            self.event(action, fields, (time, None), &mut |it| take(0, it)).is_ok()
        })
    }

    fn time(&self, text: &str) -> Option<Time> {
        time::parse(text, self.settings.fields.contains_key(&Field::Time))
    }

    /// This and the other `in_…` methods say whether they have passed on anything.
    fn in_text(&self, text: &str, outer: &Scope<'_>, take: Take<'_>) -> bool {
        let (mut has_any, mut unread, mut prefix) = (false, None, None);
        json::pieces(text, |piece| match piece {
            Piece::Json(value) => {
                let time = prefix.and_then(time::in_prefix).or(outer.time);
                has_any |= self.in_value(&value, true, &Scope { time, ..*outer }, take);
            }
            Piece::Text(text) => {
                prefix = Some(text);
                unread = unread.or_else(|| self.flaw(text, outer.strings == 0));
            }
        });
        unread.into_iter().for_each(|why| take(outer.offset, Record::Unread(why)));
        has_any || unread.is_some()
    }

    /// Why `text`, which is not JSON, may have been an event. Other records often quote some JSON
    /// and cut it short, so in a string the start of an object counts only with keys of ours.
    fn flaw(&self, text: &str, is_line: bool) -> Option<Unread> {
        // UTF-16 without a byte-order mark has a zero beside each letter.
        let text =
            if text.contains('\0') { text.replace('\0', "").into() } else { Cow::from(text) };
        let is_prose =
            || !text.contains(['"', '\'', '=']) && !text.contains(last_key(self.path(Field::Role)));
        if self.has_action(&text) && !is_prose() {
            return Some(Format::of_text(&text).map_or(Unread::NotJson, Unread::In));
        }
        let opens = |(at, _)| text[at + 1..].trim_ascii_start().starts_with('"');
        let is_begun =
            || text.match_indices('{').any(opens) || text.split_whitespace().next() == Some("{");
        let has_keys = || self.own_keys(text.split('"')) >= 2;
        let is_control = |it: char| it.is_control() && !it.is_ascii_whitespace();
        if is_line && text.contains(char::REPLACEMENT_CHARACTER) && text.contains(is_control) {
            return Some(Unread::NotText);
        }
        (is_begun() && (is_line || has_keys())).then_some(Unread::NotJson)
    }

    /// How many of `keys` are those of an event, in any letter case.
    fn own_keys<'k>(&self, keys: impl Iterator<Item = &'k str>) -> usize {
        let fields = &Field::ALL[..Field::Time as usize];
        let own =
            |key: &&str| fields.iter().any(|&it| key.eq_ignore_ascii_case(last_key(self.path(it))));
        keys.filter(own).count()
    }

    fn has_action(&self, text: &str) -> bool {
        let mut words = unread::values_of(&self.action_key, text);
        words.any(|word| self.action(word).is_some_and(|it| !matches!(it, Action::Ignore)))
    }

    /// An object can be an event only if it `stands_alone`, in a text or in a list. Under a key it
    /// is more likely a part of one, whose other fields we would miss.
    fn in_value(
        &self,
        value: &JsonValue<'_>,
        stands_alone: bool,
        outer: &Scope<'_>,
        take: Take<'_>,
    ) -> bool {
        match value {
            JsonValue::Object(_) if stands_alone => {
                let offset = json::offset_in(outer.text, value).unwrap_or(outer.offset);
                let (paths, outer) = (&self.plain, outer);
                self.in_object(
                    &Scope { object: value, paths, offset, outer: Some(outer), ..*outer },
                    take,
                )
            }
            JsonValue::Object(_) => self.in_fields(value, outer, take),
            JsonValue::Array(items) => self.in_list(items, outer, take),
            JsonValue::Str(text) if outer.strings < MOST_STRINGS => self.in_text(
                &uncoloured(text),
                &Scope { strings: outer.strings + 1, ..*outer },
                take,
            ),
            _ => false,
        }
    }

    /// Some stores keep a line under two keys, so an event that an earlier key had is left out.
    fn in_fields(&self, object: &JsonValue<'_>, outer: &Scope<'_>, take: Take<'_>) -> bool {
        let (mut has_any, mut seen) = (false, FxHashMap::default());
        for (index, (_, inner)) in json::entries(object).iter().enumerate() {
            has_any |= self.in_value(inner, false, outer, &mut |offset, record| {
                if let Record::Event(LoggedEvent { session, event, .. }) = record
                    && *seen.entry(FxBuildHasher.hash_one((session, event))).or_insert(index)
                        < index
                {
                    return;
                }
                take(offset, record);
            });
        }
        has_any
    }

    fn in_list(&self, items: &[JsonValue<'_>], outer: &Scope<'_>, take: Take<'_>) -> bool {
        // journald writes a line that has colours as a list of its bytes.
        let byte = |item: &JsonValue<'_>| match *item {
            JsonValue::Int(number) => u8::try_from(number).ok(),
            _ => None,
        };
        if let Some(bytes) = items.iter().map(byte).collect::<Option<Vec<u8>>>() {
            let line = JsonValue::Str(String::from_utf8_lossy(&bytes));
            return self.in_value(&line, false, outer, take);
        }
        // Loki pairs each line with its time.
        let time = items.first().and_then(|first| time::parse(&json::text(first)?, false));
        let outer = &Scope { time: time.or(outer.time), ..*outer };
        items.iter().filter(|item| self.in_value(item, true, outer, take)).count() > 0
    }

    fn in_object(&self, scope: &Scope<'_>, take: Take<'_>) -> bool {
        let word = scope.own(Field::Action);
        match word.as_deref().and_then(|word| self.action(word)) {
            Some(Action::Ignore) => take(scope.offset, Record::Other),
            Some(action) => {
                let fields = std::array::from_fn(|index| scope.nearest(Field::ALL[index]));
                let mut times = scope.outwards().flat_map(|scope| scope.values(Field::Time));
                let time = times.find_map(|text| self.time(&text)).or(scope.time);
                let stamp = (time, time.and(scope.exported).map(opentelemetry::fingerprint));
                if let Err(field) =
                    self.event(action, fields, stamp, &mut |it| take(scope.offset, it))
                {
                    take(scope.offset, Record::Unread(Unread::Lacks(field)));
                }
            }
            None => return self.in_wrapper(scope, word.is_some(), take),
        }
        true
    }

    fn in_wrapper(&self, scope: &Scope<'_>, has_unknown_action: bool, take: Take<'_>) -> bool {
        if let Some(records) = opentelemetry::records(scope.object) {
            for Exported { object, time } in &records {
                let offset = json::offset_in(scope.text, object).unwrap_or(scope.offset);
                let (paths, exported, time) = (&self.exported, Some(object), *time);
                let record = Scope { object, paths, offset, time, exported, ..*scope };
                if !self.in_object(&record, take) {
                    take(offset, Record::Other);
                }
            }
            return !records.is_empty();
        }
        if self.in_value(scope.object, false, scope, take) {
            return true;
        }
        let has = |field| scope.own(field).is_some();
        let entries = json::entries(scope.object);
        let is_action = |value| json::text(value).is_some_and(|it| self.action(&it).is_some());
        let why = if has_unknown_action && has(Field::Role) && has(Field::Peer) {
            Unread::Lacks(Field::Action)
        } else if self.own_keys(entries.iter().map(|(key, _)| &**key)) >= 3
            && entries.iter().any(|(_, value)| is_action(value))
        {
            Unread::Elsewhere
        } else if has(Field::Role) && has(Field::Peer) && has(Field::Label) {
            Unread::Lacks(Field::Action)
        } else {
            return false;
        };
        take(scope.offset, Record::Unread(why));
        true
    }

    fn action(&self, word: &str) -> Option<Action> {
        let usual = || ACTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        self.settings.actions.get(word).or_else(|| Some(&usual()?.1)).copied()
    }

    /// Fails with a field that is missing.
    fn event(
        &self,
        action: Action,
        [session, role, _, peer, label]: Fields<'_>,
        (time, fingerprint): (Option<Time>, Option<u64>),
        take: &mut impl FnMut(Record<'_>),
    ) -> Result<(), Field> {
        let TraceSettings { roles, labels, .. } = &self.settings;
        let [role, peer] = [(Field::Role, &role), (Field::Peer, &peer)].map(|(field, name)| {
            let name = name.as_deref().filter(|name| !name.is_empty()).ok_or(field)?;
            Ok::<_, Field>(roles.get(name).map_or(name, String::as_str))
        });
        let label = label.as_deref().map(|it| labels.get(it).map_or(it, String::as_str));
        let (role, label) = (role?, label.ok_or(Field::Label));
        let event = match action {
            Action::Send => Event::Send { role, peer: peer?, label: label? },
            Action::Receive => Event::Receive { role, peer: peer?, label: label? },
            Action::Detect => Event::Detect { role, peer: peer? },
            Action::Crash => Event::Crash { role },
            Action::Timeout => Event::Timeout { role, peer: peer? },
            Action::Discard => Event::Discard { role, peer: peer?, label: label? },
            _ => return Err(Field::Action),
        };
        let mut session = session.unwrap_or_default();
        if is_trace_id(&session) {
            session.to_mut().make_ascii_lowercase();
        }
        take(Record::Event(LoggedEvent { session: &session, role, event, time, fingerprint }));
        Ok(())
    }
}

/// `text` without the escape sequences of a terminal.
pub(super) fn uncoloured(text: &str) -> Cow<'_, str> {
    if text.contains('\x1b') { strip_str(text).to_string().into() } else { text.into() }
}

fn last_key(path: &str) -> &str {
    path.rsplit('.').find(|key| !key.is_empty()).unwrap_or(path)
}

/// SDKs differ in the letter case in which they write these.
fn is_trace_id(session: &str) -> bool {
    session.len() == 32 && session.bytes().all(|byte| byte.is_ascii_hexdigit())
}

impl<'a> Scope<'a> {
    fn values(&self, field: Field) -> impl Iterator<Item = Cow<'a, str>> + use<'a> {
        let object = self.object;
        self.paths[field as usize].iter().filter_map(move |path| json::text_at(object, path))
    }

    fn own(&self, field: Field) -> Option<Cow<'a, str>> {
        self.values(field).next()
    }

    fn nearest(&self, field: Field) -> Option<Cow<'_, str>> {
        self.outwards().find_map(|scope| scope.own(field))
    }

    fn outwards(&self) -> impl Iterator<Item = &Scope<'_>> {
        std::iter::successors(Some(self), |scope| scope.outer)
    }
}
