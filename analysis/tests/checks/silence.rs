//! Wherever a part of the input is skipped or only partly checked, a diagnostic says so.

use mpst_analysis::{Analysis, Options, Sizes};

use crate::support::{analyse, analyse_with, check, codes, told};

fn with_modules(text: &str, modules: &[(&str, &str)]) -> Analysis {
    analyse_with(text, modules, &Options::default())
}

const RETRY: &str = "module Retry; const N = 1;
aux protocol Ping(role A, role B) { foreach (i:1..N) { ping() from A to B; } }";
const VOTE: &str = "module Vote; const N = 2..8;
aux protocol All(role S, role W[1..N]) { ask() from S to W[1..N]; vote() from W[2..N] to S; }";

#[test]
fn a_modules_single_value_never_stands_in_for_a_shared_size() {
    let main =
        "protocol P(reliable role S, role W[1..N]) { do Retry.Ping(S, W[1]); do Vote.All(S, W); }";
    for imports in ["import Retry; import Vote;", "import Vote; import Retry;"] {
        let analysis = with_modules(&[imports, main].concat(), &[("Retry", RETRY), ("Vote", VOTE)]);
        assert_eq!(codes(&analysis), ["missing-crash-branch"], "{imports}");
        assert_eq!(analysis.sizes("P").len(), 7, "{imports}");
    }
    let alone = "import Retry;
protocol P(reliable role S, role W[1..N]) { do Retry.Ping(S, W[1]); m() from S to W[1..N]; }";
    assert_eq!(codes(&with_modules(alone, &[("Retry", RETRY)])), ["unchecked-sizes"]);
}

#[test]
fn modules_that_disagree_on_a_size_draw_a_warning_unless_the_file_decides() {
    let (few, same) = ("module Few; const N = 2..3;", "module Few; const N = 2 .. 8;");
    let main = "import Few; import Vote;
protocol P(reliable role S, reliable role W[1..N]) { do Vote.All(S, W); }";
    let found = |text: &str, few| codes(&with_modules(text, &[("Few", few), ("Vote", VOTE)]));
    assert_eq!(found(main, few), ["unchecked-sizes"]);
    assert_eq!(found(main, same), [""; 0]);
    assert_eq!(found(&main.replace("protocol", "const N = 2..4; protocol"), few), [""; 0]);
}

#[test]
fn assume_reliable_with_anything_after_it_stays_off() {
    let found = |comment| {
        codes(&analyse(&format!("{comment}\nprotocol P(role A, role B) {{ m() from A to B; }}")))
    };
    for rest in [" = false", "=true", ": no", "(false)", " off", ".", " // for now"] {
        let comment = format!("// mpst: assume-reliable{rest}");
        assert_eq!(found(comment), ["invalid-directive", "missing-crash-branch"], "{rest}");
    }
    for comment in
        ["// mpst: assume-reliable \t", "/* mpst: assume-reliable */", "(* mpst:assume-reliable*)"]
    {
        assert_eq!(found(comment.to_owned()), [""; 0], "{comment}");
    }
}

#[test]
fn each_warning_that_a_callee_is_partly_checked_reaches_the_call() {
    let main = "import Lib; protocol P(reliable role A, reliable role B) { do Lib.Outer(A, B); }";
    for (body, code) in [
        ("par { x() from A to B; } and { y() from A to B; }", "unchecked-order"),
        ("x(n: Int{n > 0}) from A to B;", "unchecked-refinement"),
        ("x(Other@C) from A to B;", "unchecked-delegation"),
        ("x() from A to B within [0;1] using c;", "unchecked-time"),
    ] {
        let library = |comment: &str| {
            format!(
                "module Lib; aux protocol Outer(role A, role B) {{ do Inner(A, B); }}
{comment}
aux protocol Inner(role A, role B) {{ {body} }}"
            )
        };
        let analysis = with_modules(main, &[("Lib", &library(""))]);
        assert_eq!(codes(&analysis), [code], "{}", told(&analysis));
        assert!(main[analysis.diagnostics()[0].span.range()].contains("Lib.Outer"));
        let allowed = library(&format!("// mpst: allow({code})"));
        assert_eq!(codes(&with_modules(main, &[("Lib", &allowed)])), [""; 0]);
    }
}

#[test]
fn a_range_that_is_empty_at_every_size_draws_a_warning() {
    let text = "const N = 2..4;
protocol P(role A, role W[1..N]) {
  m() from A to W[1..N];
  foreach (i:N..1) { a() from A to W[i]; }
//         ^^^^^^ empty-range
  b() from A to W[N+1..N];
//                ^^^^^^ empty-range
  foreach (i:4..N) { c() from A to W[i]; }
  foreach (i:1..N) { foreach (j:i+1..N) { d() from W[i] to W[j]; } }
}";
    let at_one_size = check(text).with_sizes(Sizes::from([("N".to_owned(), 2)]));
    assert_eq!(codes(&at_one_size), [""; 0]);
}

#[test]
fn a_role_must_be_able_to_tell_whether_to_disconnect() {
    let found = |first: &str, second: &str, rest: &str| {
        codes(&analyse(&format!(
            "protocol P(reliable role A, reliable role B, reliable role C) {{
  hi() from A to B;
  choice at A {{ x() from A to C; {first} }} or {{ y() from A to C; {second} }}
  {rest}
}}"
        )))
    };
    let (close, unseen) = ("disconnect A and B;", ["unseen-disconnect"]);
    assert_eq!(found(close, "", ""), unseen);
    assert_eq!(found(close, "", "bye() from C to B;"), unseen);
    assert_eq!(found(close, "", "bye() from B to C;"), unseen);
    assert_eq!(found(&format!("m() from A to B; {close}"), "m() from A to B;", ""), unseen);
    assert_eq!(found(close, close, ""), [""; 0]);
    assert_eq!(found("", "", close), [""; 0]);
    assert_eq!(found(&format!("m() from A to B; {close}"), "n() from A to B;", ""), [""; 0]);
    // It may learn of the branch afterwards.
    assert_eq!(found(&format!("{close} m() from C to B;"), "n() from C to B;", ""), [""; 0]);
}

#[test]
fn an_empty_range_in_a_module_reaches_the_call() {
    let main =
        "import Lib; protocol P(reliable role A, reliable role W[1..N]) { do Lib.All(A, W); }";
    let library = |comment: &str| {
        format!(
            "module Lib; const N = 2..3;
{comment}
aux protocol All(role A, role W[1..N]) {{
  hi() from A to W[1..N];
  foreach (i:N..1) {{ m() from A to W[i]; }}
}}"
        )
    };
    let analysis = with_modules(main, &[("Lib", &library(""))]);
    assert_eq!(codes(&analysis), ["empty-range"], "{}", told(&analysis));
    assert!(main[analysis.diagnostics()[0].span.range()].contains("Lib.All"));
    let allowed = library("// mpst: allow(empty-range)");
    assert_eq!(codes(&with_modules(main, &[("Lib", &allowed)])), [""; 0]);
}
