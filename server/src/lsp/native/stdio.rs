//! The two threads that block on standard input and output, so that the main loop never does.

use std::io::{self, ErrorKind, Read, Write};
use std::thread;

use serde_json::Value;
use tokio::sync::mpsc;

use super::frames::Frames;
use crate::lsp::transport::{Incoming, decode};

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
            let batch = frames.feed(&chunk[..length]).into_iter().map(decode).collect();
            if batches.blocking_send(batch).is_err() {
                return;
            }
        }
    });
    receiver
}

/// The queue of messages to the client. It closes when the client stops reading, or at a `null`.
pub(super) fn write() -> mpsc::UnboundedSender<Value> {
    let (sender, mut queue) = mpsc::unbounded_channel::<Value>();
    thread::spawn(move || -> io::Result<()> {
        let mut stdout = io::stdout();
        while let Some(message) = queue.blocking_recv().filter(|message| !message.is_null()) {
            let body = serde_json::to_string(&message)?;
            write!(stdout, "Content-Length: {}\r\n\r\n{body}", body.len())?;
            stdout.flush()?;
        }
        Ok(())
    });
    sender
}

/// Waits until everything in `queue` has been written.
pub(super) async fn close(queue: mpsc::UnboundedSender<Value>) {
    let _already_closed = queue.send(Value::Null);
    queue.closed().await;
}
