//! The formatter.

use mpst_syntax::{FormatError, MAX_NESTING, TokenKind, format, parse};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed};

use crate::DIALECTS;

const GAPS: &[&str] =
    &[" ", " ", "\t", "\n", "\n\n\n", " // c\n", "\n(*) c \n", "/* c */", "\n (* a\n  b *)"];

fn words(text: &str) -> Vec<String> {
    let tree = parse(text);
    let tokens = tree.tokens().iter().filter(|token| token.kind != TokenKind::Whitespace);
    tokens.map(|token| tree[token.span].replace([' ', '\t'], "")).collect()
}

#[test]
fn comments_lists_and_line_ends_are_kept() {
    let old = "\nprotocol P(role A,\nrole B)\n{choice at A{a(x:T)from A to B;// c\n\n\n}\nor\n{\n// d\n}}";
    let new = "protocol P(role A,\n    role B) {\n  choice at A {\n    a(x: T) from A to B; // c\n\n  \
        } or {\n    // d\n  }\n}\n";
    for end in ["\n", "\r\n", "\r"] {
        assert_eq!(format(&parse(old.replace('\n', end).as_str())), Ok(new.replace('\n', end)));
    }
}

#[test]
fn the_words_before_a_role_keep_their_order_and_share_its_line() {
    let old = "protocol P(passive\nreliable  role A,safe\tpassive\nrole passive){\n}";
    let new = "protocol P(passive reliable role A, safe passive role passive) {\n}\n";
    assert_eq!(format(&parse(old)), Ok(new.to_owned()));
}

#[test]
fn rules_and_tests_are_spaced_like_sentences() {
    let old = "protocol P(role A){rule a ( )from W [1]or b\nonly after c;rule a at most(N - 1)*2 times;\n\
        if(a)and not(b or not ())or count (c)<N-1 and count(d)>-1{rec X{}}\nelse\nif count( count() )>=-(2){\n\
        // c\n}else{if (T)from A to B;do Q <T> (A);}}";
    let new = "protocol P(role A) {
  rule a() from W[1] or b only after c;
  rule a at most (N-1)*2 times;
  if (a) and not (b or not()) or count(c) < N-1 and count(d) > -1 {
    rec X {
    }
  } else if count(count()) >= -(2) {
    // c
  } else {
    if(T) from A to B;
    do Q<T>(A);
  }
}
";
    assert_eq!(format(&parse(old)), Ok(new.to_owned()));
    assert_eq!(format(&parse(new)), Ok(new.to_owned()));
}

#[test]
fn a_line_end_in_a_comment_does_not_unsettle_the_others() {
    for old in ["\r\n(* a\nb *)\n", "type\r\n(* a\nb *) T;", "(* a\rb *)"] {
        let new = format(&parse(old)).unwrap();
        assert_eq!(format(&parse(new.as_str())), Ok(new), "{old:?}");
    }
}

#[test]
fn deep_nesting_is_formatted_unless_it_outgrows_a_file() {
    let nest = |n| format!("protocol P(role A) {{{}{}}}", "rec X {".repeat(n), "}".repeat(n));
    assert_eq!(format(&parse(nest(2000).as_str())).unwrap().lines().count(), 4002);
    assert_eq!(format(&parse(nest(MAX_NESTING - 1).as_str())), Err(FormatError::TooLarge));
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        max_shrink_iters: 0,
        ..Config::with_cases(64)
    })]

    #[test]
    fn any_layout_keeps_its_tokens_and_settles(gaps in prop::collection::vec(select(GAPS), 97)) {
        let tree = parse(DIALECTS);
        let code = tree.tokens().iter().filter(|token| !token.kind.is_trivia());
        let old: String = code.zip(gaps.iter().cycle()).flat_map(|(it, gap)| [*gap, &tree[it.span]]).collect();
        let new = format(&parse(old.as_str())).unwrap();
        prop_assert_eq!(words(&old), words(&new));
        prop_assert_eq!(format(&parse(new.as_str())), Ok(new));
    }
}

#[test]
fn a_block_comment_after_code_keeps_its_alignment() {
    let formatted = |text: &str| mpst_syntax::format(&mpst_syntax::parse(text)).unwrap();
    let before = "protocol P(role A, role B) {\nm()  from A to B;    /* one\n                        two */\n}\n";
    let after = "protocol P(role A, role B) {\n  m() from A to B; /* one\n                      two */\n}\n";
    assert_eq!((formatted(before), formatted(after)), (after.to_owned(), after.to_owned()));
}
