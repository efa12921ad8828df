//! Fixes: what they write, when they are not offered, and the promise that all of them keep.

mod crashes;
mod examples;
mod others;
mod promise;
mod sizes;

use mpst_analysis::{Analysis, Diagnostic, Fix, Safety, apply_edits};

use crate::support::{analyse, told};

fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    analysis.diagnostics().iter().filter(|diagnostic| diagnostic.is_error())
}

/// The fixes for the first diagnostic.
fn offered(text: &str) -> Vec<Fix> {
    let analysis = analyse(text);
    analysis.fixes(&analysis.diagnostics()[0])
}

fn titles(text: &str) -> Vec<String> {
    offered(text).into_iter().map(|fix| fix.title).collect()
}

/// The text after the fix whose title holds `words`.
#[track_caller]
fn after(text: &str, words: &str) -> String {
    let fix = offered(text).into_iter().find(|fix| fix.title.contains(words));
    apply_edits(text, &fix.unwrap_or_else(|| panic!("only {:?}", titles(text))).edits)
}

/// The text after all fixes up to `safety`, which must leave no error.
#[track_caller]
fn mended(text: &str, safety: Safety) -> String {
    let fixed = apply_edits(text, &analyse(text).fix_all(safety));
    let analysis = analyse(&fixed);
    assert_eq!(errors(&analysis).count(), 0, "{fixed}\n{}", told(&analysis));
    fixed
}

fn messages(text: &str) -> usize {
    text.matches(" from ").count()
}
