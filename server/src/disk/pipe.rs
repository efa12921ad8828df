//! A pipe that is read as its bytes come, and can be read again once it has ended.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::fs::File;
use std::io::{self, Read, Write};
use std::rc::Rc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, sync_channel};
use std::thread;
use std::time::Instant;

const CHUNK: usize = 64 << 10;
/// A pipe may never end, so only this many bytes are kept for a second reading.
const LONGEST_COPY: u64 = 1 << 30;

/// Clones share one position.
#[derive(Clone)]
pub(crate) struct Pipe(Rc<RefCell<State>>);

struct State {
    chunks: Receiver<io::Result<Vec<u8>>>,
    /// What has come, and has not been read.
    ready: VecDeque<io::Result<Vec<u8>>>,
    /// All that has been read, unless that was too much.
    copy: Option<File>,
    length: u64,
    has_ended: bool,
}

impl Pipe {
    /// A thread does the reading, so that we can wait for it with a deadline.
    pub(super) fn new(mut source: Box<dyn Read + Send>) -> Self {
        let (sender, chunks) = sync_channel(4);
        thread::spawn(move || {
            loop {
                let mut chunk = vec![0; CHUNK];
                let read = source.read(&mut chunk).map(|length| chunk[..length].to_vec());
                if read.as_ref().is_ok_and(Vec::is_empty) || sender.send(read).is_err() {
                    return;
                }
            }
        });
        let (ready, copy) = (VecDeque::new(), tempfile::tempfile().ok());
        Self(Rc::new(RefCell::new(State { chunks, ready, copy, length: 0, has_ended: false })))
    }

    /// Waits for more bytes or the end, and says whether neither came by `deadline`.
    pub(super) fn is_silent_until(&self, deadline: Instant) -> bool {
        let state = &mut *self.0.borrow_mut();
        state.ready.is_empty() && {
            let next = state.chunks.recv_timeout(deadline.duration_since(Instant::now()));
            let is_silent = matches!(next, Err(RecvTimeoutError::Timeout));
            state.ready.extend(next.ok());
            is_silent
        }
    }

    /// All its bytes, once it has been read to its end.
    pub(super) fn copy(&self) -> Option<io::Result<File>> {
        let state = self.0.borrow();
        let lost = || io::Error::other("it must be read twice, so save it to a file first");
        state.has_ended.then(|| state.copy.as_ref().ok_or_else(lost)?.try_clone())
    }
}

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let state = &mut *self.0.borrow_mut();
        let Some(chunk) = state.ready.pop_front().or_else(|| state.chunks.recv().ok()) else {
            state.has_ended = true;
            return Ok(0);
        };
        let chunk = chunk?;
        let (given, rest) = chunk.split_at(chunk.len().min(buffer.len()));
        buffer[..given.len()].copy_from_slice(given);
        if !rest.is_empty() {
            state.ready.push_front(Ok(rest.to_vec()));
        }
        state.length += given.len() as u64;
        state.copy.take_if(|copy| state.length > LONGEST_COPY || copy.write_all(given).is_err());
        Ok(given.len())
    }
}
