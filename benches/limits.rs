//! Input past each limit, checked with the memory capped.

use mpst_syntax::{MAX_FILE_SIZE, MAX_NESTING};

use crate::inputs::{CHECK, sandbox};
use crate::measure::{Times, ms, row};
use crate::process::{mb, peak};

const ROLES: &str = "(reliable role A, reliable role B, reliable role C)";
/// Each role is projected through this, though only two take part.
const CHOICE: &str = "choice at R0{a from R0 to R1;}or{b from R0 to R1;}";

pub(crate) fn run() {
    let body = format!("protocol P{ROLES} {{");
    let callee = "aux protocol Q(role A, role B) { m from A to B; }";
    let generic = "aux protocol Q<sig M>(role A, role B) { M from A to B; }";
    let local = format!("local protocol P at A{ROLES} {{ m to B; }}");
    let filling = protocols(10, &format!("{ROLES} {{ {} }}", doubling_merges(15)));
    let inputs = [
        ("size", " ".repeat(MAX_FILE_SIZE + 1)),
        ("nesting", body.clone() + &"rec X {".repeat(MAX_NESTING)),
        ("calls that double", doubling_calls()),
        ("merges that double", format!("{body} {} }}", doubling_merges(30))),
        ("merges that fill the machines", filling.clone()),
        (
            "protocols that use up the projection steps",
            protocols(22, &(among(200) + &CHOICE.repeat(4_000) + "}")),
        ),
        ("types that are bound anew for each call", binding_calls()),
        ("16 MiB of declarations", flood("", "sig M;", "")),
        ("16 MiB of receivers", flood(&format!("{body} m from A to B"), ",B", ";}")),
        ("16 MiB of calls", flood(&format!("{callee} {body}"), "do Q(A,B);", "}")),
        ("16 MiB of syntax errors", flood(&body, "do;", "}")),
        ("16 MiB of garbage", flood(&body, ";", "}")),
        ("16 MiB of duplicate roles", flood("protocol P(role A", ",role A", ") {}")),
        ("16 MiB of empty branches", flood(&format!("{body} choice at A {{}}"), "or{}", "}")),
        (
            "16 MiB of payload types, with a local protocol",
            flood(&format!("{local} {body} m(T"), ",T", ") from A to B; }"),
        ),
        (
            "16 MiB of messages, then merges that fill the machines",
            flood(&body, "m from A to B;", &format!("}} {filling}")),
        ),
        ("16 MiB of unknown roles", flood(&body, "m from A to X;", "}")),
        ("16 MiB of unused loops", flood(&body, "rec X{}", "}")),
        ("16 MiB of recursive calls", flood("protocol P(role A) {", "do P(A);", "}")),
        (
            "16 MiB of missing crash branches",
            flood("protocol P(role A, role B) {", "m from A to B;", "}"),
        ),
        (
            "16 MiB of calls with arguments",
            flood(&format!("{generic} {body}"), "do Q<m>(A,B);", "}"),
        ),
        (
            "16 MiB of messages, then merges that double",
            flood(&body, "m from A to B;", &(doubling_merges(30) + "}")),
        ),
        (
            "16 MiB of choices, with 3,000 roles",
            flood(&format!("protocol P{}", among(3_000)), CHOICE, "}"),
        ),
    ];
    for (name, text) in inputs {
        let sandbox = sandbox(&text);
        let times = Times::of(5, || {
            let report = sandbox.run_limited("-v 1048576", CHECK).stdout;
            assert!(report.contains("error[too-large]"), "{name}: {report}");
        });
        row(name, &format!("{}, {}", ms(times.median()), mb(peak(&sandbox, CHECK))));
    }
}

/// The largest file that is read, filled with `unit`.
fn flood(start: &str, unit: &str, end: &str) -> String {
    let count = (MAX_FILE_SIZE - start.len() - end.len()) / unit.len();
    [start, &unit.repeat(count), end].concat()
}

/// So many protocols, each of which goes on with `rest` after its name.
fn protocols(count: usize, rest: &str) -> String {
    (0..count).map(|index| format!("protocol P{index}{rest}\n")).collect()
}

/// A header with so many roles, and the start of a body that uses each.
fn among(roles: usize) -> String {
    let header: Vec<_> = (0..roles).map(|role| format!("reliable role R{role}")).collect();
    let greetings: String = (1..roles).map(|role| format!("m from R0 to R{role};")).collect();
    format!("({}) {{ {greetings}", header.join(","))
}

fn doubling_calls() -> String {
    let twice = |level: usize| format!("do P{level}(A, B, C);").repeat(2);
    let levels: String = (0..60)
        .map(|level| format!("aux protocol P{level}{ROLES} {{ {} }}\n", twice(level + 1)))
        .collect();
    let last = format!("aux protocol P60{ROLES} {{ m from A to B, C; }}");
    format!("protocol P{ROLES} {{ {} }}\n{levels}{last}", twice(0))
}

fn binding_calls() -> String {
    let calls: String = (0..30_000).map(|index| format!("do Q<T{index}>(A, B, C);")).collect();
    let message = format!("m({}X) from A to B, C;", "X,".repeat(30_000));
    format!("protocol P{ROLES} {{ {calls} }} aux protocol Q<type X>{ROLES} {{ {message} }}")
}

/// `C` would have to remember which of the last `depth` messages were `l`.
fn doubling_merges(depth: usize) -> String {
    let (left, right) = ("l from A to B; l from B to C;", "r from A to B; r from B to C;");
    let forks = format!("choice at A {{ {left} }} or {{ {right} }}").repeat(depth);
    format!(
        "rec X {{
           choice at A {{ {left} continue X; }} or {{ {right} continue X; }}
           or {{ go from A to B; l from B to C; {forks} done from B to C; }}
         }}"
    )
}
