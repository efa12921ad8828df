//! The main loop, which feeds tower-lsp's service with the client's messages.
//!
//! tower-lsp's own loop ends at the first malformed message, outlives `exit`, and lets four slow
//! requests hold up every edit. This one starts each handler as its message arrives and runs it up
//! to its first `await` before it looks at the next.

mod guard;
mod initialize;
mod message;
mod uri_spelling;

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use futures::future::{self, BoxFuture};
use futures::{FutureExt, StreamExt};
use serde::Serialize;
use serde_json::Value;
use tokio::sync::mpsc;
use tower_lsp::jsonrpc::{Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use super::lock;
#[cfg(not(target_family = "wasm"))]
pub(super) use message::Frame;
pub(super) use message::{Incoming, decode};
use uri_spelling::Spellings;

/// What the server needs from the place where it runs, besides files.
pub(super) struct Host {
    /// The client's messages, each [decoded](decode). Those that arrive together are one batch.
    pub(super) input: mpsc::Receiver<Vec<Incoming>>,
    pub(super) output: mpsc::UnboundedSender<Value>,
    /// The id of the editor's process, if it is known before `initialize`.
    pub(super) editor: Option<i64>,
    /// Gives a future that is ready when a process has ended, if that process can be seen.
    pub(super) watch_process: fn(i64) -> Option<BoxFuture<'static, ()>>,
}

/// Serves until `exit`, or until the client is gone, and says whether `shutdown` came first.
pub(super) async fn run<S: LanguageServer>(
    service: LspService<S>,
    socket: ClientSocket,
    Host { input, output, editor, watch_process }: Host,
) -> bool {
    let output = Output { queue: output, spellings: Arc::default() };
    let editor_death = editor.and_then(watch_process).unwrap_or_else(|| future::pending().boxed());
    let mut connection =
        Connection { service, socket, output, watch_process, editor_death, shut_down: false };
    connection.serve(input).await;
    connection.shut_down
}

struct Connection<S> {
    service: LspService<S>,
    socket: ClientSocket,
    output: Output,
    watch_process: fn(i64) -> Option<BoxFuture<'static, ()>>,
    editor_death: BoxFuture<'static, ()>,
    shut_down: bool,
}

/// The queue of messages to the client.
#[derive(Clone)]
struct Output {
    queue: mpsc::UnboundedSender<Value>,
    spellings: Arc<Mutex<Spellings>>,
}

impl Output {
    fn send(&self, message: impl Serialize) {
        let mut message = serde_json::to_value(message).expect("messages are made of JSON values");
        lock(&self.spellings).restore(&mut message);
        let _closed = self.queue.send(message);
    }
}

impl<S: LanguageServer> Connection<S> {
    async fn serve(&mut self, mut input: mpsc::Receiver<Vec<Incoming>>) {
        loop {
            tokio::select! {
                batch = input.recv() => {
                    // No task runs during a batch, so a burst of edits starts one analysis.
                    let Some(batch) = batch else { return };
                    if batch.into_iter().try_for_each(|message| self.receive(message)).is_break() {
                        return;
                    }
                }
                Some(message) = self.socket.next() => self.output.send(message),
                () = &mut self.editor_death => return,
                () = self.output.queue.closed() => return,
            }
        }
    }

    fn receive(&mut self, message: Incoming) -> ControlFlow<()> {
        match message {
            Incoming::Call(request) if request.method() == "exit" => return ControlFlow::Break(()),
            Incoming::Call(request) => self.call(request),
            Incoming::Reply(reply) => guard::deliver(&mut self.socket, reply),
            Incoming::Refused(response) => self.output.send(response),
        }
        ControlFlow::Continue(())
    }

    fn call(&mut self, request: Request) {
        lock(&self.output.spellings).learn(&request);
        let is_shutdown = request.method() == "shutdown";
        if let Some(death) = editor_process(&request).and_then(self.watch_process) {
            self.editor_death = death;
        }
        let mut handler = guard::call(&mut self.service, request).boxed();
        let Some(response) = (&mut handler).now_or_never() else {
            let output = self.output.clone();
            tokio::spawn(handler.map(move |response| response.map(|it| output.send(it))));
            return;
        };
        if let Some(response) = response {
            self.shut_down |= is_shutdown && response.is_ok();
            self.respond(response);
        }
    }

    /// Sends `response` behind the notifications that were made before it.
    fn respond(&mut self, response: Response) {
        while let Some(Some(message)) = self.socket.next().now_or_never() {
            self.output.send(message);
        }
        self.output.send(response);
    }
}

fn editor_process(request: &Request) -> Option<i64> {
    let params = request.params().filter(|_| request.method() == "initialize")?;
    params["processId"].as_i64()
}
