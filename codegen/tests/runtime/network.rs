//! What only a network can do: fall silent, part, and bring too much.

use std::future::ready;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use tokio::io::duplex;
use tokio::time::{advance, sleep};
use tokio::{join, select};

use crate::protocols::{A, B, C, Passive, Plain, Player, rest};
use crate::runtime::{Event, Node, Options, Result};
use crate::wires::{Wires, ending};

const SECOND: Duration = Duration::from_secs(1);

/// Waits for `PEER`, and tells `C` what came of it.
async fn tell_of<const ROLE: usize, const PEER: usize>(
    mut own: Player<ROLE>,
) -> Result<Player<ROLE>> {
    let heard = own.hear(PEER).await?;
    own.say(C, format!("the other has {heard}")).await?;
    Ok(own)
}

/// Plays `A` and `B` waiting for each other, and gives their endings and what `C` hears of each.
async fn part(cuts: &[(usize, usize)]) -> ([String; 2], Vec<String>) {
    let (wires, heard) =
        (Wires::<Plain>::new(Options::default()), Arc::new(Mutex::new(Vec::new())));
    let kept = heard.clone();
    let witness = |mut c: Player<C>| async move {
        let both = [c.hear(A).await?, c.hear(B).await?];
        kept.lock().unwrap().extend(both);
        Ok(c)
    };
    let (a, b, c, ()) = join!(
        ending(wires.node(A).play("s", tell_of::<A, B>)),
        ending(wires.node(B).play("s", tell_of::<B, A>)),
        ending(wires.node(C).play("s", witness)),
        async {
            sleep(SECOND).await;
            cuts.iter().for_each(|&(from, to)| wires.cut(from, to));
        },
    );
    assert_eq!(c, "ok");
    assert!(wires.warnings().contains("as crashed: it has been silent for 5s"));
    ([a, b], heard.lock().unwrap().clone())
}

#[tokio::test(start_paused = true)]
async fn a_silent_role_is_told_that_it_is_dead() {
    let (endings, heard) = part(&[(A, B)]).await;
    assert_eq!(endings, ["it is cut off: `B` says that it is dead", "ok"]);
    assert_eq!(heard, ["crashed", "the other has crashed"]);
}

#[tokio::test(start_paused = true)]
async fn of_two_roles_that_lose_each_other_a_witness_believes_one() {
    let (endings, mut heard) = part(&[(A, B), (B, A)]).await;
    let loser = heard.iter().position(|it| it == "crashed").unwrap();
    assert_eq!(endings[loser], "it is cut off: `C` says that it is dead");
    assert_eq!(endings[1 - loser], "ok");
    heard.sort();
    assert_eq!(heard, ["crashed", "the other has crashed"]);
}

#[tokio::test(start_paused = true)]
async fn a_role_that_has_stood_still_stops_and_blames_nobody() {
    let wires = Wires::<Plain>::new(Options::default());
    let (a, b, ()) = join!(
        ending(wires.node(A).play("s", tell_of::<A, B>)),
        ending(wires.node(B).play("s", tell_of::<B, A>)),
        async {
            sleep(SECOND).await;
            advance(6 * SECOND).await;
        },
    );
    assert!([&a, &b].iter().all(|it| it.starts_with("it is cut off: it stood still")), "{a}, {b}");
    assert_eq!(wires.warnings(), "");
}

#[tokio::test(start_paused = true)]
async fn a_message_to_a_reliable_role_that_never_arrives_is_an_error_and_holds_back_the_next() {
    let wires = Wires::<Plain>::new(Options::default());
    let cutter = wires.clone();
    let send = |mut a: Player<A>| async move {
        sleep(SECOND).await;
        cutter.cut(A, C);
        cutter.cut(C, A);
        a.say(C, "first").await?;
        a.say(B, "second").await.map(|()| a)
    };
    let wait = |mut b: Player<B>| async { Err(b.hear(A).await.map(|it| (b, it))?.1.into()) };
    let (a, b, _) = join!(
        ending(wires.node(A).play("s", send)),
        ending(wires.node(B).play("s", wait)),
        ending(wires.node(C).play("s", |mut c: Player<C>| async { c.hear(A).await.map(|_| c) })),
    );
    assert!(a != "ok" && b == "crashed", "{a}, {b}");
}

#[tokio::test(start_paused = true)]
async fn a_log_does_not_end_in_a_crash_after_a_message_that_never_left() {
    let actions = Arc::new(Mutex::new(Vec::new()));
    let kept = actions.clone();
    let trace = Arc::new(move |event: &Event| kept.lock().unwrap().push(event.action));
    let wires = Wires::<Plain>::new(Options { trace: Some(trace), ..Options::default() });
    let send = |mut a: Player<A>| async { a.say(C, "anyone there?").await.map(|()| a) };
    assert!(ending(wires.node(A).play("s", send)).await.starts_with("cannot join"));
    assert_eq!(*actions.lock().unwrap(), ["send"]);
}

#[tokio::test(start_paused = true)]
async fn a_message_past_the_limit_fails_its_sender() {
    let wires = Wires::<Plain>::new(Options { max_frame: 100_000, ..Options::default() });
    let send = |mut a: Player<A>| async {
        a.say(C, "x".repeat(99_000)).await?;
        a.say(C, "x".repeat(100_000)).await.map(|()| a)
    };
    let wait = |mut c: Player<C>| async {
        assert_eq!((c.hear(A).await?.len(), &*c.hear(A).await?), (99_000, "crashed"));
        Ok(c)
    };
    let endings = join!(
        ending(wires.node(A).play("s", send)),
        ending(wires.node(B).play("s", rest::<B>)),
        ending(wires.node(C).play("s", wait)),
    );
    let too_large = "cannot send `text(String)`: it has 100014 bytes, and the limit is 100000";
    assert_eq!(<[String; 3]>::from(endings), [too_large, "ok", "ok"]);
}

#[tokio::test(start_paused = true)]
async fn a_server_joins_a_session_whose_opener_never_reached_it() {
    let wires = Wires::<Plain>::new(Options::default());
    wires.cut(A, B);
    wires.cut(B, A);
    let hear_b = |mut c: Player<C>| async {
        assert_eq!(c.hear(B).await?, "the other has crashed");
        Ok(c)
    };
    let opening = async {
        // It is dropped as soon as it has reached `C`.
        select! {
            _ = wires.node(A).play("s", tell_of::<A, B>) => unreachable!(),
            () = sleep(SECOND / 10) => std::future::pending().await,
        }
    };
    select! {
        () = opening => unreachable!(),
        _ = wires.node(B).serve(tell_of::<B, A>) => unreachable!(),
        c = ending(wires.node(C).play("s", hear_b)) => assert_eq!(c, "ok"),
    }
}

#[tokio::test(start_paused = true)]
async fn sessions_past_the_limit_wait_and_one_that_is_over_is_not_opened_again() {
    static OPEN: AtomicUsize = AtomicUsize::new(0);
    async fn work(mut c: Player<C>) -> Result<Player<C>> {
        let open = OPEN.fetch_add(1, Ordering::Relaxed) + 1;
        sleep(SECOND).await;
        OPEN.fetch_sub(1, Ordering::Relaxed);
        c.say(A, open).await.map(|()| c)
    }
    let wires = Wires::<Plain>::new(Options { max_sessions: 2, ..Options::default() });
    let most = Arc::new(AtomicUsize::new(0));
    let open = |session| {
        let most = most.clone();
        ending(wires.node(A).play(session, |mut a: Player<A>| async move {
            most.fetch_max(a.hear(C).await?.parse()?, Ordering::Relaxed);
            Ok(a)
        }))
    };
    select! {
        biased;
        _ = wires.node(B).serve(rest::<B>) => unreachable!(),
        _ = wires.node(C).serve(work) => unreachable!(),
        all = async { join!(open("1"), open("2"), open("3"), open("4")) } => {
            assert_eq!(<[String; 4]>::from(all), ["ok"; 4]);
        }
    }
    assert_eq!(most.load(Ordering::Relaxed), 2);

    sleep(SECOND).await;
    let late = call(wires.node(C), None);
    let refusal = ending(late.play("1", tell_of::<A, C>)).await;
    assert_eq!(refusal, "cannot join `C`: session `1` is over, so its name is used");
}

/// A new node for `A`, which reaches `listener` at the address of `C`, and nothing else.
fn call(listener: &Node<Plain>, known_as: Option<&'static str>) -> Node<Plain> {
    let listener = listener.clone();
    let connect = move |peer| {
        let (listener, (near, far)) = (listener.clone(), duplex(1024));
        if peer == "C" {
            tokio::spawn(async move { listener.admit(far, known_as).await });
        }
        ready(Ok(near))
    };
    Node::new("A", Options { warn: Arc::new(|_| {}), ..Options::default() }, connect).unwrap()
}

#[tokio::test(start_paused = true)]
async fn a_caller_learns_why_it_is_refused() {
    let wires = Wires::<Plain>::new(Options::default());
    let cases = [
        (call(wires.node(B), None), "cannot join `C`: the role here is `B`, not `C`"),
        (call(wires.node(C), Some("B")), "cannot join `C`: `B` cannot play `A`"),
        (call(wires.node(C), None), "cannot join `C`: it does not play session `s`"),
    ];
    for (node, expected) in cases {
        let refusal = ending(node.play("s", tell_of::<A, C>)).await;
        assert!(refusal.ends_with(expected), "{refusal}");
    }
}

#[tokio::test(start_paused = true)]
async fn a_node_plays_only_its_own_role() {
    let wires = Wires::<Passive>::new(Options::default());
    let played = wires.node(A).play("s", |b: Player<B, true>| ready(Ok(b)));
    assert_eq!(ending(played).await, "this node plays `A`, not `B`");
}
