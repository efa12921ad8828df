//! `diagram`, and the drawings of `project`.

use std::fs;

use super::{BAD, GOOD};
use crate::support::{Outcome, Sandbox, binary, repository};

const LOCALS: &str = "\
local protocol Ping at A(reliable role A, reliable role B) { ping() to B; }
local protocol Ping at B(reliable role A, reliable role B) { ping() from A; }
";

fn draw(text: &str, flags: &str) -> Outcome {
    Sandbox::new(&[("a.scr", text)]).run(&format!("diagram a.scr {flags}"))
}

#[track_caller]
fn assert_fails(text: &str, flags: &str, status: i32, cause: &str) {
    let outcome = draw(text, flags);
    assert_eq!((outcome.status, &*outcome.stdout), (status, ""), "{}", outcome.stderr);
    assert!(outcome.stderr.contains(cause), "{}", outcome.stderr);
}

fn between_two(body: &str) -> String {
    format!("protocol P(reliable role A, reliable role B) {{ {body} }}")
}

#[test]
fn the_pictures_in_the_manual_are_current() {
    for (image, arguments) in [
        ("payment.svg", "examples/payment.scr"),
        ("upload.svg", "examples/upload.scr"),
        ("upload-server.svg", "examples/upload.scr --role Server"),
    ] {
        let drawn =
            Outcome::of(binary(repository()).arg("diagram").args(arguments.split(' ')), b"");
        let kept = fs::read_to_string(repository().join("docs/images").join(image)).unwrap();
        let is_current = drawn.stdout.lines().eq(kept.lines());
        assert!(is_current, "run `mpst-lsp diagram {arguments} > docs/images/{image}`");
    }
}

#[test]
fn what_cannot_be_drawn_is_named() {
    assert_fails(BAD, "", 1, "missing-crash-branch");
    assert_fails(GOOD, "--role C", 2, "there is no role `C`\nhelp: choose from `A`, `B`");
    assert_fails(GOOD, "--protocol Pong", 2, "no entry protocol `Pong`");
    assert_fails(&(between_two("") + GOOD), "", 2, "`--protocol` is needed");
    assert_fails("", "", 2, "there is no entry protocol");
    assert_fails(LOCALS, "", 2, "`Ping` has no global protocol to draw");
}

#[test]
fn errors_are_drawn_on_request_and_still_fail() {
    for (format, mark) in [("svg", "class=\"place error\""), ("mermaid", "Note over r0,r1: error")]
    {
        let outcome = draw(BAD, &format!("--with-errors --format {format}"));
        assert_eq!((outcome.status, outcome.stdout.matches(mark).count()), (1, 1));
        assert_eq!(outcome.stderr, draw(BAD, "").stderr);
    }
    let good = draw(GOOD, "--with-errors");
    assert_eq!((good.status, good.stdout), (0, draw(GOOD, "").stdout));
    assert_fails(&between_two("m() from A to C;"), "--with-errors", 1, "`P` cannot be drawn");
    assert_fails("protocol", "--with-errors", 1, "syntax");
    assert_fails(BAD, "--with-errors --protocol Pong", 2, "no entry protocol `Pong`");
    for flag in ["--with-errors", "--hide-crashes"] {
        assert_fails(GOOD, &format!("{flag} --role A"), 2, "cannot be used with");
    }
}

#[test]
fn hidden_crash_branches_take_their_frames_and_their_calls_along() {
    let text = "protocol P(role A, reliable role B, reliable role C) {
      choice at A { do Say<crash>(A, B); do Tell(B, C); do Mourn(B, C); }
      or { do Say<hello()>(A, B); do Tell(B, C);
        choice at A { yes() from A to B; } or { crash from A to B; } or { no() from A to B; } }
    }
    aux protocol Say<sig M>(role X, role Y) { M from X to Y; }
    aux protocol Tell(role X, role Y) { news() from X to Y; }
    aux protocol Mourn(role X, role Y) { sorry() from X to Y; }";
    let outcome = draw(text, "--hide-crashes --with-errors --format mermaid");
    let lines = outcome.stdout.lines().skip(4).map(str::trim);
    let lines = lines.filter(|line| !line.starts_with("rect") && !line.contains("error"));
    let expected = [
        "Note over r0,r2: do Say#60;hello#62;(A, B)",
        "r0->>r1: hello()",
        "end",
        "Note over r0,r2: do Tell(B, C)",
        "r1->>r2: news()",
        "end",
        "alt choice at A",
        "r0->>r1: yes()",
        "else or",
        "r0->>r1: no()",
        "end",
    ];
    assert_eq!(Vec::from_iter(lines), expected, "{}", outcome.stderr);
}

#[test]
fn a_local_protocol_is_drawn_in_place_of_the_projection() {
    let wider = "local protocol Ping at B(reliable role A, reliable role B) {
      choice at A { ping(Int) from A; } or { extra() from A; } }";
    assert!(draw(&format!("{GOOD}{wider}"), "--role B").stdout.contains(">extra()<"));
    assert!(draw(LOCALS, "--role A --format mermaid").stdout.contains("ping()<br>to B"));
}

#[test]
fn each_transition_names_its_peer_and_what_is_passive_is_marked() {
    let text = "protocol P(reliable role A, passive role B, reliable passive role C) {
      choice at A { job() from A to B; } or { job() from A to C; } }";
    let sandbox = Sandbox::new(&[("a.scr", text)]);
    let shows = |command: &str, parts: &[&str]| {
        let drawn = sandbox.run(command).stdout;
        parts.iter().for_each(|part| assert!(drawn.contains(part), "no {part} in\n{drawn}"));
    };
    shows("diagram a.scr", &[">passive<", ">may crash<"]);
    shows("diagram a.scr --format mermaid", &["B<br>(passive, may crash)\n", "C<br>(passive)\n"]);
    shows("diagram a.scr --role A", &[">to B<", ">to C<", ">P at A<"]);
    shows("diagram a.scr --role C", &["state may-end", ">P at C (passive)<"]);
    shows("project a.scr --format mermaid", &["<br>to B", "<br>to C", "style m1s0 stroke-dash"]);
    let may_end = "m1s0 [label=\"0\", shape=doublecircle, style=dashed]";
    shows("project a.scr --format dot", &["\\nto B", "\\nto C", may_end]);
    assert!(!sandbox.run("diagram a.scr --role A").stdout.contains("may-end"));
}

#[test]
fn each_limit_is_stated_and_can_be_reached() {
    let messages = |count| between_two(&"m() from A to B;".repeat(count));
    let roles = |count| {
        let roles: Vec<String> = (0..count).map(|index| format!("role R{index}")).collect();
        format!("protocol P({}) {{}}", roles.join(", "))
    };
    for format in ["--format svg", "--format mermaid"] {
        let role = format!("--role A {format}");
        for (text, flags) in [(messages(1000), format), (messages(400), &role), (roles(50), format)]
        {
            assert_eq!(draw(&text, flags).status, 0, "{flags}");
        }
        assert_fails(
            &messages(1001),
            format,
            2,
            "too large to draw: it has more than 1000 messages",
        );
        assert_fails(&messages(401), &role, 2, "`A` is too large to draw: it has more than 400 tr");
        assert_fails(&roles(51), format, 2, "more than 50 roles");
    }
    let named = |length| between_two(&format!("{}() from A to B;", "m".repeat(length)));
    assert_fails(&named(100_000), "", 2, "more than 100000 bytes of names");
    assert_fails(&named(100_000), "--role B", 2, "more than 100000 bytes of names");
    assert_fails(&named(50_000), "--format mermaid", 2, "more than 50000 characters");
}

#[test]
fn size_follows_the_text_and_not_the_paths() {
    let choices =
        between_two(&"choice at A { l() from A to B; } or { r() from A to B; }".repeat(30));
    assert_eq!(draw(&choices, "--format mermaid").stdout.lines().count(), 3 + 30 * 5);

    let mut calls =
        between_two("do P0(A, B);") + "aux protocol P8(role A, role B) { m() from A to B; }";
    for (this, next) in (0..8).zip(1..) {
        calls += &format!(
            "aux protocol P{this}(role A, role B) {{ do P{next}(A, B); do P{next}(A, B); }}"
        );
    }
    let drawn = draw(&calls, "--format mermaid").stdout;
    assert_eq!((drawn.matches("m()").count(), drawn.matches("as above").count()), (1, 8));
}

#[test]
fn calls_are_bound_across_files() {
    let main = "import Lib;
      protocol P(reliable role A, reliable role B, role C) {
        do Lib.Tell<hello(Name), Int>(A, B, C);
        choice at B { do Lib.Tell<bye(), Text>(B, A, C); }
        do P(B, A, C);
      }";
    let library = "module Lib;
      aux protocol Tell<sig M, type T>(role X, role Y, role Z) { M from X to Y, Z; do Ack<T>(Y, X); }
      aux protocol Ack<type U>(role X, role Y) { ack(U) from X to Y; }";
    let sandbox = Sandbox::new(&[("a.scr", main), ("Lib.scr", library)]);
    let outcome = sandbox.run("diagram a.scr --format mermaid");
    let lines = outcome.stdout.lines().skip(4).map(str::trim);
    let lines: Vec<&str> =
        lines.filter(|line| !line.starts_with("rect") && *line != "end").collect();
    let expected = [
        "Note over r0,r2: do Tell#60;hello(Name), Int#62;(A, B, C)",
        "r0->>r1: hello(Name)",
        "r0->>r2: hello(Name)",
        "Note over r0,r2: do Ack#60;Int#62;(B, A)",
        "r1->>r0: ack(Int)",
        "Note over r0,r2: do Tell#60;bye, Text#62;(B, A, C)",
        "r1->>r0: bye()",
        "r1->>r2: bye()",
        "Note over r0,r2: do Ack#60;Text#62;(A, B)",
        "r0->>r1: ack(Text)",
        "Note over r0,r2: do P(B, A, C), from its start",
    ];
    assert_eq!(lines, expected, "{}", outcome.stderr);
}
