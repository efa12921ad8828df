//! Fixes for slips of the pen: the nearest name, a missing declaration, a missing `;`.

use mpst_syntax::ast::Item;

use super::style::Style;
use super::{Edit, Effort, Fix, Safety, apply_edits, recheck};
use crate::diagnostic::Clue;
use crate::{Analysis, Code, Diagnostic};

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
        // Each reads the whole text, which adds up over thousands of faults.
        _ if limit < Safety::Manual => None,
        Code::UnknownRole => declare_role(analysis, diagnostic),
        Code::UnknownType => declare_type(analysis, diagnostic),
        _ => None,
    };
    fixes.extend(declaration);
    fixes.retain(|fix| fix.safety <= limit && is_sound(analysis, diagnostic, fix, effort));
    fixes
}

fn declare_role(analysis: &Analysis, diagnostic: &Diagnostic) -> Option<Fix> {
    let (tree, name) = (analysis.tree(), &analysis.tree()[diagnostic.span]);
    let roles = &tree.protocol_at(diagnostic.span.start)?.roles;
    let (last, style) = (roles.last()?, Style::of(tree));
    let gap =
        style.indent_before(last.span.start).map(|indent| format!("{}{indent}", style.newline));
    // Where no role may crash yet, the new one is not the first.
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

fn is_sound(before: &Analysis, diagnostic: &Diagnostic, fix: &Fix, effort: &Effort) -> bool {
    let Some(after) = effort.analyse(before, apply_edits(before.tree().text(), &fix.edits)) else {
        return false;
    };
    // A statement with an unknown name was not checked, so mending it may bring these to light.
    let was_hidden = |code: &Code| {
        matches!(
            diagnostic.code,
            Code::UnknownRole
                | Code::UnknownProtocol
                | Code::UnknownRecursion
                | Code::UnknownModule
        ) && matches!(code, Code::MissingCrashBranch | Code::Unmergeable)
    };
    recheck::count(&after, diagnostic.code) < recheck::count(before, diagnostic.code)
        && recheck::added_errors(before, &after).iter().all(was_hidden)
}
