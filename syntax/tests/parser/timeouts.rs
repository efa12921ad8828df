//! `or timeout`, `or on`, `retry` and `select`.

use insta::assert_snapshot;
use mpst_syntax::{format, parse};

use crate::recovery::report_statements;
use crate::rules::valid;

#[test]
fn each_form_is_read() {
    for (text, outline) in [
        ("choice at A {} or timeout {}", "choice A [timeout None]; or"),
        ("choice at A {} or timeout 250ms {}", "choice A [timeout Some(250ms)]; or"),
        ("choice at A {} or timeout 2m {}", "choice A [timeout Some(120s)]; or"),
        ("choice at A {} or timeout 1h {}", "choice A [timeout Some(3600s)]; or"),
        (
            "choice at A {} or on stop(Why) from B {} or timeout 5s {}",
            "choice A [on stop(Why) from B] [timeout Some(5s)]; or; or",
        ),
        ("retry N + 1 { continue; } else {}", "retry N 1 Add; continue ?; or"),
        ("retry (2) {}", "retry 2"),
        ("select at A {} or {}", "select A; or"),
        ("select at A (i:1..N) {}", "select A (1 to N for i)"),
        (
            "if late paid or late or timeout from A {}",
            "if <late paid> <late> Or <timeout from A> Or",
        ),
    ] {
        assert_eq!(valid(text), outline);
    }
}

#[test]
fn their_words_are_still_labels() {
    for word in ["timeout", "on", "retry", "select", "late"] {
        for label in [word.to_owned(), format!("{word}()"), format!("{word}(N)")] {
            assert_eq!(valid(&format!("{label} from A to B;")), format!("A -> [B] {label}"));
        }
    }
}

#[test]
fn they_are_laid_out_like_a_choice() {
    let old = "protocol P(role A){retry  N+1{select  at A(i:1..N){choice at B{}\nor\non  m( T )from A{}\n\
        or timeout\n5s\n{continue ;}}}\nelse\n{}}";
    assert_snapshot!(format(&parse(old)).unwrap());
}

#[test]
fn broken_forms() {
    assert_snapshot!(report_statements(&[
        "choice at A {} or timeout 5 {}",
        "choice at A {} or timeout 1.5s {}",
        "choice at A {} or timeout 5 s {}",
        "choice at A {} or timeout 0s {}",
        "choice at A {} or timeout 99999999999h {}",
        "choice at A {} or timeout {} or {}",
        "choice at A {} or on {}",
        "choice at A {} or on stop() {}",
        "choice at A {} or on stop() to B {}",
        "timeout 5s {}",
        "retry {}",
        "retry 2 {} else if a {}",
        "select {}",
        "continue;",
    ]));
}
