//! The main loop, which feeds tower-lsp's service from standard input.
//!
//! tower-lsp's own loop ends at the first malformed message, outlives `exit`, and lets four slow
//! requests hold up every edit. This one starts each handler as its message arrives and runs it up
//! to its first `await` before it looks at the next.

mod frames;
mod guard;
mod initialize;
mod message;
mod parent;
mod stdio;
mod uri_spelling;

use std::ops::ControlFlow;
use std::process::ExitCode;
use std::time::Duration;

use futures::future::{self, BoxFuture};
use futures::{FutureExt, StreamExt};
use tower_lsp::jsonrpc::{Request, Response};
use tower_lsp::{ClientSocket, LanguageServer, LspService};

use message::Incoming;
use parent::Parent;
use stdio::Output;

/// How long the last messages may wait for a client that has stopped reading.
const FLUSH_LIMIT: Duration = Duration::from_secs(2);

/// Serves until `exit`, or until the client is gone. Success means that `shutdown` came first.
pub(super) async fn run<S: LanguageServer>(
    service: LspService<S>,
    socket: ClientSocket,
    editor: Option<i64>,
) -> ExitCode {
    let parent = editor.and_then(Parent::find);
    let mut connection = Connection {
        service,
        socket,
        output: Output::start(),
        parent_death: parent.map_or_else(|| future::pending().boxed(), |it| it.death().boxed()),
        shut_down: false,
    };
    connection.serve().await;
    let _unread = tokio::time::timeout(FLUSH_LIMIT, connection.output.flush()).await;
    if connection.shut_down { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

struct Connection<S> {
    service: LspService<S>,
    socket: ClientSocket,
    output: Output,
    parent_death: BoxFuture<'static, ()>,
    shut_down: bool,
}

impl<S: LanguageServer> Connection<S> {
    async fn serve(&mut self) {
        let mut input = stdio::read();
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
                () = &mut self.parent_death => return,
                () = self.output.closed() => return,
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
        self.output.learn_spelling(&request);
        let is_shutdown = request.method() == "shutdown";
        if let Some(parent) = announced_parent(&request) {
            self.parent_death = parent.death().boxed();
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

fn announced_parent(request: &Request) -> Option<Parent> {
    let params = request.params().filter(|_| request.method() == "initialize")?;
    Parent::find(params["processId"].as_i64()?)
}
