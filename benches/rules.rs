//! What rules and `if` add to a check. Times are inside the process.

use std::time::Duration;

use mpst_analysis::{Code, Safety, apply_edits};

use crate::inputs::analyse;
use crate::measure::{Times, ms, row};
use crate::realistic;

const PROTOCOLS: usize = 100;
const RULES: usize = 10;

fn time(text: &str, runs: usize) -> Duration {
    Times::of(runs, || analyse(text)).median()
}

pub(crate) fn run() {
    ten_rules();
    let (free, decided) = (commit(40, false), commit(40, true));
    assert_eq!(analyse(&decided).kept_rules().len(), 2);
    let (free, decided) = (time(&free, 51), time(&decided, 51));
    row(
        "a commit over 40 databases with `if` and rules, against none",
        &format!(
            "{:.1} times, {} against {}",
            decided.div_duration_f64(free),
            ms(decided),
            ms(free)
        ),
    );
    let each_vote = "foreach (i:1..N) { if yes from Db[i] { commit() from C to Db[i]; } }";
    let far = "rule again at most 1000000000 times; rec X { again() from C to Db[1]; continue X; }";
    for (name, ending) in
        [("a test for each of 40 votes", each_vote), ("a count of a billion", far)]
    {
        let text = votes(40, ending);
        assert!(analyse(&text).diagnostics().iter().any(|it| it.code == Code::TooLarge));
        row(&format!("refusing {name}"), &ms(time(&text, 3)));
    }
}

fn ten_rules() {
    let plain = (0..).map(|seed| realistic::protocol(seed, 60));
    let plain = plain.map(|text| apply_edits(&text, &analyse(&text).fix_all(Safety::Unsafe)));
    let pairs = plain.filter_map(|text| Some((with_rules(&text)?, text))).take(PROTOCOLS);
    let times = pairs.map(|(ruled, plain)| (time(&ruled, 11), time(&plain, 11)));
    let (ruled, plain) = times
        .fold(Default::default(), |sums: (Duration, Duration), it| (sums.0 + it.0, sums.1 + it.1));
    row(
        "100 protocols with ten rules that hold, against none",
        &format!("{:.2} times, {} against {}", ruled.div_duration_f64(plain), ms(ruled), ms(plain)),
    );
}

/// `text` with rules that hold, since a search ends early at a broken one.
fn with_rules(text: &str) -> Option<String> {
    let system = analyse(text).projections_with_timeouts().next()?;
    let branches = system.roles.iter().flat_map(|role| &role.states).flat_map(|it| it.branches());
    let mut labels = Vec::from_iter(branches.filter(|it| !it.is_crash()).map(|it| &it.label));
    labels.dedup();
    let header = text.find(&format!("protocol {}(", system.name))?;
    let (head, body) = text.split_at(header + text[header..].find('{')? + 1);
    let candidates =
        labels.windows(2).enumerate().map(|(index, pair)| match (index % 5, pair[0], pair[1]) {
            (0, a, b) => format!("rule {b}() only after {a}();"),
            (1, a, b) => format!("rule never {a}() after {b}();"),
            (2, a, b) => format!("rule never {a}() with {b}();"),
            (3, a, _) => format!("rule {a}() at most once;"),
            (_, a, b) => format!("rule {a}() leads to {b}();"),
        });
    let holds = |rule: &String| analyse(&format!("{head}{rule}{body}")).kept_rules().len() == 1;
    let rules = Vec::from_iter(candidates.filter(holds).take(RULES));
    (rules.len() == RULES).then(|| format!("{head}{}{body}", rules.join("\n")))
}

fn commit(size: usize, has_rules: bool) -> String {
    let [commit, abort] = ["commit", "abort"].map(|it| format!("{{ {it}() from C to Db[1..N]; }}"));
    let rules =
        "rule never commit with abort; foreach (i:1..N) { rule commit only after yes from Db[i]; }";
    match has_rules {
        true => votes(size, &format!("{rules} if count(yes) == N {commit} else {abort}")),
        false => votes(size, &format!("choice at C {commit} or {abort}")),
    }
}

fn votes(size: usize, ending: &str) -> String {
    format!(
        "const N = {size};\nglobal protocol Commit(reliable role C, role Db[1..N]) {{\n  \
         prepare(Transaction) from C to Db[1..N];\n  foreach (i:1..N) {{ {} }}\n  {ending}\n}}\n",
        crate::families::vote("Db[i]")
    )
}
