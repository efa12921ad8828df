//! What a role may rely on, in one process and between several alike.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::time::sleep;

use crate::protocols::{A, B, C, Player, rest};
use crate::runtime::{Cast, Event, Options, Result};
use crate::wires::{Wires, ending};

/// Plays three functions in both ways, and matches how each role ends.
macro_rules! assert_endings {
    ([$a:expr, $b:expr, $c:expr], $expected:expr) => {
        let cast = Cast::default().with($a).with($b).with($c);
        let failures = cast.play("s", &Options::default()).await;
        let of = |role| failures.iter().find(|it| it.0 == role).map(|it| it.1.to_string());
        assert_eq!(["A", "B", "C"].map(|role| of(role).unwrap_or("ok".to_owned())), $expected);

        let wires = Wires::new(Options::default());
        let endings = tokio::join!(
            ending(wires.node(A).play("s", $a)),
            ending(wires.node(B).play("s", $b)),
            ending(wires.node(C).play("s", $c)),
        );
        assert_eq!(<[String; 3]>::from(endings), $expected);
        assert_eq!(wires.warnings(), "");
    };
}
pub(crate) use assert_endings;

async fn hear_all_then_the_crash(mut c: Player<C>) -> Result<Player<C>> {
    sleep(Duration::from_secs(1)).await;
    for number in 0..1000 {
        assert_eq!(c.hear(A).await?, number.to_string());
    }
    assert_eq!(c.hear(A).await?, "crashed");
    c.say(A, "this is dropped").await?;
    Ok(c)
}

async fn count(a: &mut Player<A>) -> Result<()> {
    for number in 0..1000 {
        a.say(C, number).await?;
    }
    Ok(())
}

#[tokio::test(start_paused = true)]
async fn an_error_is_a_crash_that_is_noticed_after_all_that_was_sent() {
    async fn fail(mut a: Player<A>) -> Result<Player<A>> {
        count(&mut a).await?;
        Err("the disk is full".into())
    }
    assert_endings!([fail, rest::<B>, hear_all_then_the_crash], ["the disk is full", "ok", "ok"]);
}

#[tokio::test(start_paused = true)]
async fn so_is_a_panic() {
    async fn fail(mut a: Player<A>) -> Result<Player<A>> {
        count(&mut a).await?;
        panic!("on purpose")
    }
    assert_endings!([fail, rest::<B>, hear_all_then_the_crash], ["it panicked", "ok", "ok"]);
}

#[tokio::test(start_paused = true)]
async fn the_loss_of_a_reliable_role_is_an_error_for_who_waits_and_who_sends() {
    async fn wait(mut a: Player<A>) -> Result<Player<A>> {
        a.hear(C).await.map(|_| a)
    }
    async fn send_for_ever(mut b: Player<B>) -> Result<Player<B>> {
        loop {
            b.say(C, "more").await?;
        }
    }
    async fn fail(_: Player<C>) -> Result<Player<C>> {
        Err("gone".into())
    }
    let lost = "the reliable role `C` is lost: it stopped before its end";
    assert_endings!([wait, send_for_ever, fail], [lost, lost, "gone"]);
}

#[tokio::test(start_paused = true)]
async fn a_wait_for_a_role_that_has_ended_is_an_error() {
    async fn wait(mut c: Player<C>) -> Result<Player<C>> {
        c.hear(A).await.map(|_| c)
    }
    let stuck = "`A` has stopped while it is still awaited; do all roles have the same protocol?";
    assert_endings!([rest::<A>, rest::<B>, wait], ["ok", "ok", stuck]);
}

#[tokio::test(start_paused = true)]
async fn a_role_may_take_any_time_between_its_steps() {
    async fn dawdle(mut a: Player<A>) -> Result<Player<A>> {
        sleep(Duration::from_secs(100)).await;
        a.say(C, "at last").await.map(|()| a)
    }
    async fn wait(mut c: Player<C>) -> Result<Player<C>> {
        assert_eq!(c.hear(A).await?, "at last");
        Ok(c)
    }
    assert_endings!([dawdle, rest::<B>, wait], ["ok"; 3]);
}

#[tokio::test(start_paused = true)]
async fn passive_roles_that_wait_in_a_circle_end_only_when_nothing_is_on_its_way() {
    static PASSES: AtomicU32 = AtomicU32::new(0);
    async fn pass_on<const ROLE: usize>(mut own: Player<ROLE, true>) -> Result<Player<ROLE, true>> {
        if ROLE == A {
            own.say(B, 50).await?;
        }
        while let Ok(left) = own.hear((ROLE + 2) % 3).await?.parse::<u64>() {
            PASSES.fetch_add(1, Ordering::Relaxed);
            sleep(Duration::from_millis(left % 4)).await;
            if left > 1 {
                own.say((ROLE + 1) % 3, left - 1).await?;
            }
        }
        Ok(own)
    }
    assert_endings!([pass_on::<A>, pass_on::<B>, pass_on::<C>], ["ok"; 3]);
    assert_eq!(PASSES.load(Ordering::Relaxed), 2 * 50);
}

#[tokio::test(start_paused = true)]
async fn the_hook_is_told_each_step_as_a_line_of_json() {
    async fn chatter(mut a: Player<A>) -> Result<Player<A>> {
        count(&mut a).await.map(|()| a)
    }
    async fn listen(mut c: Player<C>) -> Result<Player<C>> {
        while c.hear(A).await? != "crashed" {}
        Ok(c)
    }
    let lines = Arc::new(Mutex::new(Vec::new()));
    let kept = lines.clone();
    let options = Options {
        trace: Some(Arc::new(move |event: &Event| kept.lock().unwrap().push(event.to_string()))),
        crashes: vec![("A".to_owned(), 1)],
        ..Options::default()
    };
    let cast = Cast::default().with(chatter).with(rest::<B>).with(listen);
    assert_eq!(cast.play("\"\n", &options).await.len(), 1);
    let expected = [
        r#"{"session":"\"\n","role":"A","action":"send","peer":"C","label":"text"}"#,
        r#"{"session":"\"\n","role":"A","action":"crash"}"#,
        r#"{"session":"\"\n","role":"C","action":"receive","peer":"A","label":"text"}"#,
        r#"{"session":"\"\n","role":"C","action":"detect","peer":"A"}"#,
    ];
    assert_eq!(*lines.lock().unwrap(), expected);
}
