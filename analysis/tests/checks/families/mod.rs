//! Role families: what each form means, which sizes are checked, and how a fault is told.

mod dialects;
mod expansion;
pub(crate) mod generator;

use mpst_analysis::{Analysis, Options, Sizes};

use crate::support::{analyse, analyse_with, check, check_with, codes, machine, told};

fn roles(analysis: &Analysis) -> Vec<String> {
    analysis
        .projections_with_timeouts()
        .next()
        .unwrap()
        .roles
        .into_iter()
        .map(|role| role.name)
        .collect()
}

fn sizes(analysis: &Analysis, protocol: &str) -> String {
    let spell = |sizes: &Sizes| {
        Vec::from_iter(sizes.iter().map(|(name, it)| format!("{name}{it}"))).concat()
    };
    Vec::from_iter(analysis.sizes(protocol).iter().map(spell)).join(" ")
}

fn messages(analysis: &Analysis) -> Vec<&str> {
    analysis.diagnostics().iter().map(|found| &*found.message).collect()
}

fn at_size(text: &str, size: i64) -> Analysis {
    let mut options = Options::default();
    options.assume_reliable = true;
    options.sizes.insert("N".to_owned(), size);
    analyse_with(text, &[], &options)
}

#[test]
fn a_size_that_is_at_hand_is_not_checked_again() {
    let text = "const N = 2..4; protocol P(role A, role W[1..N]) { m() from A to W[1..N]; }";
    let analysis = check(text);
    let at = |analysis: &Analysis, size| {
        let sizes = Sizes::from([("N".to_owned(), size)]);
        analysis.at_sizes(&sizes, |it| (std::ptr::from_ref(it), roles(it).len()))
    };
    assert_eq!(at(&analysis, 2), (std::ptr::from_ref(&analysis), 3));
    assert_eq!([at(&analysis, 4).1, at(&analysis, 3).1], [5, 4]);
    assert_eq!(at(&analysis, 3), at(&analysis, 3));

    // The fault at N = 4 must not keep N = 2 from being projected.
    let failing = analyse(&text.replace("role A, role W[1..N]", "reliable role A, role W[1..3]"));
    assert!(failing.projections_with_timeouts().next().is_none());
    assert_eq!(at(&failing, 2).1, 4);

    assert_eq!(at_size(text, 3).checked_sizes()[0].values, [3]);
    assert_eq!(at_size(text, 9).possible_sizes(), analysis.checked_sizes());
}

#[test]
fn a_member_knows_its_family_and_index() {
    let analysis = check(
        "protocol P(role A, role W[0..1]) { m() from A to W[0..1]; }
         local protocol P at W[1](role A, role W[1]) { m() from A; }",
    );
    for system in analysis.projections_with_timeouts().chain(analysis.systems_with_timeouts()) {
        let members = system.roles.iter().map(|role| role.member.as_ref());
        let members = Vec::from_iter(members.map(|it| it.map(|it| (&*it.family, it.index))));
        assert_eq!(members, [None, Some(("W", 0)), Some(("W", 1))]);
    }
}

#[test]
fn help_is_the_same_at_one_size() {
    let analysis = analyse(
        "const N = 2..3; protocol F(reliable role A, role W[1..N]) { m() from A to W[1..N]; }
         protocol P(role A, reliable role B) { m() from A to B; }",
    );
    assert!(told(&analysis).contains("put this in a `choice at A`"));
    assert_eq!(told(&analysis.with_sizes([("N".to_owned(), 3)].into())), told(&analysis));
}

#[test]
fn the_least_size_is_projected_unless_another_is_asked_for() {
    let text = "const N = 2..4; protocol P(role A, role W[1..N]) { m() from A to W[1..N]; }";
    assert_eq!(roles(&check(text)), ["A", "W[1]", "W[2]"]);
    assert_eq!(
        machine(&at_size(text, 3), "A"),
        "0: W[1]! m()>1; 1: W[2]! m()>2; 2: W[3]! m()>3; 3: end"
    );
    assert_eq!(messages(&at_size(text, 5)), ["`N` cannot be 5"]);
    assert_eq!(roles(&at_size(&text.replace('4', "max"), 9)).len(), 10);
}

#[test]
fn two_ranges_send_to_each_other_member() {
    let analysis = check("protocol P(role W[1..3]) { m() from W[1..3] to W[1..3]; }");
    assert_eq!(
        machine(&analysis, "W[2]"),
        "0: W[1]? m()>1; 1: W[1]! m()>2; 2: W[3]! m()>3; 3: W[3]? m()>4; 4: end"
    );
    assert_eq!(
        codes(&at_size("protocol P(role W[1..3]) { m() from W[1] to W[1..3]; }", 0)),
        ["self-message"]
    );
}

#[test]
fn arithmetic_has_the_usual_precedence() {
    let analysis = check(
        "protocol P(role A, role W[-9..9]) { m() from A to W[2 + 3 * (1 - 4) / 2 % 3 - -7]; }",
    );
    assert_eq!(machine(&analysis, "A"), "0: W[8]! m()>1; 1: end");
}

#[test]
fn each_combination_of_constants_is_checked() {
    let analysis = check(
        "const N = 1..2; const M = N..2; const Last = N + M;
         protocol P(role A, role W[1..Last]) { m() from A to W[N..M]; }",
    );
    assert_eq!(sizes(&analysis, "P"), "Last2M1N1 Last3M2N1 Last4M2N2");
}

#[test]
fn protocols_that_do_not_call_each_other_do_not_multiply() {
    let analysis = check(
        "const N = 1..40; const M = 7..46;
         protocol P(role A, role W[1..N]) { m() from A to W[N]; }
         protocol Q(role A, role W[1..M]) { m() from A to W[M]; }
         protocol R(role A, role B) { m() from A to B; }",
    );
    assert_eq!(["P", "Q", "R"].map(|name| analysis.sizes(name).len()), [40, 40, 0]);
    assert_eq!(analysis.projections_with_timeouts().count(), 3);
}

#[test]
fn a_size_without_an_end_is_sampled_and_says_so() {
    for end in ["max", "inf"] {
        let analysis = at_size(
            &format!(
                "const K = 2..{end}; protocol P(role A, role W[1..K]) {{ m() from A to W[1..K]; }}"
            ),
            0,
        );
        assert_eq!(messages(&analysis), ["checked only for K = 2, 3, 4, 5"]);
    }
}

#[test]
fn a_size_that_is_not_declared_starts_where_it_fits() {
    let fits =
        |body: &str| sizes(&at_size(&format!("protocol P(role W[1..K]) {{ {body} }}"), 0), "P");
    assert_eq!(fits("m() from W[i:1..K-1] to W[i+1];"), "K1 K2 K3 K4");
    assert_eq!(fits("m() from W[K] to W[1];"), "K2 K3 K4 K5");
    assert_eq!(fits("m() from W[1] to W[30];"), "K30 K31 K32 K33");
    let pass = |label| format!("{{ {label}() from W[i:1..K-1] to W[i+1]; }}");
    assert_eq!(fits(&format!("choice at W[1] {} or {}", pass("a"), pass("b"))), "K2 K3 K4 K5");
    // A fault that no size cures does not hide where the others end.
    assert_eq!(fits("m() from W[1] to W[1]; m() from W[1] to W[3];"), "K3 K4 K5 K6");
}

#[test]
fn scribble_go_has_families_of_the_indices_that_are_used() {
    let analysis = at_size(
        "protocol P(role S, role W) {
           foreach W[I:1,N-1], W[J:2,N] { m() from W[I] to W[J]; }
           do Q(S, W);
         }
         aux protocol Q(role S, role W) {
           choice at S { a() from S[1] to W[N]; } or { b() from S[1] to W[N]; }
         }",
        3,
    );
    assert_eq!(told(&analysis), "");
    assert_eq!(roles(&analysis), ["S[1]", "W[1]", "W[2]", "W[3]"]);
    assert_eq!(machine(&analysis, "W[3]"), "0: W[2]? m()>1; 1: S[1]? a()>2 b()>2; 2: end");
}

#[test]
fn a_call_takes_a_member_a_range_or_a_family() {
    let analysis = check(
        "const N = 3;
         protocol P(role A, role W[1..N]) { do One(A, W[2]); do All(A, W); do Pair(W[2..3]); }
         aux protocol One(role A, role B) { a() from A to B; }
         aux protocol All(role A, role V[0..N-1]) { b() from V[1] to A; }
         aux protocol Pair(role V[1..2]) { c() from V[1] to V[2]; }",
    );
    assert_eq!(machine(&analysis, "W[2]"), "0: A? a()>1; 1: A! b()>2; 2: W[3]! c()>3; 3: end");
}

#[test]
fn a_module_shares_a_size_by_name_but_keeps_a_fixed_constant() {
    let library = "module Lib; const Step = 1;
         aux protocol Tell(role A, role W[1..N]) { m() from A to W[Step..N]; }";
    let text = "import Lib; const N = 2..3; const Step = 2;
         protocol P(role A, role W[1..N]) { do Lib.Tell(A, W); n() from W[Step] to A; }";
    let analysis = check_with(text, &[("Lib", library)]);
    assert_eq!(machine(&analysis, "A"), "0: W[1]! m()>1; 1: W[2]! m()>2; 2: W[2]? n()>3; 3: end");
    assert_eq!(analysis.sizes("P").len(), 2);
}

#[test]
fn a_fault_at_one_size_refuses_the_protocol_and_is_told_once() {
    let analysis = analyse(
        "const N = 1..5;
         protocol P(reliable role A, role W[1..N]) {
           foreach (i:3..N) { m() from W[i] to A; }
         }",
    );
    assert_eq!(
        messages(&analysis),
        ["`A` would wait for ever if `W[3]` crashed here (with N = 3)"]
    );
    assert_eq!(analysis.projections_with_timeouts().count(), 0);
}

#[test]
fn names_are_checked_in_a_loop_that_never_runs() {
    check(
        "
protocol P(role A, role B) { m() from A to B; foreach (i:2..1) { m() from A to C; } }
//                                                     ^^^^^^ empty-range
//                                                                             ^ unknown-role",
    );
}

#[test]
fn each_fault_of_an_index_says_what_it_is() {
    let bodies = [
        "foreach (i:1..N) { foreach (j:1..i) { m() from A to W[i + j]; } }",
        "m() from A to W[i:1..N], W[N / (i - 2)];",
        "m() from A to W[9223372036854775807 + N];",
        "m() from A to W[99999999999999999999];",
        "m() from A to W;",
        "choice at W[1..N] { a() from W[1] to A; } or { b() from W[1] to A; }",
        "choice at A (i:3..N) { m() from A to W[i]; }",
        "foreach W[I:1,N], W[J:2,N] { m() from A to W[J]; }",
        "do Q(A, W);",
        "do Q(A, W[1]); do Q(W[N], W[2]);",
    ];
    let report = bodies.map(|body| {
        let text = format!(
            "module M; const N = 2..3; protocol P(reliable role A, reliable role W[1..N]) {{ {body} }}
             aux protocol Q(role X, role Y) {{ m() from X to Y; }}"
        );
        format!("{body}\n{}", told(&analyse(&text)))
    });
    insta::assert_snapshot!(report.join("\n"));
}

#[test]
fn a_constant_without_a_value_refuses_what_uses_it() {
    let constants = [
        ("const N = 3..2;", "the range of `N` is empty"),
        ("const N = N + 1;", "`N` has no value yet"),
        ("const N = M; const M = 2;", "`M` has no value yet"),
        ("const N = 1 / 0;", "division by zero"),
    ];
    for (constant, message) in constants {
        let analysis = analyse(&format!(
            "{constant} protocol P(reliable role A, role W[1..N]) {{ m() from A to W[1]; }}"
        ));
        assert_eq!(messages(&analysis), [message]);
        assert_eq!(analysis.projections_with_timeouts().count(), 0);
    }
}

#[test]
fn absurd_sizes_are_too_large() {
    let protocols = [
        "const N = 1000000000000; protocol P(role A, role W[1..N]) { m() from A to W[1]; }",
        "const N = 1..9223372036854775807; protocol P(role A, role W[1..N]) { m() from A to W[1]; }",
        "const N = 1..40; const M = 1..40; protocol P(role V[1..M], role W[1..N]) { m() from V[1] to W[1]; }",
        "protocol P(role A, role B) { foreach (i:-9223372036854775807..9223372036854775807) { m() from A to B; } }",
        "protocol P(role A, role B) { foreach (i:1..999) { foreach (j:1..999) { foreach (k:1..999) { m() from A to B; } } } }",
        "protocol P(role W[1..9000]) { m() from W[1..9000] to W[1..9000]; }",
        "protocol P(role A, role W) { m() from A to W[1..1000000000000]; }",
    ];
    for text in protocols {
        let analysis = analyse(text);
        assert_eq!(codes(&analysis), ["too-large"], "{text}");
        assert_eq!(analysis.projections_with_timeouts().count(), 0);
    }
}

const SCATTER: &str = "const N = 2..3;
    global protocol P(reliable role A, reliable role W[1..N]) { m() from A to W[1..N]; }\n";

#[test]
fn a_local_protocol_with_a_size_is_held_to_each() {
    let local =
        |body: &str| format!("{SCATTER} local protocol P at A(role A, role W[1..N]) {{ {body} }}");
    assert_eq!(told(&analyse(&local("foreach (i:1..N) { m() to W[i]; }"))), "");
    let short = analyse(&local("m() to W[1..2];"));
    assert_eq!(codes(&short), ["nonconforming-local"]);
    assert!(messages(&short)[0].ends_with("(with N = 3)"));
}

#[test]
fn a_local_protocol_that_lists_members_is_held_to_their_size() {
    let header = "(role A, role W[1], role W[2], role W[3])";
    let locals = format!(
        "{SCATTER} local protocol P at A{header} {{ m() to W[1], W[2], W[3]; }}
         local protocol P at W[1]{header} {{ m() from A; }}
         local protocol P at W[3]{header} {{ m() from A; }}"
    );
    assert_eq!(told(&analyse(&locals)), "");
    assert_eq!(codes(&analyse(&locals.replace("W[2], W[3];", "W[2];"))), ["nonconforming-local"]);
}

#[test]
fn the_local_protocols_of_one_system_share_their_sizes() {
    let text = "const N = 1..3; const M = 1..2;
         local protocol P at A(reliable role A, role B) { foreach (i:1..N) { m() to B; } }
         local protocol P at B(role A, role B) { foreach (i:1..N * M / M) { m() from A; } }";
    assert_eq!(told(&analyse(text)), "");
    let uneven = analyse(&text.replace("N * M / M", "N * M"));
    assert_eq!(codes(&uneven), ["unsafe-system"]);
    assert!(messages(&uneven)[0].ends_with("(with M = 2, N = 1)"), "{}", told(&uneven));
}

#[test]
fn a_worker_that_is_not_picked_is_told_of_as_a_member_and_mended_as_a_family() {
    let analysis = analyse(
        "const N = 2..4;
         protocol P(reliable role A, role W[1..N]) { choice at A (i:1..N) { job() from A to W[i]; } }",
    );
    insta::assert_snapshot!(told(&analysis));
}

#[test]
fn a_module_can_leave_a_size_to_its_caller_without_a_warning() {
    let library = "module Lib; aux protocol Tell(role A, role W[1..N]) { m() from A to W[1..N]; }";
    assert_eq!(told(&analyse(library)), "");
}

#[test]
fn a_slip_in_a_loop_variable_is_not_taken_for_a_size_in_silence() {
    let help = |body: &str| {
        let analysis = at_size(&format!("const K = 2; protocol P(role A, role W) {{ {body} }}"), 0);
        analysis.diagnostics()[0].help.clone().unwrap()
    };
    assert_eq!(help("foreach W[I:1,M] { m() from A to W[i]; }"), "did you mean `I`?");
    assert_eq!(help("m() from A to W[k];"), "did you mean `K`?");
    assert!(
        help("foreach (i:1..K) { m() from A to W[i]; } n() from A to W[i];").contains("own loop")
    );
}

#[test]
fn what_never_runs_in_an_expansion_says_why() {
    let note = |body: &str| {
        let analysis = at_size(&format!("protocol P(role A, role B) {{ rec X {{ {body} }} }}"), 0);
        let found = analysis.diagnostics().iter().find(|found| found.is_error());
        found.unwrap().notes.concat()
    };
    assert!(note("foreach (i:1..2) { m() from A to B; continue X; }").contains("next iteration"));
    assert!(
        note("par { m() from A to B; continue X; } and { n() from A to B; }").contains("`par`")
    );
}

#[test]
fn one_local_protocol_for_a_family_is_read_only() {
    let text = "const N = 2..3; local protocol P at W[1..N](role A, role W[1..N]) { m() from A; n() to A; }";
    assert_eq!(codes(&analyse(text)), ["unsupported"]);
}
