//! From one JSON text to the events in it.

use mpst_analysis::Event;
use mpst_workspace::trace::{Action, Field, TraceSettings};
use serde::Deserialize;
use serde_json::value::RawValue;

use super::fields::{Found, Paths};
use super::opentelemetry::{self, ResourceLogs};

const ACTIONS: [(&str, Action); 6] = [
    ("send", Action::Send),
    ("receive", Action::Receive),
    ("detect", Action::Detect),
    ("crash", Action::Crash),
    ("timeout", Action::Timeout),
    ("discard", Action::Discard),
];

/// What a line, or an item of a list, turns out to be.
pub(super) enum Record<'a> {
    /// The session is empty if there is none.
    Event {
        session: &'a str,
        event: Event<&'a str>,
    },
    /// It looks like an event, but this field is missing, or is an unknown action.
    Lacks(Field),
    Other,
}

/// An object that holds many records: OpenTelemetry's export, or a simulated run.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Lists<'a> {
    #[serde(default, borrow, alias = "resource_logs")]
    resource_logs: Vec<ResourceLogs<'a>>,
    #[serde(default, borrow)]
    run: Vec<&'a RawValue>,
}

pub(super) struct Decoder {
    pub(super) settings: TraceSettings,
    plain: Paths,
    exported: Paths,
}

impl Decoder {
    pub(super) fn new(settings: TraceSettings) -> Self {
        let plain = Paths::new(&settings, |field| vec![field.name().to_owned()]);
        let exported = Paths::new(&settings, opentelemetry::usual_paths);
        Self { settings, plain, exported }
    }

    /// Calls `take` for each record in `text`, with the part of `text` that it came from. Fails if
    /// `text` is neither an object nor a list.
    pub(super) fn decode<'t>(
        &self,
        text: &'t str,
        take: &mut impl FnMut(&'t str, Record<'_>),
    ) -> serde_json::Result<()> {
        if text.starts_with('[') {
            self.decode_items(serde_json::from_str(text)?, take);
            return Ok(());
        }
        let found = self.pick(text)?;
        let record = self.record(&found);
        let has_list = found.has_list && matches!(record, Record::Other);
        let Some(Lists { resource_logs, run }) =
            has_list.then(|| serde_json::from_str(text).ok()).flatten()
        else {
            take(text, record);
            return Ok(());
        };
        self.decode_items(run, take);
        for resource in resource_logs {
            for (text, record) in resource.records()? {
                let mut found = Found::default();
                self.exported.pick(&record, &mut found)?;
                take(text, self.record(&found));
            }
        }
        Ok(())
    }

    fn decode_items<'t>(
        &self,
        items: Vec<&'t RawValue>,
        take: &mut impl FnMut(&'t str, Record<'_>),
    ) {
        for text in items.into_iter().map(RawValue::get) {
            take(text, self.record(&self.pick(text).unwrap_or_default()));
        }
    }

    fn pick<'t>(&self, text: &'t str) -> serde_json::Result<Found<'t>> {
        let (mut json, mut found) = (serde_json::Deserializer::from_str(text), Found::default());
        self.plain.pick(&mut json, &mut found)?;
        json.end()?;
        Ok(found)
    }

    fn record<'a>(&'a self, found: &'a Found<'_>) -> Record<'a> {
        let Some(action) = found.get(Field::Action).and_then(|word| self.action(word)) else {
            let has_roles = found.get(Field::Role).and(found.get(Field::Peer)).is_some();
            return if has_roles { Record::Lacks(Field::Action) } else { Record::Other };
        };
        let session = found.get(Field::Session).unwrap_or_default();
        self.event(action, found)
            .map_or_else(Record::Lacks, |event| Record::Event { session, event })
    }

    fn action(&self, word: &str) -> Option<Action> {
        let usual = || ACTIONS.iter().find(|(name, _)| name.eq_ignore_ascii_case(word));
        self.settings.actions.get(word).or_else(|| Some(&usual()?.1)).copied()
    }

    fn event<'a>(&'a self, action: Action, found: &'a Found<'_>) -> Result<Event<&'a str>, Field> {
        let text = |field| found.get(field).ok_or(field);
        let named = |field| {
            let name = found.get(field).filter(|name| !name.is_empty()).ok_or(field)?;
            Ok(self.settings.roles.get(name).map_or(name, String::as_str))
        };
        let (role, peer, label) = (named(Field::Role)?, named(Field::Peer), text(Field::Label));
        Ok(match action {
            Action::Send => Event::Send { role, peer: peer?, label: label? },
            Action::Receive => Event::Receive { role, peer: peer?, label: label? },
            Action::Detect => Event::Detect { role, peer: peer? },
            Action::Crash => Event::Crash { role },
            Action::Timeout => Event::Timeout { role, peer: peer? },
            Action::Discard => Event::Discard { role, peer: peer?, label: label? },
            _ => return Err(Field::Action),
        })
    }
}
