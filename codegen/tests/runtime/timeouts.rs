//! Time-outs, requests and turns, in one process and between several alike.

use std::time::Duration;

use tokio::time::{Instant, sleep};

use crate::model::assert_endings;
use crate::protocols::{A, B, C, Player, rest};
use crate::runtime::{Cast, Options, Result};
use crate::wires::{Wires, ending};

const SECOND: Duration = Duration::from_secs(1);

#[tokio::test(start_paused = true)]
async fn a_late_message_is_never_taken_for_the_next() {
    async fn dawdle(mut a: Player<A>) -> Result<Player<A>> {
        sleep(60 * SECOND).await;
        for number in 1..=3 {
            a.say(C, number).await?;
        }
        Ok(a)
    }
    async fn retry(mut c: Player<C>) -> Result<Player<C>> {
        let start = Instant::now();
        assert_eq!(c.hear_within(A, SECOND).await?, "timed out");
        assert_eq!(c.hear_within(A, SECOND).await?, "timed out");
        assert_eq!(start.elapsed().as_secs(), 2);
        assert_eq!(c.hear_within(A, Duration::MAX).await?, "3");
        Ok(c)
    }
    assert_endings!([dawdle, rest::<B>, retry], ["ok"; 3]);
}

#[tokio::test(start_paused = true)]
async fn a_role_may_end_while_it_is_owed_messages() {
    async fn dawdle(mut a: Player<A>) -> Result<Player<A>> {
        sleep(60 * SECOND).await;
        a.say(C, "late").await.map(|()| a)
    }
    async fn give_up(mut c: Player<C>) -> Result<Player<C>> {
        c.hear_within(A, SECOND).await.map(|_| c)
    }
    assert_endings!([dawdle, rest::<B>, give_up], ["ok"; 3]);
}

#[tokio::test(start_paused = true)]
async fn a_dead_peer_is_timed_out_without_the_wait() {
    async fn fail(_: Player<A>) -> Result<Player<A>> {
        Err("gone".into())
    }
    async fn wait(mut c: Player<C>) -> Result<Player<C>> {
        assert_eq!(c.hear_within(A, Duration::MAX).await?, "timed out");
        assert_eq!(c.hear(A).await?, "crashed");
        Ok(c)
    }
    assert_endings!([fail, rest::<B>, wait], ["gone", "ok", "ok"]);
}

#[tokio::test(start_paused = true)]
async fn a_dropped_message_counts_as_read_among_idle_roles() {
    async fn play<const ROLE: usize>(mut own: Player<ROLE, true>) -> Result<Player<ROLE, true>> {
        if ROLE == A {
            sleep(2 * SECOND).await;
            own.say(B, "late").await?;
        } else if ROLE == B {
            assert_eq!(own.hear_within(A, SECOND).await?, "timed out");
        }
        assert_eq!(own.hear((ROLE + 2) % 3).await?, "unneeded");
        Ok(own)
    }
    assert_endings!([play::<A>, play::<B>, play::<C>], ["ok"; 3]);
}

#[tokio::test(start_paused = true)]
async fn a_request_is_cleared_by_its_branch_and_by_reading_a_later_message() {
    async fn ask(mut a: Player<A>) -> Result<Player<A>> {
        a.say(C, "before").await?;
        a.ask(C, "first").await?;
        a.ask(C, "again").await?;
        a.hear(C).await?;
        a.ask(C, "second").await?;
        a.say(C, "after").await.map(|()| a)
    }
    async fn choose(mut c: Player<C>) -> Result<Player<C>> {
        sleep(SECOND).await;
        assert_eq!(c.hear(A).await?, "before");
        assert_eq!(c.accept(A)?.as_deref(), Some("first"));
        assert_eq!(c.accept(A)?, None);
        c.say(A, "stopped").await?;
        assert!(c.is_asked(A).await?);
        assert_eq!(c.hear(A).await?, "after");
        assert!(!c.is_asked(A).await?);
        Ok(c)
    }
    assert_endings!([ask, rest::<B>, choose], ["ok"; 3]);
}

#[tokio::test(start_paused = true)]
async fn a_request_that_crosses_the_last_message_harms_nothing() {
    async fn ask(mut a: Player<A>) -> Result<Player<A>> {
        a.ask(C, "stop").await?;
        sleep(SECOND).await;
        a.ask(C, "stop").await?;
        assert_eq!(a.hear(C).await?, "end");
        Ok(a)
    }
    async fn end(mut c: Player<C>) -> Result<Player<C>> {
        c.say(A, "end").await.map(|()| c)
    }
    assert_endings!([ask, rest::<B>, end], ["ok"; 3]);
}

#[tokio::test(start_paused = true)]
async fn senders_and_their_crashes_are_taken_in_turn() {
    async fn flood(mut a: Player<A>) -> Result<Player<A>> {
        for _ in 0..100 {
            a.say(C, "a").await?;
        }
        Ok(a)
    }
    async fn fail(mut b: Player<B>) -> Result<Player<B>> {
        b.say(C, "b").await?;
        Err("gone".into())
    }
    async fn serve(mut c: Player<C>) -> Result<Player<C>> {
        sleep(SECOND).await;
        for expected in ["a", "b", "a", "crashed", "a"] {
            assert_eq!(c.hear_either(A, B).await?, expected);
        }
        Ok(c)
    }
    assert_endings!([flood, fail, serve], ["ok", "gone", "ok"]);
}

#[tokio::test(start_paused = true)]
async fn reading_the_loser_of_a_race_does_not_use_up_its_turn() {
    async fn ask<const ROLE: usize>(mut own: Player<ROLE>) -> Result<Player<ROLE>> {
        for _ in 0..4 {
            own.say(C, ROLE).await?;
            own.hear(C).await?;
        }
        Ok(own)
    }
    async fn serve(mut c: Player<C>) -> Result<Player<C>> {
        for (winner, loser) in [(A, B), (B, A), (A, B), (B, A)] {
            sleep(SECOND).await;
            assert_eq!(c.hear_either(A, B).await?, winner.to_string());
            c.hear(loser).await?;
            c.say(winner, "granted").await?;
            c.say(loser, "busy").await?;
        }
        Ok(c)
    }
    assert_endings!([ask::<A>, ask::<B>, serve], ["ok", "ok", "ok"]);
}
