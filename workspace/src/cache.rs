//! Remembers what was made from a file for as long as the file stays the same.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::{FileSystem, Metadata};

/// Each value is kept with the metadata that its file had, if the file existed.
type Entries<T> = HashMap<PathBuf, (Option<Metadata>, Arc<OnceLock<T>>)>;

pub(crate) struct FileCache<T>(Mutex<Entries<T>>);

impl<T> Default for FileCache<T> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<T: Clone> FileCache<T> {
    /// Threads that ask for one file wait for a single `load`; other files are not held up.
    pub(crate) fn get(&self, files: &dyn FileSystem, path: &Path, load: impl FnOnce() -> T) -> T {
        let now = files.metadata(path).ok();
        let cell = {
            let mut entries = lock(&self.0);
            let entry = entries.entry(path.to_owned()).or_default();
            if entry.0 != now {
                *entry = (now, Arc::default());
            }
            Arc::clone(&entry.1)
        };
        cell.get_or_init(load).clone()
    }

    /// The value, if it is already there and the file has not changed.
    pub(crate) fn peek(&self, files: &dyn FileSystem, path: &Path) -> Option<T> {
        let (then, cell) = lock(&self.0).get(path)?.clone();
        cell.get().filter(|_| then == files.metadata(path).ok()).cloned()
    }

    pub(crate) fn forget(&self, path: &Path) {
        lock(&self.0).remove(path);
    }
}

/// Locks `mutex` even after a panic, which leaves none of this crate's data half changed.
pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
