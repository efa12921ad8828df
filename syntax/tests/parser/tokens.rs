//! Where tokens begin and end.

use mpst_syntax::TokenKind::{
    self, BlockComment, LineComment, Name, Refinement, String, UnclosedComment, UnclosedString,
    Unknown,
};

use crate::support::checked;

#[track_caller]
fn assert_tokens(text: &str, kind: TokenKind, expected: &[&str]) {
    let tree = checked(text);
    let tokens = tree.tokens().iter().filter(|token| token.kind == kind);
    assert_eq!(tokens.map(|token| &tree[token.span]).collect::<Vec<_>>(), expected);
}

#[test]
fn names_are_unicode() {
    let names = ["200", "x'", "_a", "Größe", "cafe\u{301}", "注文", "नमस्ते"];
    assert_tokens(&names.join("\u{A0}"), Name, &names);
    assert_tokens("a🎉#$b", Unknown, &["🎉#$"]);
}

#[test]
fn a_keyword_or_a_number_can_start_a_name_that_goes_on_beyond_ascii() {
    let text = "toé do\u{301}x 1٣a ٣to to→é";
    assert_tokens(text, Name, &["toé", "do\u{301}x", "1٣a", "٣to", "to", "é"]);
    assert!(checked("protocol P(role A, role toé) { doé() from A to toé; }").errors().is_empty());
}

#[test]
fn a_run_of_spaces_or_unknown_characters_is_one_token_in_any_script() {
    let text = "a \u{A0}\t\u{FEFF}\n\u{301}[€ #\u{2003}é";
    assert_tokens(text, TokenKind::Whitespace, &[" \u{A0}\t\u{FEFF}\n", " ", "\u{2003}"]);
    assert_tokens(text, Unknown, &["\u{301}[€", "#"]);
    assert_tokens(text, Name, &["a", "é"]);
}

#[test]
fn a_comparison_is_one_token_and_an_angle_is_none() {
    assert_tokens(
        "a==b != <=>= < > = ! -> @<=x>",
        TokenKind::Comparison,
        &["==", "!=", "<=", ">="],
    );
}

#[test]
fn a_path_is_its_names_without_what_stands_between() {
    for (written, meant) in
        [("a /* b. */ . é // c\n.D", "a.é.D"), ("a_1.to.D", "a_1.to.D"), ("a'/**/.D", "a'.D")]
    {
        let tree = checked(&format!("module {written};"));
        assert_eq!(tree.dotted(tree.module().unwrap()), meant);
    }
}

#[test]
fn line_comments_stop_at_every_line_end_and_no_other() {
    let text = "// a\r\n(*) b *)\r// c\u{2028}d\n//";
    assert_tokens(text, LineComment, &["// a", "(*) b *)", "// c\u{2028}d", "//"]);
}

#[test]
fn only_parenthesised_comments_nest() {
    let comments = ["(* a (* b *) (*) c *)", "/* /* */", "(**)", "(*# Pragma #*)"];
    assert_tokens(&comments.join(" x "), BlockComment, &comments);
    assert_tokens("x (* (* *) y", UnclosedComment, &["(* (* *) y"]);
    assert_tokens("x /*/ y", UnclosedComment, &["/*/ y"]);
}

#[test]
fn only_notes_span_lines_and_never_over_a_statement() {
    assert_tokens("@\"a &&\n b\" \"//;\"", String, &["\"a &&\n b\"", "\"//;\""]);
    assert_tokens("\"a\n\"b", UnclosedString, &["\"a", "\"b"]);
    assert_tokens("@\"a\n m from A to B; @\"b", UnclosedString, &["\"a", "\"b"]);
}

#[test]
fn a_refinement_is_one_token_and_a_block_is_not() {
    let text = "protocol P(role A) { rec X [a[0] // 2] {} m(x: int{x != \";\"}, a.T{ {1} }) }";
    assert_tokens(text, Refinement, &["[a[0] // 2]", "{x != \";\"}", "{ {1} }"]);
    assert_tokens("local protocol P(self A) projects a.P {}", Refinement, &[]);
}

#[test]
fn a_bracket_in_a_string_does_not_end_a_refinement() {
    let refinements = [r#"[s = "]"]"#, r#"{x != "}"}"#, r#"{y != "{"}"#];
    let [of_loop, first, second] = refinements;
    let body = format!("rec X {of_loop} {{ m(x: T{first}, y: T{second}) from A to B; }}");
    let text = format!("protocol P(role A, role B) {{ {body} }}");
    assert_tokens(&text, Refinement, &refinements);
    assert_eq!(checked(&text).errors(), []);
}

#[test]
fn a_lone_quote_in_a_refinement_starts_no_string() {
    assert_tokens(
        r#"m(T{a != '"'}, T{b != '"'})"#,
        Refinement,
        &[r#"{a != '"'}"#, r#"{b != '"'}"#],
    );
}

#[test]
fn a_refinement_in_a_broken_payload_costs_one_error_whatever_it_holds() {
    for condition in ["{a}", "{a{b}}", "{a == \"x\"}", "{a == \"}\"}", "{a // b}"] {
        for payload in ["", "x: ", "Int, ", "x Int", "List<Int>"] {
            let text =
                format!("protocol P(role A, role B) {{ m({payload}{condition}) from A to B; }}");
            assert_eq!(checked(&text).errors().len(), 1, "{text}");
        }
    }
}

#[test]
fn a_brace_in_a_comment_does_not_make_a_block_a_refinement() {
    for comment in ["// }\n", "(*) }\n", "/* }, */", "(* }) *)"] {
        let text = format!("protocol P(role A, role B) {{ m(Int {comment}) from A to B; }}");
        assert_eq!(checked(&text).errors(), [], "{text}");
    }
}
