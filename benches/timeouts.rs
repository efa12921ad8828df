//! What time-outs add to a check. Times are inside the process.

use mpst_analysis::Code;

use crate::inputs::analyse;
use crate::measure::{Times, ms, row};

/// The text of a protocol, given what follows the last branch of a wait for a role.
type Shape = fn(&dyn Fn(&str) -> String) -> String;

const SHAPES: [(&str, Shape); 3] = [
    ("1,000 calls in a row", calls),
    ("a quorum of 40 replicas", quorum),
    ("a saga of 200 steps", saga),
];

pub(crate) fn run() {
    for (name, shape) in SHAPES {
        let timed = shape(&|_| "or timeout 1s {".into());
        let crashing = shape(&|role| format!("or {{ crash from {role} to C;"));
        let [timed, crashing] = [timed, crashing].map(|text| {
            assert!(analyse(&text).diagnostics().iter().all(|it| !it.is_error()), "{text}");
            Times::of(21, || analyse(&text)).median()
        });
        let ratio = timed.div_duration_f64(crashing);
        row(
            &format!("{name} with time-outs, against crash branches"),
            &format!("{ratio:.2} times, {} against {}", ms(timed), ms(crashing)),
        );
    }
    let nested = format!(
        "global protocol P(reliable role C, reliable role S) {{ {} m() from C to S; {} }}",
        "retry 100 {".repeat(6),
        "continue; }".repeat(6)
    );
    assert!(analyse(&nested).diagnostics().iter().any(|it| it.code == Code::TooLarge));
    row("refusing six nested retries of 100", &ms(Times::of(3, || analyse(&nested)).median()));
}

/// C asks `role`, and waits. The text ends inside the last branch.
fn call(role: &str, label: &str, last: &dyn Fn(&str) -> String) -> String {
    format!(
        "{label}() from C to {role}; choice at {role} {{ yes() from {role} to C; }} \
         or {{ no() from {role} to C; }} {}",
        last(role)
    )
}

fn calls(last: &dyn Fn(&str) -> String) -> String {
    let calls = (0..1000).map(|index| call(&format!("S[{}]", index % 4 + 1), "ask", last) + "}\n");
    format!("global protocol P(reliable role C, role S[1..4]) {{ {} }}", String::from_iter(calls))
}

fn quorum(last: &dyn Fn(&str) -> String) -> String {
    format!(
        "global protocol P(reliable role C, reliable role User, role S[1..40]) {{
           foreach (i:1..40) {{ {} }} }}
           if count(yes) > 20 {{ done() from C to User; }} else {{ failed() from C to User; }}
         }}",
        call("S[i]", "store", last)
    )
}

/// A step that gets no answer is undone.
fn saga(last: &dyn Fn(&str) -> String) -> String {
    format!(
        "global protocol P(reliable role C, passive role S[1..200]) {{
           foreach (i:1..200) {{ {} undo() from C to S[i]; }} }}
         }}",
        call("S[i]", "step", last)
    )
}
