//! Runs the server as a WebAssembly module: on files in memory, with no threads and no clock.
//!
//! For each message, the host calls `reserve`, and writes the JSON to the address that it gets. It
//! then calls `run`, which returns once the server has nothing left to do. The server's messages
//! leave through the imported `send` as soon as they are made.

#![expect(unsafe_code, reason = "the functions that a host calls and supplies go by their names")]

use std::cell::RefCell;
use std::sync::Arc;

use mpst_workspace::{Memory, Overrides};
use serde::Deserialize;
use serde_json::{Value, json};
use tokio::runtime::{Builder, Runtime};
use tokio::sync::{Notify, mpsc};
use tower_lsp::lsp_types::Url;

use super::from_proto;
use super::transport::{Host, Incoming, decode};

/// The notification by which the host stores a file, since this server can read none by itself.
const SET_FILE: &str = "mpst/setFile";

#[derive(Deserialize)]
struct SetFile {
    uri: Url,
    /// `None` for a file that is gone.
    bytes: Option<Vec<u8>>,
}

#[link(wasm_import_module = "host")]
unsafe extern "C" {
    /// Takes a message of `length` bytes of JSON.
    safe fn send(json: *const u8, length: usize);
}

struct Server {
    runtime: Runtime,
    /// Notified when no task can go on.
    idle: Arc<Notify>,
    files: Arc<Memory>,
    input: mpsc::Sender<Vec<Incoming>>,
}

thread_local! {
    static SERVER: Server = Server::start();
    static RESERVED: RefCell<Vec<Vec<u8>>> = RefCell::default();
}

/// Makes room for the next message, and gives its address.
#[unsafe(no_mangle)]
extern "C" fn reserve(length: usize) -> *mut u8 {
    let mut room = vec![0; length];
    let address = room.as_mut_ptr();
    RESERVED.with_borrow_mut(|all| all.push(room));
    address
}

/// Handles the messages that were written since the last call, as one batch.
#[unsafe(no_mangle)]
extern "C" fn run() {
    SERVER.with(|server| {
        let mut batch = Vec::new();
        for message in RESERVED.take().into_iter().map(|json| decode(Ok(json))) {
            match SetFile::of(&message) {
                Some(file) => file.apply(&server.files),
                None => batch.push(message),
            }
        }
        let _has_exited = server.input.try_send(batch);
        server.runtime.block_on(server.idle.notified());
    });
}

impl Server {
    fn start() -> Self {
        // A panic cannot be caught here, so the host is told its cause before the module stops.
        std::panic::set_hook(Box::new(|panic| {
            let params = json!({"type": 1, "message": format!("mpst-lsp has hit a bug: {panic}")});
            tell(&json!({"jsonrpc": "2.0", "method": "window/logMessage", "params": params}));
        }));
        let (idle, files) = (Arc::new(Notify::new()), Arc::new(Memory::default()));
        let parked = Arc::clone(&idle);
        let runtime =
            Builder::new_current_thread().on_thread_park(move || parked.notify_one()).build();
        let runtime = runtime.expect("a runtime without drivers needs nothing from the system");
        let ((input, batches), (output, mut messages)) =
            (mpsc::channel(1), mpsc::unbounded_channel());
        let host = Host { input: batches, output, editor: None, watch_process: |_| None };
        runtime.spawn(super::run(files.clone(), Overrides::default(), host));
        runtime.spawn(async move {
            while let Some(message) = messages.recv().await {
                tell(&message);
            }
        });
        Self { runtime, idle, files, input }
    }
}

impl SetFile {
    fn of(message: &Incoming) -> Option<Self> {
        let Incoming::Call(call) = message else { return None };
        Self::deserialize(call.params().filter(|_| call.method() == SET_FILE)?).ok()
    }

    fn apply(self, files: &Memory) {
        match (from_proto::path(&self.uri), self.bytes) {
            (Some(path), Some(bytes)) => files.insert(path, bytes),
            (Some(path), None) => files.remove(path),
            (None, _) => {}
        }
    }
}

fn tell(message: &Value) {
    let json = message.to_string();
    send(json.as_ptr(), json.len());
}
