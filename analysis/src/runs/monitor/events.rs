//! The events of the logs. Each is looked up by its names once, and is a number from then on.

use indexmap::{Equivalent, IndexMap};
use rustc_hash::FxBuildHasher;

use crate::runs::machines::{Machines, Payloads, StepId};
use crate::runs::rules::Sent;
use crate::{Event, System};

/// A line of a log.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct LogLine {
    /// The index of the log.
    pub log: u32,
    /// The number of the line, from 1.
    pub line: u64,
}

/// One event of a log.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Entry {
    /// An index into the [`EventTable`]. An event that no machine has gets a number past their steps.
    pub(super) step: StepId,
    /// Tells equal events on one line apart.
    pub(super) serial: u32,
    pub(super) place: LogLine,
}

impl Sent for Entry {
    fn step(self) -> StepId {
        self.step
    }
}

pub(super) struct EventTable<'a> {
    pub(super) machines: Machines<'a>,
    /// The steps of the machines, and then the other events that the logs have had. Each comes with
    /// the index of its role, if the system has such a role.
    events: IndexMap<Event<String>, Option<usize>, FxBuildHasher>,
}

impl Equivalent<Event<String>> for Event<&str> {
    fn equivalent(&self, known: &Event<String>) -> bool {
        *self == known.map(String::as_str, String::as_str)
    }
}

impl<'a> EventTable<'a> {
    pub(super) fn new(system: &'a System) -> Self {
        let machines = Machines::new(system, Payloads::Ignored).with_asides();
        let steps = (0..).zip(machines.named_steps());
        let events = steps.map(|(id, step)| (owned(step), Some(*machines.step(id).parts().0)));
        Self { events: events.collect(), machines }
    }

    pub(super) fn intern(&mut self, event: Event<&str>) -> StepId {
        self.events.get_index_of(&event).unwrap_or_else(|| {
            let role = self.machines.system.role_named(event.parts().0);
            self.events.insert_full(owned(event), role).0
        }) as StepId
    }

    pub(super) fn event(&self, step: StepId) -> &Event<String> {
        self.events.get_index(step as usize).expect("every id is an index into this table").0
    }

    pub(super) fn role(&self, step: StepId) -> Option<usize> {
        self.events[step as usize]
    }
}

fn owned(event: Event<&str>) -> Event<String> {
    event.map(|&role| role.to_owned(), |&label| label.to_owned())
}
