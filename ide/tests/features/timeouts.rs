//! Completion, hovers, colours and rename in `or timeout`, `or on`, `retry` and `select`.

use mpst_ide::completion::{SnippetPart, complete};
use mpst_ide::tokens::{Kind, tokens};
use mpst_syntax::Span;

use crate::completion::check;
use crate::fixture::{analyse, at_cursor};
use crate::hover::shown;
use crate::rename::rename;

const START: &str = "const N = 2; protocol P(reliable role C, reliable passive role X, role S) {\n";
const BRANCH: &str = "choice at S { ok() from S to C; }";

fn whole(body: &str) -> String {
    format!("{START}{body}\n}}")
}

/// `typed` with the snippet `label` at its cursor, and each field left as it is offered.
fn expanded(typed: &str, label: &str) -> Option<String> {
    let (analysis, offset) = at_cursor(typed);
    let item = complete(&analysis, offset)?.items.into_iter().find(|it| it.label == label)?;
    let text = |part| match part {
        SnippetPart::Text(text) | SnippetPart::Field(_, text) => text,
        _ => String::new(),
    };
    Some(typed.replace("$0", &String::from_iter(item.snippet?.into_iter().map(text))))
}

#[test]
fn the_words_and_roles_of_each_form_are_offered() {
    check(
        &format!("{START}{BRANCH}"),
        &[
            (" or $0", "timeout on"),
            (" or timeout $0", ""),
            (" or on stop() $0", "from"),
            (" or on stop() from $0", "C X"),
            (" or on stop() from C $0", ""),
            (" or on stop() from C { m() from $0", "S C X"),
            (" or timeout 1s { m() from $0", "C X S"),
            (" or timeout 1s { if $0", "ok crash timeout late not count"),
            (" or timeout 1s { if late ok $0", "and or from to"),
        ],
    );
    check(
        START,
        &[
            ("retry $0", "N"),
            ("select $0", "at"),
            ("select at $0", "C X S"),
            ("select at S { m() from C to $0", "S X"),
            ("select at S { m() from C to S; } or { m() from X to $0", "S C"),
            ("select at S { m() from C to S; } or $0", ""),
            ("select at S (i:1..$0", "i N"),
        ],
    );
}

#[test]
fn else_and_continue_are_offered_only_where_a_retry_allows_them() {
    for (typed, word, is_offered) in [
        ("retry 2 { $0 }", "continue", true),
        ("retry 2 { } else { $0 }", "continue", false),
        ("retry 2 { } $0", "else", true),
        ("retry 2 { } else { } $0", "else", false),
        ("choice at S { ok() from S to C; } or timeout { } $0", "or", false),
    ] {
        let (analysis, offset) = at_cursor(&whole(typed));
        let items = complete(&analysis, offset).unwrap().items;
        assert_eq!(items.iter().any(|it| it.label == word), is_offered, "{typed}");
    }
}

#[test]
fn the_snippets_of_guards_pass_as_they_are_offered() {
    let global = "protocol P(reliable role C, reliable role S) {
        choice at S { ok() from S to C; } $0\n}";
    for label in ["or timeout", "or on cancel"] {
        let text = expanded(global, label).unwrap();
        assert!(analyse(&text).diagnostics().is_empty(), "{text}");
    }
    let local = |role, message| {
        format!(
            "local protocol P at {role}(reliable role C, reliable role S) {{
               choice at S {{ {message}; }} $0\n}}\n"
        )
    };
    let (client, server) = (local("C", "ok() from S"), local("S", "ok() to C"));
    let both = [&client, &server].map(|it| expanded(it, "or on cancel").unwrap()).concat();
    assert!(analyse(&both).diagnostics().is_empty(), "{both}");
    assert!(expanded(&client, "or timeout").is_some());
    assert_eq!(expanded(&server, "or timeout"), None);
}

#[test]
fn each_form_is_said_in_plain_words() {
    for (body, start) in [
        (
            format!("{BRANCH} or $0timeout 90s {{}}"),
            "The receiver stops waiting for `S` after 90s,",
        ),
        (format!("{BRANCH} or $0on stop() from C {{}}"), "While it waits, `C` may send `stop()`."),
        ("$0retry N + 1 { continue; }".into(), "The block is tried up to `N + 1` times."),
        ("retry 2 { $0continue; }".into(), "This starts the next attempt"),
        ("$0select at C { m() from S to C; }".into(), "`C` takes whichever"),
    ] {
        let parts = shown(&whole(&body));
        assert!(parts[0].starts_with(start), "{parts:?}");
    }
    let rule = shown(&whole(&format!("$0rule late ok at most once; {BRANCH} or timeout {{}}")));
    assert!(rule[1].contains("`late ok` happens at most once"), "{rule:?}");
}

#[test]
fn a_message_says_what_else_can_end_its_wait() {
    let text = whole(
        "choice at S { $0ok() from S to C; } or on stop() from C { stopped() from S to C; }
         or timeout 2s { alert() from C to X; }",
    );
    let expected = "`C` waits here for `ok()` or `stopped()` from `S`. Meanwhile `C` may send \
        `stop()`, to ask for `stopped`. If nothing comes in 2s, `C` sends `alert()` to `X`.";
    assert_eq!(shown(&text), [expected]);
}

#[test]
fn their_words_are_keywords_only_there() {
    for (typed, expected) in [
        (format!("{BRANCH} or $0timeout {{}}"), Kind::Keyword),
        (format!("{BRANCH} or timeout $05s {{}}"), Kind::Number),
        (format!("{BRANCH} or $0on stop() from C {{}}"), Kind::Keyword),
        (format!("{BRANCH} or on $0stop() from C {{}}"), Kind::Message),
        (format!("{BRANCH} or on stop() from $0C {{}}"), Kind::Role),
        (format!("{BRANCH} or timeout {{ if $0late ok {{}} }}"), Kind::Keyword),
        (format!("{BRANCH} or timeout {{ if $0timeout from S {{}} }}"), Kind::Keyword),
        ("$0retry N {}".into(), Kind::Keyword),
        ("retry $0N {}".into(), Kind::Constant),
        ("$0select at C { m() from S to C; }".into(), Kind::Keyword),
        ("$0retry() from C to S;".into(), Kind::Message),
        ("$0timeout() from C to S;".into(), Kind::Message),
    ] {
        let (analysis, offset) = at_cursor(&whole(&typed));
        assert_eq!(tokens(&analysis, Span::new(offset, offset + 1))[0].kind, expected, "{typed}");
    }
}

#[test]
fn a_name_is_renamed_in_each_form_from_any_mention() {
    for marked in [
        "protocol P(role $, role S) { choice at S { a() from S to $; } or on m() from $ { b() from S to $; } }",
        "type $; protocol P(role C, role S) { choice at S { a($) from S to C; } or on m($) from C { b() from S to C; } }",
        "protocol P(role C, role S) { choice at S { $() from S to C; } or timeout { if late $ {} } }",
        "protocol P(role C, role $) { rule timeout from $ at most once; choice at $ { m() from $ to C; } or timeout {} }",
        "protocol P(role C, role S) { rule late $ leads to ; $() from S to C; }",
        "const $ = 2; protocol P(role C, role S) { retry $ + 1 { m() from C to S; } }",
        "protocol P(role $, role W[1..2]) { select at $ (i:1..2) { m() from W[i] to $; } }",
        "protocol P(role Q, role W[1..2]) { select at Q ($:1..2) { m() from W[$] to Q; } }",
        "protocol P(role S, role W[1..2]) { foreach ($:1..2) { choice at S { a() from S to W[$]; } or on m() from W[$] { b() from S to W[$]; } } }",
    ] {
        for (at, _) in marked.match_indices('$') {
            let text =
                [marked[..at].replace('$', "old"), marked[at..].replace('$', "old")].join("$0");
            assert_eq!(rename(&text, "fresh"), Ok(marked.replace('$', "fresh")), "{text}");
        }
    }
}

#[test]
fn a_label_in_a_pattern_cannot_become_a_time_out() {
    let text = whole(&format!("rule $0ok at most once; {BRANCH} or timeout {{}}"));
    assert!(rename(&text, "timeout").is_err());
}
