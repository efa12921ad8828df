//! Notices events that are not in the order of their times, and puts them in that order.
//!
//! Clocks differ between machines, so only the events of one role are ever compared.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use indexmap::{IndexMap, IndexSet};
use mpst_analysis::{Event, LogLine, Monitor, System};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::decode::LoggedEvent;
use super::logs::file_and_line;
use super::time::Time;

/// The latest event is remembered for at least this many roles of sessions, and at most twice that.
const REMEMBERED: usize = 50_000;
/// A first session with more events than this says nothing of whether its file is reversed.
const LONGEST_SAMPLE: usize = 1000;

/// What the events have shown of their order, as they were read.
#[derive(Default)]
pub(super) struct OrderWatch {
    /// By the hash of a session and a role. When the first map is full it replaces the second.
    latest: [FxHashMap<u64, Stamp>; 2],
    /// The sessions that have to be sorted, each with whether that overrules the lines of one log.
    unsorted: FxHashMap<String, bool>,
    files: Vec<FileOrder>,
    pub(super) has_times: bool,
}

#[derive(Clone, Copy)]
struct Stamp {
    time: Time,
    place: LogLine,
    fingerprint: Option<u64>,
}

#[derive(Default)]
struct FileOrder {
    /// The time of the latest event, by the hash of its role.
    latest: FxHashMap<u64, Time>,
    /// How many more times have gone back than forward.
    falls: i64,
    /// The first session, with its events.
    sample: Option<(String, Vec<Event<String>>)>,
}

impl OrderWatch {
    pub(super) fn note(&mut self, logged: LoggedEvent<'_>, place: LogLine) {
        let (file, _) = file_and_line(place);
        if self.files.len() <= file {
            self.files.resize_with(file + 1, FileOrder::default);
        }
        self.files[file].note(logged);
        let LoggedEvent { session, role, time: Some(time), fingerprint, .. } = logged else {
            return;
        };
        self.has_times = true;
        if self.latest[0].len() >= REMEMBERED {
            self.latest.swap(0, 1);
            self.latest[0].clear();
        }
        let key = FxBuildHasher.hash_one((session, role));
        let before = self.latest[0].insert(key, Stamp { time, place, fingerprint });
        let Some(before) = before.or_else(|| self.latest[1].remove(&key)) else { return };
        let is_repeat =
            fingerprint.is_some() && fingerprint == before.fingerprint && place != before.place;
        let goes_back = place.log == before.place.log && time < before.time;
        if goes_back || is_repeat || place.log != before.place.log {
            *self.unsorted.entry(session.to_owned()).or_default() |= goes_back || is_repeat;
        }
    }

    /// Whether some events have to be sorted.
    pub(super) fn has_disorder(&self) -> bool {
        !self.unsorted.is_empty() || self.has_reversed_file()
    }

    fn has_reversed_file(&self) -> bool {
        (0..self.files.len()).any(|file| self.is_reversed(file))
    }

    /// Whether the times of this file mostly go back.
    pub(super) fn is_reversed(&self, file: usize) -> bool {
        self.files.get(file).is_some_and(|it| it.falls > 0)
    }

    /// Whether the first session of this file goes wrong, but not if it is read backwards.
    pub(super) fn fits_backwards(&self, file: usize, system: &System) -> bool {
        let Some((_, events)) = self.files.get(file).and_then(|it| it.sample.as_ref()) else {
            return false;
        };
        let fits = |mut events: Box<dyn Iterator<Item = &Event<String>>>| {
            let (mut monitor, place) = (Monitor::new(system, 1), LogLine { log: 0, line: 1 });
            events.all(|event| monitor.record("", borrowed(event), place).is_none())
                && monitor.finish(|_| Err(())).is_ok_and(|findings| findings.breaches.is_empty())
        };
        events.len() < LONGEST_SAMPLE
            && !fits(Box::new(events.iter()))
            && fits(Box::new(events.iter().rev()))
    }

    /// Whether the lines of one log and their times disagree on the order of this session.
    pub(super) fn is_in_doubt(&self, session: &str) -> bool {
        self.unsorted.get(session) == Some(&true) || self.has_reversed_file()
    }

    /// Takes no file to be reversed. Under a coarse clock, a single step back looks like that.
    pub(super) fn keep_directions(&mut self) {
        self.files.iter_mut().for_each(|file| file.falls = 0);
    }

    /// An empty store for the events that have to be sorted.
    pub(super) fn sorter(&self) -> Sorter<'_> {
        let (events, roles) = Default::default();
        Sorter { watch: self, takes_all: self.has_reversed_file(), events, roles }
    }
}

impl FileOrder {
    fn note(&mut self, LoggedEvent { session, role, event, time, .. }: LoggedEvent<'_>) {
        let (first, events) = self.sample.get_or_insert_with(|| (session.to_owned(), Vec::new()));
        if first == session && events.len() < LONGEST_SAMPLE {
            events.push(owned(event));
        }
        let Some(time) = time else { return };
        let before = self.latest.insert(FxBuildHasher.hash_one(role), time);
        self.falls += before.map_or(Ordering::Equal, |before| before.cmp(&time)) as i64;
    }
}

/// The events of the sessions that have to be sorted.
pub(super) struct Sorter<'a> {
    watch: &'a OrderWatch,
    takes_all: bool,
    events: IndexSet<Event<String>>,
    /// By session, and then by the hash of the role.
    roles: IndexMap<String, IndexMap<u64, Vec<(Stamp, usize)>>>,
}

impl Sorter<'_> {
    pub(super) fn wants(&self, session: &str) -> bool {
        self.takes_all || self.watch.unsorted.contains_key(session)
    }

    pub(super) fn add(&mut self, logged: LoggedEvent<'_>, place: LogLine) {
        let LoggedEvent { session, role, event, time, fingerprint } = logged;
        let event = self.events.insert_full(owned(event)).0;
        let own = self.roles.entry(session.to_owned()).or_default();
        let own = own.entry(FxBuildHasher.hash_one(role)).or_default();
        // An event without a time stays beside the one before it.
        let time = time.or(own.last().map(|(before, _)| before.time)).unwrap_or(Time::MIN);
        own.push((Stamp { time, place, fingerprint }, event));
    }

    /// Sorts each role's events, and drops those that were exported twice.
    pub(super) fn sort(&mut self) {
        for events in self.roles.values_mut().flat_map(IndexMap::values_mut) {
            events.sort_by_key(|&(Stamp { time, place, .. }, _)| {
                let (file, line) = file_and_line(place);
                (time, file, if self.watch.is_reversed(file) { u64::MAX - line } else { line })
            });
            let (mut seen, mut lines) = (FxHashSet::default(), FxHashSet::default());
            events.retain(|(Stamp { fingerprint, place, .. }, _)| {
                let Some(fingerprint) = *fingerprint else { return true };
                let record = (fingerprint, place.line);
                lines.extend(seen.insert(fingerprint).then_some(record));
                lines.contains(&record)
            });
            // Where the times decide the order, the monitor must not try others. It takes the order
            // of one log as given, so each event is given the log of the last.
            let is_decided = |(one, _): &(Stamp, _), (next, _): &(Stamp, _)| {
                one.place.log == next.place.log || (Time::MIN < one.time && one.time < next.time)
            };
            if let Some(&(last, _)) = events.last().filter(|_| events.is_sorted_by(is_decided)) {
                events.iter_mut().for_each(|(stamp, _)| stamp.place.log = last.place.log);
            }
        }
    }

    /// Passes on each session's events, with its roles taking turns so that few have to wait.
    pub(super) fn each(&self, take: &mut dyn FnMut(&str, Event<&str>, LogLine)) {
        for (session, roles) in &self.roles {
            for turn in 0..roles.values().map(Vec::len).max().unwrap_or(0) {
                for (stamp, event) in roles.values().filter_map(|events| events.get(turn)) {
                    take(session, borrowed(&self.events[*event]), stamp.place);
                }
            }
        }
    }
}

fn owned(event: Event<&str>) -> Event<String> {
    event.map(|&role| role.to_owned(), |&label| label.to_owned())
}

fn borrowed(event: &Event<String>) -> Event<&str> {
    event.map(String::as_str, String::as_str)
}
