//! What holds for any text: `checked` asserts that tokens tile it, that spans nest, and that
//! damage and errors go together.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngSeed};

use crate::DIALECTS;
use crate::support::{assert_survives_deletions, checked};

const WORDS: &str = "global protocol local aux explicit nested module import type sig as role \
    self reliable passive projects choice at or rec continue do from to connect calls par within \
    rule never only after with leads most once times if else not and count == >= \
    A é ( ) { } { } < > [ ] [i] , . : ; ; @ \" \"s\" (* *) /* */ // 🎉 \n \n\t \r";

fn word() -> impl Strategy<Value = &'static str> {
    select(WORDS.split(' ').collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(Config {
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn any_text_is_reproduced(characters in prop::collection::vec(any::<char>(), 0..200)) {
        let text = String::from_iter(characters);
        let tree = checked(&text);
        prop_assert_eq!(tree.tokens().iter().map(|token| &tree[token.span]).collect::<String>(), text);
    }

    #[test]
    fn token_soup_gives_a_sound_tree(words in prop::collection::vec(word(), 0..60)) {
        for start in ["", "protocol P(role A) { ", "local protocol P(self A) { choice at A { ", "protocol P(role A) { rule a ", "protocol P(role A) { if a "] {
            checked(&format!("{start}{}", words.join(" ")));
        }
    }

    #[test]
    fn an_edited_file_gives_a_sound_tree(
        edits in prop::collection::vec((any::<Index>(), 0..12_usize, word()), 1..8),
    ) {
        let mut characters: Vec<char> = DIALECTS.chars().collect();
        for (place, length, word) in edits {
            let start = place.index(characters.len() - length);
            characters.splice(start..start + length, word.chars());
        }
        checked(&String::from_iter(characters));
    }
}

#[test]
fn every_prefix_of_a_file_gives_at_most_three_errors() {
    for (end, _) in DIALECTS.char_indices() {
        let tree = checked(&DIALECTS[..end]);
        assert!(tree.errors().len() <= 3, "{:#?} in {}", tree.errors(), tree.text());
    }
}

#[test]
fn deleting_any_token_gives_at_most_two_errors() {
    assert_survives_deletions("the sample", DIALECTS);
}

#[test]
fn deleting_any_token_without_indentation_gives_at_most_two_errors() {
    let lines: Vec<&str> = DIALECTS.lines().map(str::trim_start).collect();
    assert_survives_deletions("the sample without indentation", &lines.join("\n"));
}
