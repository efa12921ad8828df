//! The two threads that block on standard input and output, so that the main loop never does.

use std::io::{self, ErrorKind, Read, Write};
use std::sync::{Arc, Mutex};
use std::thread;

use serde::Serialize;
use serde_json::Value;
use tokio::sync::{mpsc, oneshot};
use tower_lsp::jsonrpc::Request;

use super::frames::Frames;
use super::message::{self, Incoming};
use super::uri_spelling::Spellings;
use crate::lsp::lock;

/// The client's messages, until input ends. Those that arrive together come as one batch.
pub(super) fn read() -> mpsc::Receiver<Vec<Incoming>> {
    let (batches, receiver) = mpsc::channel(4);
    thread::spawn(move || {
        let (mut frames, mut chunk) = (Frames::default(), vec![0; 64 << 10]);
        loop {
            let length = match io::stdin().read(&mut chunk) {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Ok(0) | Err(_) => return,
                Ok(length) => length,
            };
            let batch = frames.feed(&chunk[..length]).into_iter().map(message::decode).collect();
            if batches.blocking_send(batch).is_err() {
                return;
            }
        }
    });
    receiver
}

enum Outgoing {
    Message(Value),
    Flush(oneshot::Sender<()>),
}

/// The queue of messages to the client.
#[derive(Clone)]
pub(super) struct Output {
    queue: mpsc::UnboundedSender<Outgoing>,
    spellings: Arc<Mutex<Spellings>>,
}

impl Output {
    pub(super) fn start() -> Self {
        let (queue, receiver) = mpsc::unbounded_channel();
        let spellings = Arc::default();
        let output = Self { queue, spellings: Arc::clone(&spellings) };
        thread::spawn(move || write_all(receiver, &spellings));
        output
    }

    /// Notes how `request` spells its document's URI.
    pub(super) fn learn_spelling(&self, request: &Request) {
        lock(&self.spellings).learn(request);
    }

    pub(super) fn send(&self, message: impl Serialize) {
        let message = serde_json::to_value(message).expect("messages are made of JSON values");
        let _closed = self.queue.send(Outgoing::Message(message));
    }

    /// Waits until everything queued has been written.
    pub(super) async fn flush(&self) {
        let (done, written) = oneshot::channel();
        let _closed = self.queue.send(Outgoing::Flush(done));
        let _closed = written.await;
    }

    /// Waits until the client has closed its end.
    pub(super) async fn closed(&self) {
        self.queue.closed().await;
    }
}

fn write_all(
    mut queue: mpsc::UnboundedReceiver<Outgoing>,
    spellings: &Mutex<Spellings>,
) -> io::Result<()> {
    let mut stdout = io::stdout();
    while let Some(outgoing) = queue.blocking_recv() {
        match outgoing {
            Outgoing::Message(mut message) => {
                lock(spellings).restore(&mut message);
                let body = serde_json::to_string(&message)?;
                write!(stdout, "Content-Length: {}\r\n\r\n{body}", body.len())?;
                stdout.flush()?;
            }
            Outgoing::Flush(done) => drop(done),
        }
    }
    Ok(())
}
