//! The long search of a system of local protocols, which no other diagnostic waits for.

use std::sync::Arc;

use tokio::sync::Mutex;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::PublishDiagnosticsParams;

use super::snapshot::Snapshot;
use super::{to_proto, worker};

/// Searches take turns, so that together they never take up more than one core.
static TURN: Mutex<()> = Mutex::const_new(());

/// All the diagnostics of `snapshot`.
///
/// Dropping the future calls off a search that has not started. The analysis keeps one that has.
pub(super) async fn run(snapshot: Arc<Snapshot>) -> Result<PublishDiagnosticsParams> {
    in_turn(move || to_proto::diagnostics(&snapshot, snapshot.checked.diagnostics())).await
}

async fn in_turn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Result<T> {
    let turn = TURN.lock().await;
    worker::run(move || {
        let _turn = turn;
        work()
    })
    .await
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use futures::FutureExt;
    use tokio::sync::oneshot;

    use super::*;

    #[tokio::test]
    async fn searches_that_are_dropped_while_one_runs_never_start() {
        let (start, started) = oneshot::channel();
        let (release, released) = mpsc::channel();
        let first = tokio::spawn(in_turn(move || {
            start.send(()).unwrap();
            released.recv().unwrap()
        }));
        started.await.unwrap();
        first.abort();
        assert!(first.await.unwrap_err().is_cancelled());
        assert!(TURN.try_lock().is_err());
        let (log, ran) = mpsc::channel();
        let search = |version| {
            let log = log.clone();
            in_turn(move || log.send(version).unwrap())
        };
        assert!((2..10).all(|version| search(version).now_or_never().is_none()));
        release.send(()).unwrap();
        search(10).await.unwrap();
        assert_eq!(Vec::from_iter(ran.try_iter()), [10]);
    }
}
