//! A costly answer that is worked out at most once.

use std::sync::Arc;

use tokio::sync::{Mutex, Semaphore};
use tower_lsp::jsonrpc::{Error, Result};

use super::worker;

/// Costly answers share a few threads, so that diagnostics always find one free.
static THREADS: Semaphore = Semaphore::const_new(worker::MAX_THREADS / 8);

/// Copies share the answer.
#[derive(Default)]
pub(super) struct Cached<T>(Arc<Mutex<Option<Arc<T>>>>);

impl<T> Clone for Cached<T> {
    fn clone(&self) -> Self {
        Self(Arc::clone(&self.0))
    }
}

impl<T: Send + Sync + 'static> Cached<T> {
    /// The answer, from `work` on another thread unless it is known or on its way.
    ///
    /// Dropping the future calls off work that has not started. Work that has is kept.
    pub(super) async fn get(self, work: impl FnOnce() -> T + Send + 'static) -> Result<Arc<T>> {
        let mut slot = self.0.lock_owned().await;
        if let Some(answer) = &*slot {
            return Ok(Arc::clone(answer));
        }
        let thread = THREADS.acquire().await.map_err(|_closed| Error::internal_error())?;
        worker::run(move || {
            let _thread = thread;
            Arc::clone(slot.insert(Arc::new(work())))
        })
        .await
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn work_that_was_cancelled_too_late_is_not_done_again() {
        let cached = Cached::default();
        let (start, started) = oneshot::channel();
        let (release, released) = mpsc::channel();
        let first = tokio::spawn(cached.clone().get(move || {
            start.send(()).unwrap();
            released.recv().unwrap()
        }));
        started.await.unwrap();
        first.abort();
        assert!(first.await.unwrap_err().is_cancelled());
        let (second, ()) = tokio::join!(cached.get(|| 2), async { release.send(1).unwrap() });
        assert_eq!(*second.unwrap(), 1);
    }
}
