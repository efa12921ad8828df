//! Runs work off the main loop.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{Error, Result};

/// Threads start on demand. There may be more threads than cores, so that a few slow files do
/// not keep all the others waiting.
pub(super) const MAX_THREADS: usize = 64;

/// Runs `work` on another thread, unless the future is dropped first. A panic becomes an error.
pub(super) async fn run<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let (sender, result) = oneshot::channel();
    let job = move || {
        if !sender.is_closed() {
            let result = catch_unwind(AssertUnwindSafe(work));
            let _cancelled = sender.send(result.map_err(|panic| internal_error(&*panic)));
        }
    };
    #[cfg(not(target_family = "wasm"))]
    tokio::task::spawn_blocking(job);
    // There are no threads here, so the job takes its turn on the main loop.
    #[cfg(target_family = "wasm")]
    tokio::spawn(async { job() });
    result.await.unwrap_or_else(|_| Err(Error::request_cancelled()))
}

/// What the client is told about a panic.
pub(super) fn internal_error(panic: &(dyn Any + Send)) -> Error {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    let reason = formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("unknown cause");
    Error { message: format!("mpst-lsp has hit a bug: {reason}").into(), ..Error::internal_error() }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures::FutureExt;
    use tokio::runtime::Builder;

    use super::*;

    #[tokio::test]
    async fn a_panic_is_an_error_that_names_its_cause() {
        let error = run::<()>(|| panic!("out of {}", "cheese".to_owned())).await.unwrap_err();
        assert_eq!(error.message, "mpst-lsp has hit a bug: out of cheese");
        assert_eq!(run(|| 7).await, Ok(7));
    }

    #[test]
    fn cancelled_work_never_starts() {
        let runtime = Builder::new_current_thread().max_blocking_threads(1).build().unwrap();
        let (release, released) = mpsc::channel();
        let (start, started) = mpsc::channel();
        runtime.spawn_blocking(move || released.recv());
        runtime.block_on(async { assert!(run(move || start.send(())).now_or_never().is_none()) });
        release.send(()).unwrap();
        assert!(started.recv().is_err());
    }
}
