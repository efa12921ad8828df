//! Fixes do not blow up.

use mpst_analysis::Safety;

use super::oracle::Oracle;
use super::workspace::Workspace;
use super::{fixed, mended, messages, passes, text_of, titles, with_failure_labels};
use crate::support::{analyse, analyse_with};

fn row_of_choices(count: usize) -> String {
    let choice = |index| {
        let branch = |label| {
            format!("    {label}{index}() from A to B;\n    {label}{index}() from B to C;\n")
        };
        format!("  choice at A {{\n{}  }} or {{\n{}  }}\n", branch("yes"), branch("no"))
    };
    let body: String = (0..count).map(choice).collect();
    format!("global protocol Row(role A, reliable role B, reliable role C) {{\n{body}}}\n")
}

/// Stages of commands that are each accepted, refused or retried, with a store behind the server.
fn mail_server() -> String {
    let stage = |index| {
        format!(
            "  rec Stage{index} {{
    command{index}(Text) from Client to Server;
    look{index}(Text) from Server to Store;
    choice at Store {{
      found() from Store to Server;
      accepted(Code) from Server to Client;
      body{index}(Text) from Client to Server;
      keep(Text) from Server to Store;
    }} or {{
      busy() from Store to Server;
      retry(Code) from Server to Client;
      noted() from Client to Server;
      again() from Server to Store;
      continue Stage{index};
    }}
  }}\n"
        )
    };
    let body: String = (0..10).map(stage).collect();
    format!("global protocol Mail(role Client, role Server, role Store) {{\n{body}}}\n")
}

/// A two-phase commit in which every voter may crash.
fn commit(voters: usize) -> String {
    let names = Vec::from_iter((1..=voters).map(|number| format!("P{number}")));
    let choice = |chooser: &str, [one, other]: [&str; 2], to: &str| {
        let branch = |label| format!("{{\n    {label}() from {chooser} to {to};\n  }}");
        format!("  choice at {chooser} {} or {}\n", branch(one), branch(other))
    };
    let (header, all) = (names.join(", role "), names.join(", "));
    let votes = String::from_iter(names.iter().map(|name| choice(name, ["yes", "no"], "Coord")));
    let decision = choice("Coord", ["commit", "abort"], &all);
    let body = format!("  prepare(Txn) from Coord to {all};\n{votes}{decision}");
    format!("global protocol Commit(reliable role Coord, role {header}) {{\n{body}}}\n")
}

#[test]
fn nine_voters_take_at_most_300_lines() {
    let result = mended(&commit(9), Safety::Safe);
    assert!(result.lines().count() <= 300, "{} lines", result.lines().count());
    Oracle::new(&commit(9)).assert_holds(&analyse(&result));
}

#[test]
fn three_voters_share_their_tails() {
    insta::assert_snapshot!(mended(&commit(3), Safety::Safe));
}

#[test]
fn a_vote_that_counts_as_no_takes_one_branch() {
    let text = commit(9);
    let result = fixed(&analyse_with(&text, &[], &with_failure_labels(["no"])), Safety::Safe);
    let expected = (1..=9).fold(text, |text, number| {
        let no = format!("    no() from P{number} to Coord;\n");
        text.replace(&no, &format!("{no}  }} or {{\n    crash from P{number} to Coord;\n"))
    });
    assert!(passes(&result));
    assert_eq!(text_of(&result), expected);
}

#[test]
fn doubling_the_voters_at_most_quadruples_the_result() {
    let lines = [3, 6, 12].map(|voters| mended(&commit(voters), Safety::Safe).lines().count());
    assert!(lines.windows(2).all(|pair| pair[1] <= 4 * pair[0]), "{lines:?}");
}

#[test]
fn a_result_past_the_size_limit_is_not_written() {
    let text = "\
global protocol Ring(role A, role B, role C, role D, role E) {
  pass() from A to B;
  pass() from B to C;
  pass() from C to D;
  pass() from D to E;
  do Ring(B, A, D, E, C);
}
";
    let report = analyse(text).fix_report(Safety::Safe, &Workspace::new(&[]));
    let reason = &report.refusals[0].message;
    assert_eq!(report.edits, []);
    assert!(reason.contains("twentyfold") && reason.contains("reliable"), "{reason}");
}

#[test]
fn a_row_of_choices_grows_by_a_small_factor() {
    let text = row_of_choices(20);
    let fixed = mended(&text, Safety::Safe);
    assert!(messages(&fixed) <= 2 * messages(&text), "{fixed}");
}

#[test]
fn a_mail_server_grows_by_a_small_factor() {
    let text = mail_server();
    let fixed = mended(&text, Safety::Safe);
    assert_eq!(messages(&text), 100);
    assert!(messages(&fixed) <= 5 * messages(&text), "{}\n{fixed}", messages(&fixed));
}

#[test]
fn a_file_beyond_the_budget_gets_the_cheap_actions() {
    let titles = titles(&row_of_choices(6000));
    assert_eq!(titles, ["Insert empty crash branch (to finish by hand)", "Declare `A` reliable"]);
}
