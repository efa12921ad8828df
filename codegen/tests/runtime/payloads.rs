//! Payloads that JSON cannot carry, and times that a clock cannot.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tokio::join;

use crate::protocols::{A, B, C, Plain, Player, rest};
use crate::runtime::{Case, Endpoint, Message, Options, Protocol, Result, Role};
use crate::wires::{Wires, ending};

#[derive(Serialize, Deserialize)]
struct Reading(f64, Value);

impl Message for Reading {
    const PROTOCOL: &'static Protocol = Plain::PROTOCOL;

    fn signature(&self) -> &'static str {
        "reading"
    }
}

struct Meter<const ROLE: usize>(Box<Endpoint<Reading>>);

impl<const ROLE: usize> Role for Meter<ROLE> {
    type Message = Reading;
    type End = Self;
    const INDEX: usize = ROLE;

    fn start(endpoint: Box<Endpoint<Reading>>) -> Self {
        Self(endpoint)
    }

    fn end(end: Self) -> Box<Endpoint<Reading>> {
        end.0
    }
}

#[tokio::test(start_paused = true)]
async fn a_payload_that_cannot_be_read_is_an_error_of_its_sender() {
    let deep = (0..200).fold(json!(0), |inner, _| json!([inner]));
    for reading in [Reading(f64::NAN, json!(0)), Reading(1.0, deep)] {
        let wires = Wires::<Reading>::new(Options::default());
        let send =
            |mut a: Meter<A>| async { a.0.send(B, reading).await.map(|()| a).map_err(Into::into) };
        let wait = |mut b: Meter<B>| async {
            b.0.receive(&[Case::Message(A, "reading"), Case::Crashed(A)]).await?;
            Result::Ok(b)
        };
        let (a, b, _) = join!(
            ending(wires.node(A).play("s", send)),
            ending(wires.node(B).play("s", wait)),
            ending(wires.node(C).play("s", |c: Meter<C>| async { Ok(c) })),
        );
        assert!(a.starts_with("cannot send `reading`: its JSON cannot be read back"), "{a}");
        assert_eq!((&*b, &*wires.warnings()), ("ok", ""));
    }
}

#[tokio::test(start_paused = true)]
async fn a_message_past_the_receivers_limit_is_an_error_of_the_receiver() {
    let limits = [1 << 20, 1 << 16, 1 << 20];
    let wires = Wires::<Plain>::with_each(
        limits.map(|max_frame| Options { max_frame, ..Options::default() }),
    );
    let send = |mut a: Player<A>| async { a.say(B, "x".repeat(100_000)).await.map(|()| a) };
    let wait = |mut b: Player<B>| async { b.hear(A).await.map(|_| b) };
    let (_, b, _) = join!(
        ending(wires.node(A).play("s", send)),
        ending(wires.node(B).play("s", wait)),
        ending(wires.node(C).play("s", rest::<C>)),
    );
    assert!(b.contains("`A` sent a message that cannot be read") && b.contains("65536"), "{b}");
}

#[tokio::test(start_paused = true)]
async fn the_longest_times_mean_no_limit() {
    let (timeout, start_timeout) = (Duration::MAX, Duration::MAX);
    let wires = Wires::<Plain>::new(Options { timeout, start_timeout, ..Options::default() });
    let send = |mut a: Player<A>| async { a.say(B, "hello").await.map(|()| a) };
    let wait = |mut b: Player<B>| async { b.hear_within(A, Duration::MAX).await.map(|_| b) };
    let endings = join!(
        ending(wires.node(A).play("s", send)),
        ending(wires.node(B).play("s", wait)),
        ending(wires.node(C).play("s", rest::<C>)),
    );
    assert_eq!(<[String; 3]>::from(endings), ["ok"; 3]);
}
