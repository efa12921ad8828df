//! Time-outs, requests and `select` in logs.

use super::{judge, log, trace, within};

const FINISHED: &str = "1 of 1 finished";
const RETRY: &str = "global protocol P(reliable role C, reliable passive role S) {
  retry 2 {
    get() from C to S;
    choice at S { yes() from S to C; } or { no() from S to C; } or timeout 1s { continue; }
  } else { }
}";
const STREAMS: &str = "global protocol P(reliable role C, reliable role S) {
  do Stream(C, S);
  do Stream(C, S);
  next() from C to S;
  do Stream(C, S);
}
aux global protocol Stream(role C, role S) {
  rec Flow {
    choice at S { chunk() from S to C; continue Flow; } or { end() from S to C; }
    or on cancel() from C { stop() from S to C; }
  }
}";

/// Each role's events pass or fail alike, whichever log is read first.
#[track_caller]
fn assert_verdict(protocol: &str, logs: &[&str], expected: &str) {
    let reversed = Vec::from_iter(logs.iter().rev().copied());
    for logs in [logs, &reversed] {
        for verdict in [judge(protocol, logs), judge(protocol, &[&logs.join(" ")])] {
            assert!(verdict.contains(expected), "{logs:?}: {verdict}");
        }
    }
}

#[test]
fn a_late_reply_is_dropped_and_never_taken_for_the_next() {
    let server = "S<C:get S>C:yes S<C:get S>C:no";
    for client in [
        "C>S:get C~S C>S:get C<S:no",
        "C>S:get C~S C>S:get C-S:yes C<S:no",
        "C>S:get C~S C>S:get C~S C-S:yes C-S:no",
    ] {
        assert_verdict(RETRY, &[client, server], FINISHED);
        assert_verdict(RETRY, &[client], FINISHED);
    }
    assert_verdict(RETRY, &[server], FINISHED);
    assert_verdict(RETRY, &["C>S:get C~S C>S:get C<S:yes", server], "but `S` sent `no`");
    assert_verdict(RETRY, &["C>S:get C~S C>S:get C<S:yes", "S<C:get S>C:yes"], "did not log");
    assert_verdict(RETRY, &["C~S"], "`C` times out waiting for `S`, but at this point");
    assert_verdict(RETRY, &["C>S:get C>S:get"], "from `S`, or times out");
}

#[test]
fn a_discard_needs_a_late_message_with_its_label() {
    let (server, fault) = ("S<C:get S>C:yes", "it has not timed out on such a message");
    for client in ["C>S:get C-S:yes", "C>S:get C~S C-S:yes C-S:yes", "C>S:get C~S C-S:other"] {
        assert_verdict(RETRY, &[client, server], fault);
        assert_verdict(RETRY, &[client], fault);
    }
    assert_verdict(RETRY, &["C>S:get C~S C-S:no", server], fault);
}

#[test]
fn a_discard_may_come_long_after_its_session() {
    let session = "C>S:get C~S C>S:get C~S S<C:get S>C:yes S<C:get S>C:no";
    let events = String::from_iter((0..1200).map(|number| within(number, session)));
    assert_eq!(judge(RETRY, &[&format!("{events} 0/C-S:yes")]), "1200 of 1200 finished");
}

#[test]
fn a_request_may_be_repeated_and_may_cross_the_last_message() {
    let client = "C>S:cancel C>S:cancel C<S:chunk C<S:stop C<S:end C>S:next C>S:cancel C<S:end";
    for server in [
        "S>C:chunk S>C:stop S>C:end S<C:next S>C:end",
        "S<C:cancel S>C:chunk S>C:stop S<C:cancel S>C:end S<C:next S>C:end S<C:cancel",
    ] {
        assert_verdict(STREAMS, &[client, server], FINISHED);
        assert_verdict(STREAMS, &[server], FINISHED);
    }
    assert_verdict(STREAMS, &[client], FINISHED);
    let too_late = ["C>S:cancel C<S:end C<S:stop", "S>C:end S>C:stop"];
    assert_verdict(STREAMS, &too_late, "0 of 1 finished");
}

#[test]
fn an_answer_needs_an_open_request() {
    let fault = "that answers `cancel`, and no such request of `C` is open";
    for (client, server) in [
        ("C<S:chunk C<S:stop", "S>C:chunk S>C:stop"),
        ("C>S:cancel C<S:stop C<S:stop", "S>C:stop S>C:stop"),
        ("C>S:cancel C<S:end C<S:end C>S:next C<S:stop", "S>C:end S>C:end S<C:next S>C:stop"),
    ] {
        assert_verdict(STREAMS, &[client, server], fault);
        assert_verdict(STREAMS, &[client], "`C` receives `stop` from `S`, but");
    }
    assert_verdict(STREAMS, &["C<S:end C<S:end C>S:cancel"], "`C` sends `cancel` to `S`, but at");
    assert_verdict(
        STREAMS,
        &["C<S:chunk", "S>C:chunk S<C:cancel"],
        "`S` receives `cancel` from `C`, but",
    );
}

#[test]
fn a_crash_stands_beside_another_sender() {
    let protocol = "global protocol P(reliable role Q, role A, reliable role B) {
      select at Q { a() from A to Q; b() from B to Q; }
      or { crash from A to Q; b() from B to Q; }
      or { b() from B to Q; choice at A { a() from A to Q; } or { crash from A to Q; } }
    }";
    assert_verdict(protocol, &["Q?A Q<B:b", "B>Q:b"], FINISHED);
    assert_verdict(protocol, &["Q<B:b Q?A", "B>Q:b", "A!"], FINISHED);
    assert_verdict(protocol, &["Q<B:b Q<A:a", "B>Q:b", "A>Q:a"], FINISHED);
    assert_verdict(protocol, &["Q?B"], "`B` is `reliable`");
}

#[test]
fn a_late_message_covers_the_time_out_and_not_its_own_branch() {
    let coverage = |events| trace(RETRY, &[log(events)], "--coverage").stdout;
    let late = coverage("C>S:get C~S C>S:get C<S:no S<C:get S>C:yes S<C:get S>C:no");
    assert!(late.contains("2 of 3 taken") && late.contains("`yes` from `S` to `C`"), "{late}");
    let prompt = coverage("C>S:get C<S:no S<C:get S>C:no");
    assert!(prompt.contains("the time-out of `C` waiting for `S`"), "{prompt}");
}

#[test]
fn a_stale_reply_is_named_as_such() {
    let logs = [log("C>S:get C~S C>S:get C<S:yes"), log("S<C:get S>C:yes")];
    assert!(trace(RETRY, &logs, "").stdout.contains("is the late answer, which must be dropped"));
}

#[test]
fn one_of_the_senders_of_a_select_must_be_read() {
    let protocol = "global protocol P(reliable role Q, reliable role A, reliable role B) {
      select at Q { a() from A to Q; choice at B { b() from B to Q; } or timeout { } }
      or { b() from B to Q; choice at A { a() from A to Q; } or timeout { } }
    }";
    assert_verdict(protocol, &["Q~A Q<B:b", "A>Q:a", "B>Q:b"], FINISHED);
    assert_verdict(protocol, &["Q~A Q~B", "A>Q:a", "B>Q:b"], "`Q` times out waiting for `A`, but");
}

#[test]
fn a_request_may_be_logged_as_received_after_a_later_message() {
    let client = "C<S:end C>S:cancel C<S:end C>S:next C<S:end";
    assert_verdict(STREAMS, &[client, "S>C:end S>C:end S<C:next S<C:cancel S>C:end"], FINISHED);
}
