//! The reports that people read.

use super::BAD;
use crate::support::Sandbox;

fn report(text: &str) -> String {
    let run = Sandbox::new(&[("a.scr", text)]).run("--check");
    assert_eq!(run.status, 1, "{run:?}");
    run.stdout
}

#[test]
fn a_report_quotes_each_place_under_its_own_line_number() {
    let text = BAD.replace("{\n  ", &format!("{{{}\t", "\n".repeat(11)));
    let run = Sandbox::new(&[("ping.scr", &text)]).run("--check");
    insta::assert_snapshot!(run.stdout + &run.stderr);
}

#[test]
fn colour_changes_nothing_but_the_colour() {
    let sandbox = Sandbox::new(&[("a.scr", BAD)]);
    let plain = sandbox.run("--check");
    assert!(!plain.stdout.contains('\u{1b}') && !plain.stderr.contains('\u{1b}'));
    assert_eq!(sandbox.run("--check --color never"), plain);
    let coloured = sandbox.run("--check --color always").stdout;
    assert!(coloured.contains("\u{1b}[31m┬"), "{coloured}");
    let pieces = coloured.split('\u{1b}').skip(1).map(|piece| piece.split_once('m').unwrap().1);
    assert_eq!(pieces.collect::<String>(), plain.stdout);
}

#[test]
fn control_characters_neither_reach_the_terminal_nor_break_lines() {
    let unsafe_text = "\u{1b}\u{7}\u{b}\u{c}\u{85}\u{9b}\u{2028}\u{202e}\u{2066}";
    let padding = format!("// {}\n", "-".repeat(200));
    let text =
        BAD.replace("  ping", &format!("/*{unsafe_text}*/ ping")) + &padding + "\u{202e}\u{1b}";
    let report = report(&text);
    assert!(!report.contains(|character| unsafe_text.contains(character)), "{report:?}");
    assert!(report.contains("a.scr:2:15 ]"), "{report}");
    assert!(report.contains(&format!(" 2 │ /*{}*/ ping()", "\u{fffd}".repeat(9))), "{report}");
}

#[test]
fn a_long_line_is_shortened_and_keeps_its_true_column() {
    let comment = format!("/*{}*/", "é".repeat(50_000));
    let report = report(
        &BAD.replace("  ping() from A to B;", &format!("{comment}ping() from A to B;{comment}")),
    );
    assert!(report.contains("a.scr:2:50005 ]") && report.contains("é*/ping() from A to B;/*é"));
    assert!(report.lines().all(|line| line.chars().count() < 200), "{report}");
}

#[test]
fn a_place_far_down_a_file_is_quoted_up_to_the_limit_and_then_named() {
    let at_line = |line: usize| report(&("\n".repeat(line - 2) + BAD));
    assert!(at_line(100_000).contains("\n 100000 │   ping() from A to B;\n"));
    let named = at_line(100_001);
    assert!(named.contains("│ a.scr:100001:3: `B` waits for `ping`"), "{named}");
    assert!(named.contains("│ help: ") && !named.contains('┬'), "{named}");
}

#[test]
fn a_place_in_an_import_has_its_own_heading() {
    let module =
        format!("/*{}*/ aux protocol Q(role A, role B) {{ m() from A to B; }}", "-".repeat(500));
    let caller = "import Lib;\nprotocol P(reliable role A) { do Lib.Q(A); }";
    let run = Sandbox::new(&[("a.scr", caller), ("Lib.scr", &module)]).run("--check a.scr");
    assert!(run.stdout.contains("╭─[ a.scr:2:"), "{run:?}");
    assert!(run.stdout.contains("╭─[ Lib.scr:1:519 ]"), "{run:?}");
}

#[test]
fn a_huge_name_is_shortened_in_messages_too() {
    assert!(report(&BAD.replace('A', &"A".repeat(50_000))).len() < 10_000);
}

#[test]
fn at_most_100_are_shown_and_errors_come_before_warnings() {
    let idle: String = (0..120).map(|number| format!(", role Idle{number}")).collect();
    let report = report(&BAD.replace("role B", &format!("role B{idle}")));
    assert_eq!(report.matches("warning[").count(), 99);
    assert_eq!(report.matches("error[").count(), 1);
    assert!(report.contains("and 21 more diagnostics in a.scr"));
}

#[test]
fn a_file_cut_off_anywhere_gets_a_marked_line() {
    let text = BAD.trim_end().replace("ping", "píng🙂").replace('\n', "\r\n");
    let sandbox = Sandbox::new(&[]);
    for (end, _) in text.char_indices().skip(1) {
        sandbox.write(&format!("{end}.scr"), &text[..end]);
    }
    let run = sandbox.run("--check");
    assert_eq!(run.status, 1, "{}", run.stderr);
    for report in run.stdout.split_terminator("\n\n") {
        assert!(report.contains('┬') && report.contains("╰─"), "{report}");
    }
}
