//! How a connection starts: a greeting from the side that listens, a hello, and an answer.
//!
//! The listener speaks first. If it is frozen, the caller gives up without sending a hello, so the
//! listener cannot later accept one that is out of date.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use tokio::io::AsyncWriteExt;
use tokio::time::timeout;

use super::error::printable;
use super::frames::{self, Connection, MIN_LIMIT};

/// The first bytes from each side, with the version of this format.
const GREETING: &[u8] = b"mpst/1\n";
const WRONG_FORMAT: &str = "it does not speak mpst/1";
/// Single reads need no limit, because the callers of `call` and `greet` time the whole exchange.
const NO_TIME_LIMIT: Duration = Duration::MAX;

#[derive(Serialize, Deserialize)]
pub(super) struct Hello {
    pub(super) protocol: String,
    pub(super) session: String,
    pub(super) role: String,
    /// The role that it expects to have reached.
    pub(super) to: String,
    pub(super) timeout_ms: u64,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Answer {
    Welcome {
        timeout_ms: u64,
    },
    /// Calling again may help.
    NotYet(String),
    /// The session has gone on without the caller.
    TooLate(String),
    Refused(String),
}

pub(super) fn milliseconds(time: Duration) -> u64 {
    time.as_millis().try_into().unwrap_or(u64::MAX)
}

/// The timeout of a connection, which both sides work out alike.
pub(super) fn agreed(own: Duration, timeout_ms: u64) -> Duration {
    own.min(Duration::from_millis(timeout_ms)).max(Duration::from_millis(10))
}

/// The caller's half.
pub(super) async fn call(connection: &mut Connection, hello: &Hello) -> Result<Answer, String> {
    if frames::read_exactly(connection, GREETING.len(), NO_TIME_LIMIT).await? != GREETING {
        return Ok(Answer::Refused(WRONG_FORMAT.to_owned()));
    }
    write(connection, &[GREETING, &frames::encode_own(hello)].concat()).await?;
    let answer = frames::read(connection, MIN_LIMIT, NO_TIME_LIMIT).await?;
    Ok(serde_json::from_slice(&answer).unwrap_or_else(|_| Answer::Refused(WRONG_FORMAT.to_owned())))
}

/// The listener's half, up to the answer. None, if the caller closed without sending anything.
pub(super) async fn greet(connection: &mut Connection) -> Result<Option<Hello>, String> {
    if write(connection, GREETING).await.is_err() {
        return Ok(None);
    }
    for (index, &expected) in GREETING.iter().enumerate() {
        match frames::read_exactly(connection, 1, NO_TIME_LIMIT).await {
            Ok(byte) if byte == [expected] => {}
            Err(_) if index == 0 => return Ok(None),
            _ => return Err(WRONG_FORMAT.to_owned()),
        }
    }
    let hello = frames::read(connection, MIN_LIMIT, NO_TIME_LIMIT).await?;
    serde_json::from_slice(&hello)
        .map_err(|why| format!("its hello cannot be read: {}", printable(&why.to_string())))
        .map(Some)
}

pub(super) async fn answer(connection: &mut Connection, answer: &Answer, time_limit: Duration) {
    // If the caller is gone, the next read says so.
    drop(timeout(time_limit, write(connection, &frames::encode_own(answer))).await);
}

async fn write(connection: &mut Connection, bytes: &[u8]) -> Result<(), String> {
    connection.write_all(bytes).await.and(connection.flush().await).map_err(|why| why.to_string())
}
