//! The stream with the code that is generated from `stream.scr`.

use std::sync::atomic::{AtomicU64, Ordering};

use stream::protocol::sink::{self, FromSource};
use stream::protocol::source::{self, FromSink};
use stream::runtime::{Cast, Options, Result};

use crate::VALUES;

static TOTAL: AtomicU64 = AtomicU64::new(0);

async fn source(mut state: source::Start) -> Result<source::End> {
    for value in 0..VALUES {
        state = state.send_value(value).await?;
    }
    let FromSink::Total(total, end) = state.send_stop().await?.receive().await?;
    TOTAL.store(total, Ordering::Relaxed);
    Ok(end)
}

async fn sink(mut state: sink::Start) -> Result<sink::End> {
    let mut sum = 0;
    loop {
        match state.receive().await? {
            FromSource::Value(value, next) => (sum, state) = (sum + value, next),
            FromSource::Stop(state) => return Ok(state.send_total(sum).await?),
        }
    }
}

pub async fn sum() -> u64 {
    let cast = Cast::default().with(source).with(sink);
    assert!(cast.play("bench", &Options::default()).await.is_empty());
    TOTAL.swap(0, Ordering::Relaxed)
}
