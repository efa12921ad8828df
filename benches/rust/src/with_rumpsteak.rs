//! The stream with rumpsteak's session types, which know of no crashes.

use rumpsteak::choice::Choice;
use rumpsteak::role::{Role, Roles, ToFrom};
use rumpsteak::{Branch, End, Label, Receive, Result, Select, Send, try_session};

use crate::VALUES;

#[derive(Roles)]
struct Pair(Source, Sink);

#[derive(Role)]
#[message(Message)]
struct Source(#[route(Sink)] ToFrom<Sink>);

#[derive(Role)]
#[message(Message)]
struct Sink(#[route(Source)] ToFrom<Source>);

#[derive(Label)]
enum Message {
    Value(Value),
    Stop(Stop),
    Total(Total),
}

struct Value(u64);
struct Stop;
struct Total(u64);

type Sending<'r> = Select<'r, Source, Sink, Sent<'r>>;
type Summing<'r> = Branch<'r, Sink, Source, Received<'r>>;

#[derive(Choice)]
#[role('r, Source)]
#[expect(dead_code, reason = "only its type is used")]
enum Sent<'r> {
    Value(Value, Sending<'r>),
    Stop(Stop, Receive<'r, Source, Sink, Total, End<'r>>),
}

#[derive(Choice)]
#[role('r, Sink)]
enum Received<'r> {
    Value(Value, Summing<'r>),
    Stop(Stop, Send<'r, Sink, Source, Total, End<'r>>),
}

async fn source(mut state: Sending<'_>) -> Result<(u64, End<'_>)> {
    for value in 0..VALUES {
        state = state.select(Value(value))?;
    }
    let (Total(total), end) = state.select(Stop)?.receive().await?;
    Ok((total, end))
}

async fn sink(mut state: Summing<'_>) -> Result<((), End<'_>)> {
    let mut sum = 0;
    loop {
        match state.branch().await? {
            Received::Value(Value(value), next) => (sum, state) = (sum + value, next),
            Received::Stop(Stop, state) => return Ok(((), state.send(Total(sum))?)),
        }
    }
}

pub async fn sum() -> u64 {
    let Pair(mut sender, mut receiver) = Pair::default();
    tokio::spawn(async move { try_session(&mut receiver, sink).await });
    tokio::spawn(async move { try_session(&mut sender, source).await }).await.unwrap().unwrap()
}
