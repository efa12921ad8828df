//! Runs the server as a process: on the disk, over standard input and output, with threads.

mod frames;
mod parent;
mod stdio;

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::sync::Arc;
use std::time::Duration;

use mpst_workspace::{Disk, Overrides};
use tokio::runtime::Builder;

use super::transport::Host;
use super::worker::MAX_THREADS;

/// As large as a main thread's, so that whatever `--check` can analyse, the server can.
const STACK_SIZE: usize = 8 << 20;

/// How long the last messages may wait for a client that has stopped reading.
const FLUSH_LIMIT: Duration = Duration::from_secs(2);

/// Serves one editor. `flags` are those of the command line, and `editor` is the id of a process
/// that the server must not outlive.
pub(crate) fn serve(flags: Overrides, editor: Option<i64>) -> ExitCode {
    if io::stdin().is_terminal() {
        eprintln!(
            "mpst-lsp is waiting for an editor to speak the Language Server Protocol.\n\
             To check files yourself, press Ctrl+C and see `mpst-lsp --help`."
        );
    }
    let mut builder = Builder::new_current_thread();
    builder.enable_time().max_blocking_threads(MAX_THREADS).thread_stack_size(STACK_SIZE);
    let runtime = match builder.build() {
        Ok(runtime) => runtime,
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            return ExitCode::FAILURE;
        }
    };
    let (input, output) = (stdio::read(), stdio::write());
    let host = Host { input, output: output.clone(), editor, watch_process: parent::watch };
    let was_shut_down = runtime.block_on(async {
        let was_shut_down = super::run(Arc::new(Disk), flags, host).await;
        let _unread = tokio::time::timeout(FLUSH_LIMIT, stdio::close(output)).await;
        was_shut_down
    });
    // Do not wait for analyses that are still running: nobody is left to read their results.
    runtime.shutdown_background();
    if was_shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
