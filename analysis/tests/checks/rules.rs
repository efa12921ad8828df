//! Rules: what each form means, where it holds, and how a broken one is told.

use mpst_analysis::{Code, Configuration};

use crate::support::{analyse, analyse_with, check, check_with, codes, told};

const ROLES: &str = "reliable role A, reliable role B, reliable role C";

/// Whether the one rule in `body` holds. A broken one must have a run that replays.
#[track_caller]
fn holds_among(roles: &str, body: &str) -> bool {
    holds_in(&format!("global protocol P({roles}) {{ {body} }}"))
}

#[track_caller]
fn holds_in(text: &str) -> bool {
    let analysis = analyse(text);
    let errors = Vec::from_iter(analysis.diagnostics().iter().filter(|it| it.is_error()));
    assert!(errors.iter().all(|it| it.code == Code::BrokenRule), "{}", told(&analysis));
    assert_eq!(errors.len() + analysis.kept_rules().len(), 1, "{}", told(&analysis));
    for error in &errors {
        let [run] = &analysis.bad_runs_with_timeouts(error)[..] else {
            panic!("no run: {}", told(&analysis))
        };
        let mut now = Configuration::start(&run.system);
        assert!(run.steps.iter().all(|step| now.take(step)));
    }
    errors.is_empty()
}

#[track_caller]
fn holds(body: &str) -> bool {
    holds_among(ROLES, body)
}

#[test]
fn after_needs_a_chain_of_messages() {
    let rule = "rule c only after a;";
    assert!(holds(&format!("{rule} a() from A to B; b() from B to C; c() from C to A;")));
    assert!(holds(&format!("{rule} a() from A to B; c() from A to C;")));
    assert!(!holds(&format!("{rule} b() from B to C; a() from A to B; c() from C to A;")));
    assert!(!holds(&format!("{rule} c() from A to C; a() from A to B;")));
}

#[test]
fn never_after_needs_the_second_to_wait_for_every_first() {
    let rule = "rule never a after c;";
    assert!(holds(&format!("{rule} a() from A to C; c() from C to B;")));
    assert!(!holds(&format!("{rule} a() from A to B; c() from C to B;")));
    assert!(!holds(&format!("{rule} a() from A to C; a() from B to A; c() from C to B;")));
    assert!(!holds(&format!("{rule} c() from C to A; a() from A to B;")));
}

#[test]
fn never_with_allows_one_in_each_branch() {
    let choice = "choice at A { a() from A to B; } or { b() from A to B; }";
    assert!(holds(&format!("rule never a with b; {choice}")));
    assert!(!holds(&format!("rule never a with b; {choice} {choice}")));
}

#[test]
fn each_receiver_counts() {
    assert!(holds("rule a at most 2 times; a() from A to B, C;"));
    assert!(!holds("rule a at most once; a() from A to B, C;"));
    assert!(holds("rule a to C at most once; a() from A to B, C;"));
    assert!(!holds("rule a or b at most once; a() from A to B; b() from B to C;"));
}

#[test]
fn leads_to_may_loop_first_but_not_for_good() {
    let wait = "choice at B { busy() from B to A; continue X; } or { b() from B to A; }";
    assert!(holds(&format!("rule a leads to b; a() from A to B; rec X {{ {wait} }}")));
    let after = "b() from B to A; a() from A to B; rec X { busy() from B to A; continue X; }";
    assert!(!holds(&format!("rule a leads to b; {after}")));
}

#[test]
fn asking_the_dead_again_leads_to_no_answer() {
    let body = "rule ask leads to answer; rec X { ask() from A to B;
        choice at B { answer() from B to A; } or { crash from B to A; continue X; } }";
    assert!(!holds_among("reliable role A, role B", body));
}

#[test]
fn a_crash_passes_on_only_what_the_crashed_role_did_itself() {
    let roles = "reliable role A, role B, reliable role C";
    let then = "choice at B { b() from B to C; } or { crash from B to C; } c() from C to A;";
    assert!(!holds_among(roles, &format!("rule c only after a; a() from A to B; {then}")));
    let first = "choice at B { a() from B to A; } or { crash from B to A; }";
    assert!(holds_among(roles, &format!("rule never a after c; {first} {then}")));
}

#[test]
fn only_a_reliable_role_is_sure_to_notice() {
    let body = "rule ask leads to answer or crash from B; ask() from A to B;
        choice at B { answer() from B to C; } or { crash from B to C; }";
    assert!(holds_among("reliable role A, role B, reliable role C", body));
    assert!(!holds_among("reliable role A, role B, role C", body));
}

#[test]
fn a_rule_in_a_loop_holds_for_each_turn() {
    let turn = "choice at A { a() from A to B; continue X; } or { b() from A to B; }";
    assert!(holds(&format!("rec X {{ rule a at most once; {turn} }}")));
    assert!(!holds(&format!("rule a at most once; rec X {{ {turn} }}")));
    assert!(holds(&format!("rule a leads to b; rec X {{ {turn} }}")));
    assert!(!holds(&format!("rec X {{ rule a leads to b; {turn} }}")));
    assert!(!holds(&format!("rec X {{ rule b only after a; {turn} }}")));
}

#[test]
fn a_rule_in_a_called_protocol_holds_for_each_call() {
    let with = |rule, body, calls| {
        holds_in(&format!(
            "global protocol P({ROLES}) {{ {calls} }}
             aux global protocol Q(role X, role Y) {{ rule {rule}; {body} }}"
        ))
    };
    assert!(with("a at most once", "a() from X to Y;", "do Q(A, B); do Q(A, B); a() from A to C;"));
    let late = "b() from Y to X; a() from X to Y;";
    assert!(!with("a leads to b", late, "do Q(A, B); do Q(B, C); b() from A to C;"));
    let again = "choice at X { a() from X to Y; do Q(X, Y); } or { b() from X to Y; }";
    assert!(!with("a at most once", again, "do Q(A, B);"));
}

#[test]
fn a_family_is_checked_at_each_size() {
    let text = "const N = 1..4; global protocol P(reliable role A, reliable role W[1..N]) {
        rule a at most 2 times; a() from A to W[1..N]; }";
    assert_eq!(analyse(text).diagnostics()[0].message, "`a` can be sent 3 times (with N = 3)");
    assert!(!holds_in(text));
    assert!(holds_in(&text.replace("most 2", "most N")));
    assert!(holds_in(&text.replace("rule a", "rule a to W[N]")));
    assert!(!holds_in(&text.replace("rule a", "rule a to W")));
}

#[test]
fn forty_members_that_may_crash_do_not_multiply() {
    let each = |label| {
        format!(
            "foreach (i:1..40) {{ choice at W[i] {{ {label}() from W[i] to A; }}
             or {{ crash from W[i] to A; }} }}"
        )
    };
    let body = format!("{} go() from A to W[1..40]; {}", each("ready"), each("done"));
    for rule in ["done only after go", "never ready after go", "never done from W[7] after go"] {
        let verdict =
            holds_among("reliable role A, role W[1..40]", &format!("rule {rule}; {body}"));
        assert_eq!(verdict, !rule.contains('7'), "{rule}");
    }
}

#[test]
fn a_rule_that_counts_too_far_is_too_large() {
    let body = "rule a at most 1000000000 times; rec X { a() from A to B; continue X; }";
    let analysis =
        analyse(&format!("global protocol P(reliable role A, reliable role B) {{ {body} }}"));
    assert_eq!((codes(&analysis), analysis.kept_rules()), (vec!["too-large"], &[][..]));
}

#[test]
fn a_pattern_must_match_in_its_scope() {
    let analysis = check(
        "
global protocol P(role A, role B) {
  rule refnud at most once;
//     ^^^^^^ unknown-label
  refund() from A to B;
}
global protocol Q(role A, role B) {
  rule b only after a from B;
//                  ^^^^^^^^ unknown-label
  a() from A to B;
  rec X {
    rule a at most once;
//       ^ unknown-label
    b() from B to A;
    continue X;
  }
}",
    );
    assert!(
        analysis.kept_rules().is_empty() && analysis.projections_with_timeouts().next().is_none()
    );
    insta::assert_snapshot!(told(&analysis));
}

#[test]
fn a_pattern_needs_to_match_at_one_size_only() {
    check(
        "const N = 1..2; global protocol P(role A, role W[1..N]) {
           rule b at most N times; a() from A to W[1]; b() from A to W[2..N]; }",
    );
}

#[test]
fn the_rules_of_a_module_hold_its_callers_too() {
    let module = "module lib; aux global protocol Twice<sig M, sig N>(role X, role Y) {
        rule M at most once; M from X to Y; N from X to Y; }";
    check_with(
        "
import lib;
global protocol Good(role A, role B) { do lib.Twice<a(), b()>(A, B); }
global protocol Bad(role A, role B) { do lib.Twice<a(), a()>(A, B); }
//                                    ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^ broken-rule",
        &[("lib", module)],
    );
}

#[test]
fn another_error_hides_no_broken_rule_and_leaves_none_holding() {
    let text = "global protocol P(role A, reliable role B) {
        rule a at most once; rule a at most 2 times; a() from A to B; a() from A to B; }";
    let analysis = analyse_with(text, &[], &Default::default());
    assert_eq!(codes(&analysis), ["broken-rule", "missing-crash-branch", "missing-crash-branch"]);
    assert!(analysis.kept_rules().is_empty());
}

/// Each is a bug that a team might write, planted in one of the examples.
#[test]
fn planted_bugs_are_told_as_stories() {
    let bugs = [
        (
            "saga",
            "rejected() from Shop to Customer;",
            "ship(Basket) from Shop to Shipper; rejected() from Shop to Customer; choice at Shipper { shipped(Tracking) from Shipper to Shop; } or { outOfStock() from Shipper to Shop; } or { crash from Shipper to Shop; }",
        ),
        (
            "saga",
            "outOfStock() from Shipper to Shop;",
            "outOfStock() from Shipper to Shop; refund(Amount) from Shop to Bank; refunded() from Bank to Shop;",
        ),
        ("commit-n", "count(yes) == N", "count(yes) >= N - 1"),
        (
            "agent",
            "crash from Approver to Agent;",
            "crash from Approver to Agent; execute(Plan) from Agent to Tool;",
        ),
        (
            "payment",
            "crash from Customer to Shop;\n    release()",
            "crash from Customer to Shop;\n    abandoned()",
        ),
    ];
    let stories = bugs.map(|(name, right, wrong)| {
        let path = format!("{}/../examples/{name}.scr", env!("CARGO_MANIFEST_DIR"));
        let text = std::fs::read_to_string(path).unwrap();
        assert!(text.contains(right) && !analyse(&text).kept_rules().is_empty(), "{name}");
        let analysis = analyse(&text.replace(right, wrong));
        assert!(codes(&analysis).iter().all(|&it| it == "broken-rule"), "{}", told(&analysis));
        assert!(analysis.diagnostics().iter().all(|it| analysis.bad_runs(it).len() == 1));
        format!("== {name}\n{}", told(&analysis))
    });
    insta::assert_snapshot!(stories.join("\n"));
}

#[test]
fn each_case_is_told_as_a_story() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../tests/cases/rules");
    let mut paths = Vec::from_iter(std::fs::read_dir(folder).unwrap().map(|it| it.unwrap().path()));
    paths.sort();
    let stories = paths.iter().map(|path| told(&analyse(&std::fs::read_to_string(path).unwrap())));
    insta::assert_snapshot!(Vec::from_iter(stories.filter(|it| !it.is_empty())).join("\n"));
}

#[test]
fn a_rule_in_a_loop_without_messages_means_nothing() {
    let text =
        format!("protocol P({ROLES}) {{ a() from A to B, C; rec X {{ rule a at most once; }} }}");
    assert_eq!(codes(&analyse(&text)), ["unused-recursion", "unknown-label"]);
}

#[test]
fn no_rule_is_said_to_hold_if_another_order_of_a_par_may_break_it() {
    let body = "rule y only after x; par { x() from A to B; } and { y() from A to C; }";
    let analysis = analyse(&format!("protocol P({ROLES}) {{ {body} }}"));
    assert_eq!((codes(&analysis), analysis.kept_rules()), (vec!["unchecked-order"], &[][..]));
}

#[test]
fn leads_to_blames_the_message_that_is_not_answered() {
    let body = "rule a leads to a; a() from A to B; a() from B to C;";
    let analysis = analyse(&format!("protocol P({ROLES}) {{ {body} }}"));
    assert_eq!(analysis.diagnostics()[0].message, "after `B` sends `a`, the run ends with no `a`");
}

#[test]
fn the_nearest_label_is_also_found_where_a_caller_passes_messages() {
    let analysis = check(
        "
global protocol P(role A, role B) { do Q<a()>(A, B); }
aux global protocol Q<sig M>(role A, role B) { rule refnud to B at most once; M from A to B; refund() from A to B; }
//                                                  ^^^^^^ unknown-label",
    );
    assert_eq!(analysis.diagnostics()[0].help.as_deref(), Some("did you mean `refund`?"));
}

#[test]
fn a_notice_that_does_not_count_is_named_as_the_cause() {
    let analysis = analyse(
        "protocol P(reliable role A, role B, role C) { rule ask leads to answer or crash from B;
           ask() from A to B; choice at B { answer() from B to C; } or { crash from B to C; } }",
    );
    let message =
        "`C` may crash before it notices the crash of `B`, and nothing else answers `ask`";
    assert_eq!(analysis.diagnostics()[0].message, message);
}

#[test]
fn a_broken_rule_hides_no_fault_of_a_local_protocol() {
    let analysis = analyse(
        "protocol P(reliable role A, reliable role B) { rule a at most once; a() from A to B; a() from A to B; }
         local protocol P at B(reliable role A, reliable role B) { z() to A; }",
    );
    assert_eq!(codes(&analysis), ["broken-rule", "nonconforming-local"]);
}

#[test]
fn a_misspelt_rule_leaves_the_diagram_and_its_errors() {
    let analysis =
        analyse("protocol P(reliable role A, role B) { rule zz at most once; a() from B to A; }");
    let options = mpst_analysis::ScriptOptions::default().with_errors(true);
    assert_eq!(analysis.full_script("P", options).unwrap().errors.len(), 2);
}

#[test]
fn a_passive_role_can_notice_a_crash_before_the_path_gets_to_it() {
    let body = "rule crash from A to C only after a;
        choice at A { a() from A to B; choice at A { c() from A to C; } or { crash from A to C; } }
        or { crash from A to B; }";
    assert!(!holds_among("role A, reliable role B, reliable passive role C", body));
}

#[test]
fn a_merged_wait_has_the_crash_branch_and_the_time_out_of_all_its_nodes() {
    let holds = |body: &str| holds_among("reliable role A, role B, reliable role C", body);
    let notices = "choice at C { u() from C to B; choice at B { x() from B to A; } or timeout { } }
        or { v() from C to B; choice at B { x() from B to A; } or { crash from B to A; } or timeout { } }";
    assert!(!holds(&format!("rule never crash from B with u; {notices}")));
    assert!(holds(&format!("rule never u with v; {notices}")));
    let times_out =
        "choice at B { m() from B to C; choice at B { x() from B to A; } or timeout { } }
        or { crash from B to C; k() from C to B; crash from B to A; }";
    assert!(!holds(&format!("rule never timeout from B with k; {times_out}")));
    assert!(holds(&format!("rule never x with k; {times_out}")));
}

#[test]
fn a_message_that_opens_its_branch_is_not_told_as_its_own_cause() {
    let analysis = analyse(&format!(
        "protocol P({ROLES}) {{ rule x only after y; select at A
           {{ x() from B to A; y() from C to A; }} or {{ y() from C to A; x() from B to A; }} }}"
    ));
    assert_eq!(analysis.diagnostics()[0].message, "`B` can send `x` before any `y`");
}

#[test]
fn a_pattern_that_names_a_request_is_pointed_to_its_answer() {
    let analysis = analyse(&format!(
        "protocol P({ROLES}) {{ rule c at most once; z() from A to C;
           choice at B {{ x() from B to A; }} or on c() from A {{ y() from B to A; }} }}"
    ));
    assert_eq!(analysis.diagnostics()[0].message, "`c` is a request, which a pattern cannot name");
}
