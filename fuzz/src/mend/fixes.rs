//! What quick fixes and fix-all promise.

use std::sync::Arc;

use mpst_analysis::{Analysis, Code, Edit, OtherFiles, Safety, Source, apply_edits};
use mpst_syntax::TokenKind;

use crate::{analyse, formatting, tree};

const ABOUT_TEXT: [Code; 5] = [
    Code::UndirectedChoice,
    Code::UnknownType,
    Code::UncheckedOrder,
    Code::UncheckedRefinement,
    Code::UncheckedDelegation,
];

/// Every fix that is offered for any diagnostic.
pub(crate) fn check_each(before: &Analysis) {
    for diagnostic in before.diagnostics() {
        let fixes = before.fixes(diagnostic);
        assert!(fixes.iter().filter(|fix| fix.is_preferred).count() <= 1, "two are preferred");
        for fix in fixes {
            let after = apply(before, &fix.edits);
            assert!(tree(&after).text() != tree(before).text(), "{:?} does nothing", fix.title);
            if fix.title.contains("carry on") {
                assert!(fix.safety != Safety::Safe && !fix.is_preferred, "carrying on is advised");
                assert!(todos(&after) > todos(before), "carrying on leaves no TODO");
            }
            check_harmless(before, &after, fix.safety, &fix.title);
        }
    }
}

/// What is offered on each `crash`, with or without a diagnostic.
pub(crate) fn check_rewrites(before: &Analysis) {
    let tree = tree(before);
    for crash in tree.tokens().iter().filter(|token| &tree[token.span] == "crash") {
        for fix in before.rewrites(crash.span, &NoOthers) {
            assert!(fix.safety == Safety::Manual && !fix.is_preferred, "a rewrite is advised");
            check_harmless(before, &apply(before, &fix.edits), fix.safety, &fix.title);
        }
    }
}

struct NoOthers;

impl OtherFiles for NoOthers {
    fn may_edit(&self, _: &Source) -> bool {
        false
    }

    fn affected_by(&self, _: &Source) -> Vec<Arc<Analysis>> {
        Vec::new()
    }
}

/// `--fix`, with and without the unsafe fixes.
pub(crate) fn check_all(before: &Analysis) {
    for safety in [Safety::Safe, Safety::Unsafe] {
        let edits = before.fix_all(safety);
        if !edits.is_empty() {
            let after = apply(before, &edits);
            check_harmless(before, &after, safety, "fix-all");
            let text = tree(&after).text();
            assert_eq!(after.fix_all(safety), [], "{safety:?} fixing does not converge:\n{text}");
            if safety == Safety::Safe {
                let mended = after.projections_with_timeouts().count() > before.projections_with_timeouts().count();
                let branches = |it| {
                    errors(it).into_iter().filter(|&code| code == Code::MissingCrashBranch).count()
                };
                // A protocol with all its branches can still have an `if` that never holds.
                let is_whole = mended || [0, branches(before)].contains(&branches(&after));
                assert!(is_whole, "half rewritten:\n{text}");
            }
            formatting::check(&after);
        }
    }
}

fn apply(before: &Analysis, edits: &[Edit]) -> Analysis {
    let text = tree(before).text();
    for offset in edits.iter().flat_map(|edit| [edit.span.start, edit.span.end]) {
        let (head, tail) = text.split_at(offset as usize);
        assert!(!(head.ends_with('\r') && tail.starts_with('\n')), "an edit splits a CRLF");
    }
    analyse(&apply_edits(text, edits))
}

fn check_harmless(before: &Analysis, after: &Analysis, safety: Safety, title: &str) {
    let text = tree(after).text();
    let is_parsed = tree(after).errors().len() <= tree(before).errors().len();
    assert!(is_parsed, "{title:?} breaks the syntax:\n{text}");
    // A rule with a syntax error may not be seen as one, and a protocol takes its rules with it.
    if tree(before).errors().is_empty() && !title.starts_with("Remove protocol") {
        assert_eq!(rules(before), rules(after), "{title:?} loses or repeats a rule:\n{text}");
    }
    if safety != Safety::Manual {
        let mends_directive =
            surplus(warnings(before), warnings(after)).contains(&Code::InvalidDirective);
        let mut added = surplus(errors(after), errors(before));
        // A statement with an unknown name was not checked, so its own faults show only now.
        let mended = surplus(errors(before), errors(after));
        if safety == Safety::Unsafe && mended.iter().any(|it| it.name().starts_with("unknown-")) {
            added.retain(|code| {
                !matches!(code, Code::MissingCrashBranch | Code::Unmergeable | Code::BrokenRule)
            });
        }
        assert_eq!(added, [], "{title:?} adds errors:\n{text}");
        if mended.iter().all(|code| matches!(code, Code::MissingCrashBranch | Code::Unmergeable)) {
            let mut added = surplus(warnings(after), warnings(before));
            // A copy of a statement repeats what is said of its text.
            added.retain(|code| !(ABOUT_TEXT.contains(code) && warnings(before).contains(code)));
            // Only once a comment is understood can it turn out to have no effect.
            if mends_directive {
                added.retain(|&code| code != Code::UnusedDirective);
            }
            assert_eq!(added, [], "{title:?} adds warnings:\n{text}");
        }
        let mut lost = surplus(comments(before), comments(after));
        // A comment to the checker is mended like code.
        lost.retain(|comment| !(mends_directive && comment.contains("mpst:")));
        assert!(lost.is_empty(), "{title:?} loses the comments {lost:?}:\n{text}");
    }
}

fn errors(analysis: &Analysis) -> Vec<Code> {
    analysis.diagnostics().iter().filter(|it| it.is_error()).map(|it| it.code).collect()
}

fn warnings(analysis: &Analysis) -> Vec<Code> {
    analysis.diagnostics().iter().filter(|it| !it.is_error()).map(|it| it.code).collect()
}

fn rules(analysis: &Analysis) -> usize {
    tree(analysis).protocols().map(|protocol| protocol.rules.len()).sum()
}

fn todos(analysis: &Analysis) -> usize {
    tree(analysis).text().matches("TODO").count()
}

/// Each comment without its indentation, since a fix moves all the lines of one.
fn comments(analysis: &Analysis) -> Vec<String> {
    let tree = tree(analysis);
    let is_comment = |kind| matches!(kind, TokenKind::LineComment | TokenKind::BlockComment);
    let unindented = |it: &mpst_syntax::Token| {
        Vec::from_iter(mpst_syntax::lines::split(&tree[it.span]).map(str::trim_start)).join("\n")
    };
    tree.tokens().iter().filter(|it| is_comment(it.kind)).map(unindented).collect()
}

/// What is left of `items` after each of `others` has cancelled one that equals it.
fn surplus<T: PartialEq>(mut items: Vec<T>, others: Vec<T>) -> Vec<T> {
    for other in others {
        if let Some(index) = items.iter().position(|item| *item == other) {
            items.swap_remove(index);
        }
    }
    items
}
