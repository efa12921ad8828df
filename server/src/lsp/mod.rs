//! The language server.
//!
//! One thread runs every handler and task, and only ever changes the [`session`]'s state. All work
//! on a document's text is done on other threads, against a [`snapshot`] that cannot change.

mod actions;
mod buffer;
mod capabilities;
mod client_paths;
mod compute_once;
mod document;
mod features;
mod fixes;
mod from_proto;
mod handlers;
mod missing_imports;
mod other_files;
mod publish;
mod session;
mod settings;
mod slow_checks;
mod snapshot;
mod text;
mod to_proto;
mod transport;
mod watchers;
mod worker;
mod workspace_edit;
mod workspace_view;

use std::io::{self, IsTerminal};
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tower_lsp::LspService;

use crate::workspace::Overrides;
use session::Session;

/// Serves one editor over standard input and output. `overrides` are the command line's flags,
/// and `editor` is the id of a process that the server must not outlive.
pub(crate) fn serve(overrides: Overrides, editor: Option<i64>) -> ExitCode {
    if io::stdin().is_terminal() {
        eprintln!(
            "mpst-lsp is waiting for an editor to speak the Language Server Protocol.\n\
             To check files yourself, press Ctrl+C and see `mpst-lsp --help`."
        );
    }
    let runtime = match worker::runtime() {
        Ok(runtime) => runtime,
        Err(error) => {
            eprintln!("error: cannot start the language server: {error}");
            return ExitCode::FAILURE;
        }
    };
    let builder = LspService::build(|client| Session::new(client, overrides));
    let (service, socket) = features::custom_requests::register(builder).finish();
    let code = runtime.block_on(transport::run(service, socket, editor));
    // Nobody is left to want the result of an analysis that is still running.
    runtime.shutdown_background();
    code
}

/// Locks `mutex` even after a handler has panicked with it, since that fails one request only.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
