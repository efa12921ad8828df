//! Very large, very deep and very broken input.

use mpst_syntax::{MAX_FILE_SIZE, MAX_NESTING, SyntaxErrorKind, Tree, parse};

use crate::support::checked;

const HEADER: &str = "global protocol P(role A, role B) {\n";

fn nested(depth: usize) -> String {
    format!("{HEADER}{}{}", "choice at A {\n".repeat(depth - 1), "}\n".repeat(depth))
}

#[track_caller]
fn assert_too_large(tree: &Tree, limit: &str) {
    let [error] = tree.errors() else { panic!("{} errors", tree.errors().len()) };
    assert_eq!(error.kind, SyntaxErrorKind::TooLarge);
    assert!(error.message.contains(limit) && tree.items().is_empty(), "{error:?}");
}

#[test]
fn the_deepest_nesting_fits_a_small_stack() {
    let thread = std::thread::Builder::new().stack_size(1 << 20).spawn(|| {
        assert_eq!(checked(&nested(MAX_NESTING)).errors(), []);
        assert_eq!(checked(&nested(MAX_NESTING).replace('}', "")).errors().len(), 1);
    });
    thread.unwrap().join().unwrap();
}

#[test]
fn too_many_declarations_are_too_large() {
    assert_eq!(parse("sig M;".repeat(100_000)).errors(), []);
    assert_too_large(&parse("sig M;".repeat(100_001)), "100000 declarations");
}

#[test]
fn a_flood_of_errors_is_cut_short_after_those_that_were_found() {
    for (start, unit) in [(HEADER, "do;"), (HEADER, "to\"\n"), ("", "sig;")] {
        let text = format!("{start}{}", unit.repeat(150_000));
        let tree = parse(text);
        let (last, found) = tree.errors().split_last().unwrap();
        assert_eq!((found.len(), last.kind), (100_001, SyntaxErrorKind::TooLarge), "{unit}");
        assert!(last.message.contains("100000 syntax errors") && tree.items().is_empty());
    }
    assert_eq!(parse("sig;".repeat(100_000)).errors().len(), 100_000);
}

#[test]
fn a_flood_of_garbage_in_a_body_is_cut_short_after_its_one_error() {
    for unit in [";", "a\n", "{}"] {
        let tree = parse(format!("{HEADER}{}}}", unit.repeat(1_000_001)));
        let [first, last] = tree.errors() else { panic!("{} errors", tree.errors().len()) };
        assert_eq!(
            [first.kind, last.kind],
            [SyntaxErrorKind::Malformed, SyntaxErrorKind::TooLarge]
        );
        assert!(last.message.contains("1000000 statements and braces"), "{unit}");
    }
    assert_eq!(parse(format!("{HEADER}{}}}", ";".repeat(1_000_000))).errors().len(), 1);
}

#[test]
fn deeper_nesting_is_too_large() {
    assert_too_large(&checked(&nested(MAX_NESTING + 1)), "4096");
    assert_too_large(&checked(&nested(MAX_NESTING + 1).replace('{', "")), "4096");
    assert_too_large(&checked(&"{".repeat(MAX_NESTING + 1)), "4096");
}

#[test]
fn unclosed_protocols_do_not_count_as_nesting() {
    assert_eq!(parse(HEADER.repeat(MAX_NESTING + 1)).protocols().count(), MAX_NESTING + 1);
}

#[test]
fn a_file_past_the_limit_is_too_large() {
    let at_limit = format!("/*{}*/", "x".repeat(MAX_FILE_SIZE - 4));
    assert_too_large(&checked(&format!("{at_limit} ")), "16 MiB");
    assert_eq!(parse(at_limit).errors(), []);
}

#[test]
fn a_very_long_token_is_read() {
    for unit in ["é", "e\u{301}", "注", "a", "role", "a1_'"] {
        assert_eq!(checked(&format!("type {};", unit.repeat(200_000))).errors(), [], "{unit}");
    }
    for unit in [" ", " \t\r\n", "\u{A0}", "\u{3000} ", "/**/ "] {
        assert_eq!(checked(&format!("type{}T;", unit.repeat(200_000))).errors(), [], "{unit}");
    }
}

#[test]
fn a_run_of_garbage_is_one_error() {
    let garbage = "lorem ipsum; # = 3 { x; } ) ;;\n".repeat(1000);
    assert_eq!(checked(&garbage).errors().len(), 1);
    let program = "int x;\nprint(x);\nsay \"hi\n".repeat(1000);
    assert_eq!(checked(&format!("{HEADER}{program}}}")).errors().len(), 2);
    assert_eq!(checked(&format!("{HEADER}{garbage}}}")).errors().len(), 1);
}

#[test]
fn each_of_many_broken_statements_is_reported() {
    for statement in ["m() from A to B\n", "m() from A to B ", "m() from A to\n"] {
        let tree = parse(format!("{HEADER}{}}}", statement.repeat(5000)));
        assert_eq!(tree.errors().len(), 5000, "{statement:?}");
    }
}

#[test]
fn the_search_for_the_end_of_a_refinement_gives_up_on_braces_in_strings() {
    let message = |braces| format!("{HEADER} m(T{{\"{}\"}}) from A to B; }}", "{".repeat(braces));
    assert_eq!(checked(&message(15)).errors(), []);
    // Otherwise each of them could start a search to the end of the file.
    assert_ne!(checked(&message(16)).errors(), []);
}

#[test]
fn a_list_of_nothing_but_commas_is_one_error() {
    let tree = checked(&format!("{HEADER}m({}) from A to B; }}", ",".repeat(100_000)));
    assert_eq!(tree.errors().len(), 1);
    assert_eq!(tree.errors()[0].message, "expected a payload type or `)`, found `,`");
}

/// Each of these lines could pass for the rest of a list or path that the one before it opens.
#[test]
fn a_broken_list_or_path_does_not_swallow_the_lines_after_it() {
    assert_eq!(parse("global protocol P,\n".repeat(5000)).protocols().count(), 5000);
    assert_eq!(parse(format!("{HEADER}{}}}", "a..to.\n".repeat(5000))).errors().len(), 5000);
}
