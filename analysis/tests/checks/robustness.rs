//! No input makes the analysis panic, or point outside its text.

use proptest::prelude::*;
use proptest::sample::Index;

use crate::random;
use crate::support::{analyse, told};

const WORDS: [&str; 14] =
    ["A", "B", "E", "crash", "yes", "L1", "Main", "Part0", "continue", "do", "or", "{", "}", ""];

/// Replaces some words, which mostly keeps the syntax and breaks the meaning.
fn garble(text: &str, changes: &[(Index, Index)]) -> String {
    let tree = mpst_syntax::parse(text);
    let mut pieces: Vec<&str> = tree.tokens().iter().map(|token| &tree[token.span]).collect();
    let is_word = |index: &usize| pieces[*index].starts_with(char::is_alphabetic);
    let words: Vec<usize> = (0..pieces.len()).filter(is_word).collect();
    for (place, word) in changes {
        pieces[*place.get(&words)] = word.get::<&str>(&WORDS);
    }
    pieces.concat()
}

proptest! {
    #![proptest_config(random::config(1000))]

    #[test]
    fn a_file_has_an_error_or_its_projections(
        seed: u64,
        changes in prop::collection::vec(any::<(Index, Index)>(), 0..4),
    ) {
        let text = garble(&random::protocol(seed), &changes);
        let analysis = analyse(&text);
        // This slices the text at every span.
        let report = told(&analysis);
        let has_error = analysis.diagnostics().iter().any(|diagnostic| diagnostic.is_error());
        prop_assert!(has_error || analysis.projections_with_timeouts().next().is_some(), "{text}\n{report}");
    }
}
