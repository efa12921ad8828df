//! A family against its text written out, and sizes that are refused.

use crate::inputs::{CHECK, sandbox};
use crate::measure::{ms, row};
use crate::process::{mb, peak, time};

const DATABASES: usize = 100;

fn commit(header: &str, all: &str, votes: &str) -> String {
    format!(
        "global protocol Commit(reliable role C, {header}) {{\n  prepare(Transaction) from C to {all};\n{votes}  \
         choice at C {{ commit() from C to {all}; }} or {{ abort() from C to {all}; }}\n}}\n"
    )
}

pub(crate) fn vote(voter: &str) -> String {
    let branches = ["yes()", "no()", "crash"].map(|it| format!("{{ {it} from {voter} to C; }}"));
    format!("  choice at {voter} {}\n", branches.join(" or "))
}

pub(crate) fn run() {
    let family = commit(
        "role Db[1..N]",
        "Db[1..N]",
        &format!("  foreach (i:1..N) {{ {} }}\n", vote("Db[i]")),
    );
    let names = Vec::from_iter((1..=DATABASES).map(|index| format!("Db{index}")));
    let votes = String::from_iter(names.iter().map(|name| vote(name)));
    let written_out = commit(&format!("role {}", names.join(", role ")), &names.join(", "), &votes);
    let sized = |sizes: &str| format!("const N = {sizes};\n{family}");

    let median = |text: &str| time(&sandbox(text), CHECK, 0, 101).median();
    let (ours, plain) = (median(&sized(&DATABASES.to_string())), median(&written_out));
    let ratio = ours.div_duration_f64(plain);
    row(
        "a commit over 100 databases, against its text written out",
        &format!("{ratio:.2} times, {} against {}", ms(ours), ms(plain)),
    );
    row("the same at each size from 2 to 100", &ms(median(&sized("2..100"))));

    let nested =
        "foreach (i:1..999) { foreach (j:1..999) { foreach (k:1..999) { m() from A to B; } } }";
    let refused = [
        ("a billion databases", sized("1000000000")),
        ("a million sizes", sized("1..1000000")),
        ("three loops of 999 turns", format!("global protocol P(role A, role B) {{ {nested} }}")),
    ];
    for (name, text) in refused {
        let sandbox = sandbox(&text);
        row(
            &format!("refusing {name}"),
            &format!(
                "{}, {}",
                ms(time(&sandbox, CHECK, 1, 11).median()),
                mb(peak(&sandbox, CHECK))
            ),
        );
    }
}
