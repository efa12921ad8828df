//! Fixes for typing errors: the nearest name, a missing declaration, a missing `;`.

use std::collections::BTreeMap;

use mpst_syntax::Span;
use mpst_syntax::ast::Item;

use super::style::Style;
use super::{Edit, Effort, Fix, Safety, apply_edits, recheck};
use crate::diagnostics::Clue;
use crate::{Analysis, Code, Diagnostic};

/// From this many misspelt names on, they are changed together. Fewer are tried one by one, which
/// takes an analysis of the whole file for each.
const MANY_TYPOS: usize = 50;

/// A misspelt name, and the one that was meant.
type Typo<'a> = (Span, &'a str);

pub(super) fn fixes(
    analysis: &Analysis,
    diagnostic: &Diagnostic,
    limit: Safety,
    effort: &Effort,
) -> Vec<Fix> {
    let name = &analysis.tree()[diagnostic.span];
    let mut fixes = Vec::new();
    match &diagnostic.clue {
        Clue::Meant(meant) => {
            let edits = vec![Edit::replace(diagnostic.span, &**meant)];
            fixes.push(
                Fix::new(format!("Change `{name}` to `{meant}`"), Safety::Unsafe, edits)
                    .preferred(),
            );
        }
        Clue::Semicolon(offset) => {
            fixes.push(
                Fix::new("Insert `;`", Safety::Safe, vec![Edit::insert(*offset, ";")]).preferred(),
            );
        }
        _ => {}
    }
    let declaration = match diagnostic.code {
        // Finding where to declare a name reads the whole text, which is too slow for `--fix` on
        // thousands of faults.
        _ if limit < Safety::Manual => None,
        Code::UnknownRole => declare_role(analysis, diagnostic),
        Code::UnknownType => declare_type(analysis, diagnostic),
        _ => None,
    };
    fixes.extend(declaration);
    fixes.retain(|fix| {
        fix.safety <= limit && try_edits(analysis, diagnostic.code, &fix.edits, effort).is_some()
    });
    fixes
}

/// How many misspelt names there are.
pub(super) fn count(analysis: &Analysis) -> usize {
    let diagnostics = analysis.early_diagnostics().iter();
    diagnostics.filter(|diagnostic| matches!(diagnostic.clue, Clue::Meant(_))).count()
}

/// Changes many misspelt names of one kind at once, if each of them is then mended.
pub(super) fn respell_many(analysis: &Analysis, effort: &Effort) -> Option<Analysis> {
    if analysis.is_partial {
        return None;
    }
    let mut by_code = BTreeMap::<Code, Vec<Typo<'_>>>::new();
    for diagnostic in analysis.early_diagnostics() {
        if let Clue::Meant(meant) = &diagnostic.clue {
            by_code.entry(diagnostic.code).or_default().push((diagnostic.span, meant));
        }
    }
    by_code.into_iter().find_map(|(code, mut typos)| {
        typos.dedup_by(|(later, _), (earlier, _)| later.start < earlier.end);
        if typos.len() < MANY_TYPOS {
            return None;
        }
        respell(analysis, code, &typos, effort).or_else(|| {
            // In groups, one harmful change blocks only its own group. They are taken from the end
            // of the file, so that the spans of the others stay valid.
            typos.rchunks_exact(MANY_TYPOS).fold(None, |done, group| {
                respell(done.as_ref().unwrap_or(analysis), code, group, effort).or(done)
            })
        })
    })
}

fn respell(before: &Analysis, code: Code, typos: &[Typo<'_>], effort: &Effort) -> Option<Analysis> {
    let edits = typos.iter().map(|&(span, meant)| effort.pay_for(Edit::replace(span, meant)));
    let after = try_edits(before, code, &edits.collect::<Option<Vec<_>>>()?, effort)?;
    (recheck::count(&after, code) + typos.len() <= recheck::count(before, code)).then_some(after)
}

fn declare_role(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Fix> {
    let (tree, name) = (analysis.tree(), &analysis.tree()[diagnostic.span]);
    let roles = &tree.protocol_at(diagnostic.span.start)?.roles;
    let (last, style) = (roles.last()?, Style::of(tree));
    let gap =
        style.indent_before(last.span.start).map(|indent| format!("{}{indent}", style.newline));
    // If all roles are reliable, the new one is too, or it would need crash branches.
    let reliable = if roles.iter().all(|role| role.reliable.is_some()) { "reliable " } else { "" };
    let text = format!(",{}{reliable}role {name}", gap.as_deref().unwrap_or(" "));
    Some(Fix::new(
        format!("Declare role `{name}`"),
        Safety::Manual,
        vec![Edit::insert(last.span.end, text)],
    ))
}

fn declare_type(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Fix> {
    let (tree, name) = (analysis.tree(), &analysis.tree()[diagnostic.span]);
    let last = tree.items().iter().rfind(|item| matches!(item, Item::Declaration(_)))?;
    let edit = Style::of(tree).insert_after(last.span(), &format!("type {name};"));
    Some(Fix::new(format!("Declare type `{name}`"), Safety::Manual, vec![edit]))
}

/// The analysis after `edits`, if they leave fewer faults with `code` and add no error.
fn try_edits(before: &Analysis, code: Code, edits: &[Edit], effort: &Effort) -> Option<Analysis> {
    let after = effort.analyse(before, apply_edits(before.tree().text(), edits))?;
    // A statement or a rule with an unknown name was not checked, so mending it may bring these to
    // light.
    let was_hidden = |added: &Code| {
        matches!(
            code,
            Code::UnknownRole
                | Code::UnknownProtocol
                | Code::UnknownRecursion
                | Code::UnknownModule
                | Code::UnknownLabel
        ) && matches!(added, Code::MissingCrashBranch | Code::Unmergeable | Code::BrokenRule)
    };
    let is_sound = recheck::count(&after, code) < recheck::count(before, code)
        && recheck::added_errors(before, &after).iter().all(was_hidden);
    is_sound.then_some(after)
}
