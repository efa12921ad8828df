//! Shapes that a tree expansion, a recursive walk or an unbounded merge would not survive.

use mpst_analysis::Options;

use crate::support::{analyse, analyse_with, codes, told};

const ROLES: &str = "(reliable role A, reliable role B, reliable role C)";

fn fork(tail: &str) -> String {
    format!(
        "choice at A {{ l from A to B; l from B to C; {tail} }} or {{ r from A to B; r from B to C; {tail} }}"
    )
}

/// `P0` to `P<depth>`, where each is `body` around a call of the next.
fn chain(depth: usize, body: impl Fn(&str) -> String) -> String {
    let level = |n: usize| {
        format!("aux protocol P{n}{ROLES} {{ {} }}\n", body(&format!("do P{}(A, B, C);", n + 1)))
    };
    let levels: String = (0..depth).map(level).collect();
    format!(
        "protocol P{ROLES} {{ do P0(A, B, C); }}\n{levels}aux protocol P{depth}{ROLES} {{ {} }}",
        fork("")
    )
}

fn states_of_c(text: &str) -> usize {
    let analysis = analyse(text);
    assert_eq!(told(&analysis), "");
    analysis.projections_with_timeouts().next().unwrap().roles[2].states.len()
}

#[test]
fn choices_in_a_row_share_their_continuation() {
    assert_eq!(states_of_c(&format!("protocol P{ROLES} {{ {} }}", fork("").repeat(1000))), 1001);
}

#[test]
fn tail_calls_share_their_callee() {
    assert_eq!(states_of_c(&chain(5000, fork)), 5002);
}

#[test]
fn the_deepest_nesting_fits_a_test_thread() {
    let (open, close) = (
        "choice at A { go from A to B; go from B to C;",
        "} or { stop from A to B; stop from B to C; }",
    );
    let text = format!("protocol P{ROLES} {{ {} {} }}", open.repeat(4095), close.repeat(4095));
    assert_eq!(states_of_c(&text), 4096);
}

#[test]
fn calls_that_double_name_the_limit() {
    let analysis = analyse(&chain(60, |call| call.repeat(2)));
    assert_eq!(codes(&analysis), ["too-large"]);
    assert!(told(&analysis).contains("the limit is 3,000,000 statements"));
}

#[test]
fn merges_that_double_name_the_limit() {
    // `C` would have to remember which of the last 30 messages were `l`.
    let text = format!(
        "protocol P{ROLES} {{ rec X {{ choice at A {{ l from A to B; l from B to C; continue X; }}
           or {{ r from A to B; r from B to C; continue X; }}
           or {{ go from A to B; l from B to C; {} done from B to C; }} }} }}",
        fork("").repeat(30)
    );
    assert_eq!(codes(&analyse(&text)), ["too-large"]);
}

#[test]
fn a_search_for_a_race_that_doubles_names_the_limit() {
    // Each choice blocks one of two roles, and only the last messages show that `m` cannot race.
    let protocol = |count: usize| {
        let each = |part: &dyn Fn(usize) -> String| String::from_iter((0..count).map(part));
        let roles = each(&|n| format!(", reliable passive role L{n}, reliable passive role R{n}"));
        let forks =
            each(&|n| format!("choice at C {{ m from C to L{n}; }} or {{ m from C to R{n}; }}"));
        analyse(&format!(
            "protocol P(reliable role A, reliable role B, reliable role C {roles}) {{
               choice at A {{ l from A to B; m from B to C; }}
               or {{ r from A to B, C; {forks} n from B to C; m from B to C; }}
             }}"
        ))
    };
    assert_eq!(told(&protocol(3)), "");
    let analysis = protocol(40);
    assert_eq!(codes(&analysis), ["too-large"]);
    assert!(told(&analysis).contains("the limit is 50,000,000 projection steps"));
}

#[test]
fn thousands_of_faults_are_all_reported() {
    let dark =
        "choice at A { l from A to B; m from C to B; } or { r from A to B; } sync from B to C;";
    let analysis = analyse(&format!("protocol P{ROLES} {{ {} }}", dark.repeat(10_000)));
    assert_eq!(codes(&analysis), ["unmergeable"; 10_000]);
}

#[test]
fn a_flood_of_faults_is_cut_short_and_nothing_is_accepted_or_fixed() {
    let huge = "N".repeat(1 << 20);
    let good = format!("protocol Good{ROLES} {{ m from A to B; m from B to C; }}");
    for flood in [
        format!("protocol P{ROLES} {{ m from A to {}X; }}", "X,".repeat(100_000)),
        format!("protocol P{ROLES} {{ m({}T) from A to B, C; }}", "Q@A,".repeat(100_001)),
        format!("protocol P{ROLES} {{ {} }}", "do;".repeat(100_001)),
        format!("protocol P(role A) {{ do P(A{}); }}", ",A".repeat(100_001)),
        format!("protocol P(role A) {{ {} }}", "do P(A);".repeat(100_002)),
        format!("protocol P(role A, role B) {{ {} }}", "m from A to B;".repeat(100_001)),
        format!("protocol P(role {huge}) {{ {} }}", "m from X to Y;".repeat(9999)),
        format!(
            "protocol P(role {huge}, role B) {{ do Q({huge}, B); }}
             aux protocol Q(role A, role B) {{ {} }}",
            "m from A to B;".repeat(9999)
        ),
    ] {
        let analysis = analyse(&format!("{good} {flood}"));
        let [first, rest @ ..] = analysis.diagnostics() else { panic!("no diagnostics") };
        assert!(first.is_error() && first.message.contains("the limit is 100,000 diagnostics"));
        assert!((1..=100_000).contains(&rest.len()));
        assert_eq!(analysis.projections_with_timeouts().count(), 0);
        assert!(analysis.fix_all(mpst_analysis::Safety::Unsafe).is_empty());
    }
}

#[test]
fn roles_times_messages_name_the_limit() {
    let protocol = |roles: usize| {
        let header: Vec<_> = (0..roles).map(|role| format!("reliable role R{role}")).collect();
        let body: String = (1..roles).map(|role| format!("m from R0 to R{role};")).collect();
        analyse(&format!("protocol P({}) {{ {body} }}", header.join(",")))
    };
    // Each role walks a node and an edge for each message.
    assert_eq!(told(&protocol(4_999)), "");
    assert!(told(&protocol(5_001)).contains("the limit is 50,000,000 projection steps"));
}

#[test]
fn types_that_are_made_anew_for_each_use_name_the_limit() {
    let branch = |index| format!("{{ m{index} from A to B, C; do Q<T{index}>(A, B, C); }}");
    let calls = format!("choice at A {}", Vec::from_iter((0..5000).map(branch)).join(" or "));
    let generic = |body: &str| {
        format!("protocol P{ROLES} {{ {calls} }} aux protocol Q<type X>{ROLES} {{ {body} }}")
    };
    let bound = generic(&format!("m({}X) from A to B, C;", "X,".repeat(5000)));
    let parameters: Vec<_> = (0..5000).map(|index| format!("type Y{index}")).collect();
    let passed = generic(&format!("do R<{}T>(A, B, C);", "T,".repeat(4999)))
        + &format!("aux protocol R<{}>{ROLES} {{ m from A to B, C; }}", parameters.join(","));
    let alias = "L".repeat(100_000);
    let imported = format!("import lib as {alias}; protocol P{ROLES} {{ do {alias}.Q(A, B, C); }}");
    let lib =
        format!("type T; aux protocol Q{ROLES} {{ {} }}", "m(T) from A to B, C;".repeat(2000));
    for text in [bound, passed, imported] {
        let analysis = analyse_with(&text, &[("lib", &lib)], &Options::default());
        assert_eq!(codes(&analysis), ["too-large"]);
        assert!(told(&analysis).contains("the limit is 128,000,000 bytes"));
        assert_eq!(analysis.projections_with_timeouts().count(), 0);
    }
}

#[test]
fn names_that_calls_multiply_are_checked_but_not_written_out() {
    let doubled = chain(10, |call| call.repeat(2));
    let long = "N".repeat(300_000);
    for text in [
        doubled.replace("l from", &format!("{long} from")),
        doubled.replace("l from", &format!("l({}T) from", "T,".repeat(5000))),
    ] {
        let analysis = analyse(&text);
        assert_eq!(told(&analysis), "");
        assert!(
            analysis.output_limit().unwrap().message.contains("the limit is 500,000,000 bytes")
        );
        assert_eq!(
            analysis.projections_with_timeouts().chain(analysis.systems_with_timeouts()).count(),
            0
        );
        assert!(analysis.remainder("P").is_none());

        let compared = text + &format!("local protocol P at A{ROLES} {{ l to B; }}");
        assert_eq!(codes(&analyse(&compared)), ["too-large"]);
    }
    assert!(analyse(&doubled).output_limit().is_none());
}

#[test]
fn long_labels_of_a_system_are_told_apart_by_their_ends_and_kept_whole() {
    let long = "é".repeat(500);
    let system = |received: &str| {
        analyse(&format!(
            "local protocol S at A(reliable role A, reliable role B) {{ {long}a to B; }}
             local protocol S at B(reliable role A, reliable role B) {{ {long}{received} from A; }}"
        ))
    };
    assert_eq!(codes(&system("b")), ["unsafe-system"]);
    let safe = system("a");
    assert_eq!(told(&safe), "");
    assert_eq!(
        safe.systems_with_timeouts().next().unwrap().roles[1].states[0].branches()[0].label,
        long + "a"
    );
}

#[test]
fn a_run_quotes_only_the_start_of_a_huge_label() {
    let long = "x".repeat(10_000);
    let analysis = analyse(&format!(
        "local protocol S at A(reliable role A, reliable role B) {{ {long} to B; }}
         local protocol S at B(reliable role A, reliable role B) {{ other from A; }}"
    ));
    let run = format!("this run breaks safety: `A` sends `{}…` to `B`", &long[..2000]);
    assert_eq!(analysis.diagnostics()[0].notes, [run]);
}
