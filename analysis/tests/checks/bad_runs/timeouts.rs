//! Bad runs of protocols with time-outs and `select`.

use std::fmt::Write;

use super::at_the_end;
use crate::support::analyse;

macro_rules! case {
    ($name:literal) => {
        include_str!(concat!("../../../../tests/cases/timeouts/", $name, ".scr"))
    };
}

#[test]
fn each_error_has_runs_that_replay() {
    let mut out = String::new();
    for (text, count, has_timeouts) in [
        (case!("checkout-late-reservation"), 1, true),
        (case!("late-reply-is-forgotten"), 2, true),
        (case!("slow-server-is-not-told"), 2, true),
        (case!("timeout-in-one-place-only"), 2, true),
        (case!("lock-forgets-the-loser"), 1, false),
        (
            "protocol P(reliable role S, role A, role B) {
               select at S { a() from A to S; choice at B { b() from B to S; } or { crash from B to S; } }
               or { crash from A to S; choice at B { b() from B to S; } or { crash from B to S; } }
               or { b() from B to S; choice at A { a() from A to S; } or { crash from A to S; } } }",
            1,
            false,
        ),
    ] {
        let analysis = analyse(text);
        let error = &analysis.diagnostics()[0];
        let runs = analysis.bad_runs_with_timeouts(error);
        assert_eq!(runs.len(), count, "{out}{text}{error:?}");
        assert_eq!(analysis.bad_runs(error).is_empty(), has_timeouts, "{text}");
        for run in runs {
            at_the_end(&run);
            writeln!(out, "{}", run.title).unwrap();
            run.steps.iter().for_each(|it| writeln!(out, "  {}", it.describe(&run.system)).unwrap());
            writeln!(out, "  => {}", run.conclusion).unwrap();
        }
    }
    insta::assert_snapshot!(out);
}
