//! A frame is a length in four bytes, the most significant first, and then that many bytes of JSON.

use std::time::Duration;

use serde::Serialize;
use serde::de::DeserializeOwned;
use tokio::io::{AsyncRead, AsyncReadExt, AsyncWrite, BufReader};
use tokio::time::timeout;

/// The least limit on a frame: the runtime's own must fit, whatever the limit on messages.
pub(super) const MIN_LIMIT: u32 = 1 << 16;

/// Any stream of bytes that keeps their order: TCP, TLS, a Unix socket, a pipe.
pub trait Stream: AsyncRead + AsyncWrite + Send + Unpin + 'static {}

impl<T: AsyncRead + AsyncWrite + Send + Unpin + 'static> Stream for T {}

pub(super) type Connection = BufReader<Box<dyn Stream>>;

/// Why there is no next frame.
pub(super) enum Unread {
    Broken(String),
    TooLarge(String),
}

impl From<Unread> for String {
    fn from((Unread::Broken(cause) | Unread::TooLarge(cause)): Unread) -> Self {
        cause
    }
}

fn encode(value: &impl Serialize, limit: u32) -> Result<Vec<u8>, String> {
    let mut frame = vec![0; 4];
    serde_json::to_writer(&mut frame, value).map_err(|why| why.to_string())?;
    let length = frame.len() - 4;
    let fitting = u32::try_from(length).ok().filter(|&length| length <= limit);
    let length =
        fitting.ok_or_else(|| format!("it has {length} bytes, and the limit is {limit}"))?;
    frame[..4].copy_from_slice(&length.to_be_bytes());
    Ok(frame)
}

/// A frame that its receiver can read. JSON has no `NaN`, and readers limit how deep it may nest.
pub(super) fn encode_checked<T: Serialize + DeserializeOwned>(
    value: &T,
    limit: u32,
) -> Result<Vec<u8>, String> {
    let frame = encode(value, limit)?;
    let read = serde_json::from_slice::<T>(&frame[4..]);
    read.map_err(|why| {
        format!("its JSON cannot be read back, as with `NaN` or deep nesting: {why}")
    })?;
    Ok(frame)
}

/// One of the runtime's own frames.
pub(super) fn encode_own(value: &impl Serialize) -> Vec<u8> {
    encode(value, u32::MAX).expect("names and numbers can be written as JSON")
}

/// The JSON of the next frame. A large one may take any time, as long as its bytes keep coming.
pub(super) async fn read(
    stream: &mut (impl AsyncRead + Unpin),
    limit: u32,
    time_limit: Duration,
) -> Result<Vec<u8>, Unread> {
    let header = read_exactly(stream, 4, time_limit).await.map_err(Unread::Broken)?;
    let length = header.iter().fold(0, |length, &byte| length << 8 | u32::from(byte));
    if length > limit {
        let cause = format!("it sent a frame of {length} bytes, and the limit is {limit}");
        return Err(Unread::TooLarge(cause));
    }
    read_exactly(stream, length as usize, time_limit).await.map_err(Unread::Broken)
}

/// Reads `length` bytes. It allocates as they arrive, so a false length cannot use up memory.
pub(super) async fn read_exactly(
    stream: &mut (impl AsyncRead + Unpin),
    length: usize,
    time_limit: Duration,
) -> Result<Vec<u8>, String> {
    let (mut rest, mut bytes) = (stream.take(length as u64), Vec::new());
    while bytes.len() < length {
        match timeout(time_limit, rest.read_buf(&mut bytes)).await {
            Ok(Ok(1..)) => {}
            Ok(Ok(0) | Err(_)) => return Err("its connection has closed".to_owned()),
            Err(_) => return Err(format!("it has been silent for {time_limit:?}")),
        }
    }
    Ok(bytes)
}
