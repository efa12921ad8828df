//! The language server.
//!
//! One thread runs every handler and task, and only ever changes the [`session`]'s state. All work
//! on a document's text is done on other threads, against a [`snapshot`] that cannot change.
//!
//! Files are read only through a [`FileSystem`], and messages come and go through a [`Host`]. Only
//! `native` knows the disk, standard input and output, processes and the clock, and `wasm` stands in
//! for it in a browser.

mod actions;
mod buffer;
mod capabilities;
mod client_paths;
mod closed_dependents;
mod compute_once;
mod dependent_members;
mod document;
mod features;
mod fixes;
mod from_proto;
mod handlers;
mod missing_imports;
#[cfg(not(target_family = "wasm"))]
mod native;
mod other_files;
mod publish;
mod session;
mod settings;
mod slow_checks;
mod snapshot;
mod text;
mod to_proto;
mod transport;
#[cfg(target_family = "wasm")]
mod wasm;
mod watchers;
mod worker;
mod workspace_edit;
mod workspace_view;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use mpst_workspace::{FileSystem, Overrides};
use tower_lsp::LspService;

#[cfg(not(target_family = "wasm"))]
pub(crate) use native::serve;
use session::Session;
use transport::Host;

/// Serves one editor until it exits or is gone, and says whether it asked to shut down first.
/// `flags` are those of the command line.
async fn run(file_system: Arc<dyn FileSystem>, flags: Overrides, host: Host) -> bool {
    let builder = LspService::build(|client| Session::new(client, file_system, flags));
    let (service, socket) = features::custom_requests::register(builder).finish();
    transport::run(service, socket, host).await
}

/// Locks `mutex` even after a handler has panicked with it, since that fails one request only.
fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

#[cfg(test)]
mod tests {
    use mpst_workspace::Memory;
    use serde_json::{Value, json};
    use tokio::sync::mpsc;

    use super::*;

    #[tokio::test]
    async fn it_serves_files_that_are_only_in_memory() {
        let root = if cfg!(windows) { "file:///C:/nowhere" } else { "file:///nowhere" };
        let uri = |name: &str| format!("{root}/{name}.scr");
        let files = Memory::default();
        let add =
            |name, text| files.insert(from_proto::path(&uri(name).parse().unwrap()).unwrap(), text);
        add("Lib", "type T;");
        add("Main", "import Lib;\nprotocol P(role A, role B) { m(Lib.T) from A to B; }");
        let ((client, input), (output, mut answers)) =
            (mpsc::channel(1), mpsc::unbounded_channel());
        let host = Host { input, output, editor: None, watch_process: |_| None };
        tokio::spawn(run(Arc::new(files), Overrides::default(), host));
        let mut ask = async |method: &str, params: Value| {
            let request = json!({"jsonrpc": "2.0", "id": 1, "method": method, "params": params});
            let message = transport::decode(Ok(request.to_string().into()));
            client.send(vec![message]).await.unwrap();
            answers.recv().await.unwrap()
        };
        ask("initialize", json!({"capabilities": {}, "rootUri": root})).await;
        let params = json!({"textDocument": {"uri": uri("Lib")}, "newName": "U",
            "position": {"line": 0, "character": 5}});
        let answer = ask("textDocument/rename", params).await;
        for name in ["Lib", "Main"] {
            assert_eq!(answer["result"]["changes"][uri(name)][0]["newText"], "U", "{answer}");
        }
    }
}
