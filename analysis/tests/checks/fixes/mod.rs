//! Fixes: what they write, when they are not offered, and the promise that all of them keep.

mod advice;
mod cases;
mod conditions;
mod crashes;
mod dialects;
mod examples;
mod families;
mod guards;
mod honesty;
mod oracle;
mod others;
mod passive;
mod promise;
mod rules;
mod sizes;
mod timeouts;
mod unrelated;
mod with_rules;
mod with_timeouts;
mod workspace;

use mpst_analysis::{Analysis, Code, Diagnostic, Edit, FileId, Fix, Options, Safety, apply_edits};

use crate::support::{analyse, told};

fn errors(analysis: &Analysis) -> impl Iterator<Item = &Diagnostic> {
    analysis.diagnostics().iter().filter(|diagnostic| diagnostic.is_error())
}

fn passes(analysis: &Analysis) -> bool {
    errors(analysis).next().is_none()
}

fn retries_crashed_role(analysis: &Analysis) -> bool {
    analysis.diagnostics().iter().any(|diagnostic| diagnostic.code == Code::RetriesCrashedRole)
}

fn text_of(analysis: &Analysis) -> &str {
    analysis.source(FileId::ROOT).tree().text()
}

fn edited(analysis: &Analysis, edits: &[Edit]) -> Analysis {
    analyse(&apply_edits(text_of(analysis), edits))
}

fn fixed(analysis: &Analysis, safety: Safety) -> Analysis {
    edited(analysis, &analysis.fix_all(safety))
}

fn with_failure_labels(labels: impl IntoIterator<Item = impl Into<String>>) -> Options {
    let mut options = Options::default();
    options.failure_labels = labels.into_iter().map(Into::into).collect();
    options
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

/// The `TODO` comments of `text`, without their starts.
fn todos(text: &str) -> Vec<&str> {
    text.lines().filter_map(|line| Some(line.split_once("// TODO: ")?.1)).collect()
}

/// Whether `text` has a `TODO` of a branch that carries on, and not just those of one that stops.
fn carries_on(text: &str) -> bool {
    todos(text).iter().any(|it| !it.starts_with("stopping here") && !it.starts_with("with no"))
}

fn messages(text: &str) -> usize {
    text.matches(" from ").count()
}

fn is_within_size_limit(before: &str, after: &str) -> bool {
    // A message to several roles is one for each.
    let size = |text: &str| -> usize {
        let receivers = text.lines().filter_map(|line| line.split_once(" to ")?.1.split_once(';'));
        receivers.map(|(roles, _)| roles.split(',').count()).sum()
    };
    size(after) <= (20 * size(before)).max(200)
}
