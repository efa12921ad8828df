//! Remembers what was made from a file for as long as the file stays the same.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::SystemTime;

/// A file's size and modification time, if it exists.
type Stamp = Option<(u64, Option<SystemTime>)>;

type Entries<T> = HashMap<PathBuf, (Stamp, Arc<OnceLock<T>>)>;

pub(super) struct FileCache<T>(Mutex<Entries<T>>);

impl<T> Default for FileCache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> FileCache<T> {
    /// Threads that ask for one file wait for a single `load`; other files are not held up.
    pub(super) fn get(&self, path: &Path, load: impl FnOnce() -> T) -> T {
        let now = stamp(path);
        let cell = {
            let mut entries = self.entries();
            let entry = entries.entry(path.to_owned()).or_default();
            if entry.0 != now {
                *entry = (now, Arc::default());
            }
            Arc::clone(&entry.1)
        };
        cell.get_or_init(load).clone()
    }

    /// The value, if it is already there and still holds.
    pub(super) fn peek(&self, path: &Path) -> Option<T> {
        let (then, cell) = self.entries().get(path)?.clone();
        cell.get().filter(|_| then == stamp(path)).cloned()
    }

    pub(super) fn forget(&self, path: &Path) {
        self.entries().remove(path);
    }

    fn entries(&self) -> MutexGuard<'_, Entries<T>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|metadata| (metadata.len(), metadata.modified().ok()))
}
