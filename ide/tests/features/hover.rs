use mpst_ide::hover::{Part, hover};

use crate::fixture::at_cursor;

pub(crate) fn shown(marked: &str) -> Vec<String> {
    let (analysis, offset) = at_cursor(marked);
    let parts = hover(&analysis, offset).into_iter().flat_map(|it| it.parts);
    let text = |part| match part {
        Part::Code(text) | Part::Prose(text) | Part::Comment(text) => Some(text),
        _ => None,
    };
    parts.filter_map(text).collect()
}

#[test]
fn a_role_shows_its_reliability_and_its_projection() {
    let parts = shown("protocol P(reliable role A, role B) { m() from $0A to B; }");
    assert_eq!(parts[..2], ["reliable role A", "`A` is reliable: it never crashes."]);
    assert!(parts[2].contains("m() to B;"), "{parts:?}");
}

#[test]
fn a_type_or_a_callee_shows_its_declaration() {
    assert_eq!(shown("// Cents.\ntype T; protocol P() { m($0T) from"), ["type T;", "Cents."]);
    assert_eq!(shown("type T; protocol P<type T>() { m($0T) from"), ["type T"]);
    assert_eq!(shown("protocol P(role A) { $0do P(A); }"), ["protocol P(role A)"]);
    assert!(shown("protocol P(role A) { do $0Gone(A); }").is_empty());
}

#[test]
fn a_message_says_whether_its_sender_may_crash() {
    let parts = shown("protocol P(role A, role B) { $0m() from A to B; }");
    assert_eq!(parts, ["`A` may crash before it sends this."]);
}

const BALANCER: &str = "
    protocol P(reliable role C, reliable role B, safe passive role X, safe passive role Y) {
      choice at B { job() from B to X; do Answer(X, C); } or { job() from B to Y; do Answer(Y, C); }
    }
    aux protocol Answer(role W, role To) { answer(Int) from W to To; }";

fn in_balancer(at: &str) -> Vec<String> {
    shown(&BALANCER.replacen(at, &format!("$0{at}"), 1))
}

#[test]
fn a_role_is_passive_if_the_entry_protocol_says_so() {
    let meaning = "is passive: it may be left waiting in a run that does not need it.";
    assert_eq!(in_balancer("X;")[2], format!("`X` {meaning}"));
    assert_eq!(in_balancer("W to")[2], format!("`W` {meaning}"));
    assert!(!in_balancer("To;").iter().any(|part| part.contains(meaning)));
}

#[test]
fn a_message_says_who_else_is_awaited_and_whether_the_wait_may_end() {
    let both = "`C` waits here for `answer(Int)` from `X`, or `answer(Int)` from `Y`.";
    assert_eq!(in_balancer("answer"), [both]);
    let idle = "`X` waits here for `job()` from `B`. `B` never crashes. \
        `X` is passive, and the protocol may have nothing more for it.";
    assert_eq!(in_balancer("job"), [idle]);
}

#[test]
fn what_follows_a_crash_names_each_receiver() {
    let text = "protocol P(role A, reliable role B, passive role X, passive role Y) {
        choice at A { $0m() from A to B; } or {
          crash from A to B;
          choice at B { x() from B to X; } or { y() from B to Y; }
        } }";
    let then = "If `A` has crashed, `B` sends `x()` to `X`, or `y()` to `Y`.";
    assert_eq!(shown(text), [format!("`B` waits here for `m()` from `A`. {then}")]);
}
