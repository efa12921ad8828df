//! The sessions by their names. Those that have finished shrink to a few bytes, and then to none.

use std::hash::{BuildHasher, RandomState};
use std::iter::repeat_n;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::breach::Breach;
use super::replay::Replay;
use super::rules::StateId;

/// So many of the newest sessions stay whole, so that an event too many is told with its past.
const KEPT_WHOLE: usize = 256;
/// At least so many finished sessions are known by name, and at most twice as many.
const REMEMBERED: usize = 50_000;

pub(super) struct Open {
    pub(super) replay: Replay,
    pub(super) health: Health,
    /// Whether a role may have events in several logs, which may have been read in the wrong order.
    pub(super) is_spread: bool,
}

pub(super) enum Health {
    Sound,
    /// With its fault, unless that has been reported.
    Broken(Option<Box<Breach>>),
}

#[derive(Default)]
pub(super) struct Sessions {
    /// The oldest first.
    pub(super) open: IndexMap<Box<str>, Open, FxBuildHasher>,
    /// How many have finished and left `open`.
    pub(super) retired: usize,
    /// The size of `open` at which finished sessions are next looked for.
    next_sweep: usize,
    /// Two generations, the newer first: by the hash of its name, an index into `endings`.
    finished: [FxHashMap<u64, usize>; 2],
    /// The states in which the roles were left.
    endings: IndexSet<Vec<StateId>, FxBuildHasher>,
    hasher: RandomState,
}

impl Sessions {
    /// Opens a session that is not open, and gives its index.
    pub(super) fn begin(&mut self, name: &str, roles: usize) -> usize {
        let hash = self.hasher.hash_one(name);
        // Even a finished session can go on: an idle role may crash, or notice a crash.
        let ending = self.finished.iter_mut().find_map(|known| known.remove(&hash));
        let replay = match ending {
            Some(ending) => Replay::new(self.endings[ending].iter().copied()),
            None => Replay::new(repeat_n(0, roles)),
        };
        self.retired -= usize::from(ending.is_some());
        let open = Open { replay, health: Health::Sound, is_spread: ending.is_some() };
        self.open.insert_full(name.into(), open).0
    }

    pub(super) fn needs_sweep(&self) -> bool {
        self.open.len() >= self.next_sweep
    }

    /// Retires the older sessions that `conclude` finds finished, and leaves in their last states.
    pub(super) fn sweep(&mut self, mut conclude: impl FnMut(&mut Replay) -> bool) {
        let old = self.open.len().saturating_sub(KEPT_WHOLE);
        let is_finished = |_: &_, open: &mut Open| {
            let is_finished = matches!(open.health, Health::Sound) && conclude(&mut open.replay);
            if !is_finished {
                open.replay.shrink();
            }
            is_finished
        };
        let mut states = Vec::new();
        for (name, open) in self.open.extract_if(..old, is_finished) {
            states.clear();
            states.extend(open.replay.parts.iter().map(|part| part.state));
            let known = self.endings.get_index_of(&states);
            let ending = known.unwrap_or_else(|| self.endings.insert_full(states.clone()).0);
            if self.finished[0].len() >= REMEMBERED {
                self.finished.swap(0, 1);
                self.finished[0].clear();
            }
            self.finished[0].insert(self.hasher.hash_one(&*name), ending);
            self.retired += 1;
        }
        self.next_sweep = 2 * self.open.len().max(KEPT_WHOLE);
    }
}
