//! The sessions, by name. Of a finished one only the last states are kept, and those not for ever.

use std::hash::{BuildHasher, RandomState};
use std::iter::repeat_n;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::asides::Asides;
use super::breach::Breach;
use super::guesses::MANY_EVENTS;
use super::replay::Replay;
use crate::runs::machines::StateId;

/// This many of the newest sessions stay open even if they have finished. If one of them gets a
/// surplus event, the report can then show the events before it.
const KEPT_OPEN: usize = 256;
/// How many finished sessions are remembered by name: at least this many, and at most twice that.
const REMEMBERED: usize = 50_000;

pub(super) struct OpenSession {
    pub(super) replay: Replay,
    pub(super) health: Health,
    /// Whether a role may have events in several logs, which may have been read in the wrong order.
    pub(super) is_spread: bool,
    /// How many more events may come before its size is looked at.
    pub(super) allowance: usize,
}

pub(super) enum Health {
    NoFault,
    /// It has this fault, or one that has been reported already.
    Faulty(Option<Box<Breach>>),
    /// It has gone wrong, but a guess may be to blame.
    Misguessed,
}

#[derive(Default)]
pub(super) struct Sessions {
    /// The oldest first.
    pub(super) open: IndexMap<Box<str>, OpenSession, FxBuildHasher>,
    /// How many have finished and left `open`.
    pub(super) closed: usize,
    /// The size of `open` at which finished sessions are next looked for.
    next_sweep: usize,
    /// Maps the hash of a finished session's name to an index into `endings`. When the first map is
    /// full it replaces the second, so the oldest sessions are forgotten.
    finished: [FxHashMap<u64, usize>; 2],
    /// Each combination of states in which a session has left its roles, with the requests and
    /// late messages that a log may still mention.
    endings: IndexSet<(Vec<StateId>, Asides), FxBuildHasher>,
    hasher: RandomState,
}

impl Sessions {
    /// Opens a session that is not open, and gives its index.
    pub(super) fn begin(&mut self, name: &str, roles: usize) -> usize {
        let hash = self.hasher.hash_one(name);
        // Even a finished session can go on: an idle role may crash, or notice a crash.
        let ending = self.finished.iter_mut().find_map(|known| known.remove(&hash));
        let replay = match ending {
            Some(ending) => {
                let (states, asides) = &self.endings[ending];
                Replay { asides: asides.clone(), ..Replay::new(states.iter().copied()) }
            }
            None => Replay::new(repeat_n(0, roles)),
        };
        self.closed -= usize::from(ending.is_some());
        let (health, is_spread) = (Health::NoFault, ending.is_some());
        let open = OpenSession { replay, health, is_spread, allowance: MANY_EVENTS };
        self.open.insert_full(name.into(), open).0
    }

    pub(super) fn needs_sweep(&self) -> bool {
        self.open.len() >= self.next_sweep
    }

    /// Removes from `open` the older sessions for which `close` returns `true`.
    pub(super) fn sweep(&mut self, mut close: impl FnMut(&mut Replay) -> bool) {
        let old = self.open.len().saturating_sub(KEPT_OPEN);
        let is_finished = |_: &_, open: &mut OpenSession| {
            let is_finished = matches!(open.health, Health::NoFault) && close(&mut open.replay);
            if !is_finished {
                open.replay.shrink();
            }
            is_finished
        };
        let mut last = (Vec::new(), Asides::default());
        for (name, open) in self.open.extract_if(..old, is_finished) {
            last.0.clear();
            last.0.extend(open.replay.roles.iter().map(|role| role.state));
            last.1 = open.replay.asides;
            let known = self.endings.get_index_of(&last);
            let ending = known.unwrap_or_else(|| self.endings.insert_full(last.clone()).0);
            if self.finished[0].len() >= REMEMBERED {
                self.finished.swap(0, 1);
                self.finished[0].clear();
            }
            self.finished[0].insert(self.hasher.hash_one(&*name), ending);
            self.closed += 1;
        }
        self.next_sweep = 2 * self.open.len().max(KEPT_OPEN);
    }
}
