//! The fix for a loop that would go on after its `select` has lost its last sender.

use mpst_syntax::Tree;
use mpst_syntax::ast::{Block, Form, StatementKind};

use super::removal::remove;
use super::style::Style;
use super::{Fix, Search};
use crate::{Diagnostic, FileId, Location};

/// Moves the jump that follows the `select` with the head `select` to the end of its branches.
pub(super) fn fix(search: Search<'_>, diagnostic: &Diagnostic, select: Location) -> Option<Fix> {
    let tree = Some(search.original.tree()).filter(|_| select.file == FileId::ROOT)?;
    let (block, index) = tree.ancestors(select.span.start).last()?;
    let [select, jump, ..] = &tree[block].statements[index..] else { return None };
    (jump.blocks().is_empty() && jump.span.contains(diagnostic.span)).then_some(())?;
    let (style, text) = (Style::of(tree), tree.one_line(jump.span));
    let branches = select.blocks().iter().map(|&branch| &tree[branch]);
    let ends =
        branches.filter(|branch| falls_through(tree, branch)).filter_map(|it| it.statements.last());
    let mut edits = Vec::from_iter(ends.map(|last| style.insert_after(last.span, &text)));
    edits.push(remove(&style, jump.span));
    let title = format!("Move `{}` into the branches of the `select`", text.trim_end_matches(';'));
    search.manual_fix(diagnostic, title, edits).map(Fix::preferred)
}

/// Whether some path through `block` does not end in a `continue`.
fn falls_through(tree: &Tree, block: &Block) -> bool {
    let mut pending = vec![block];
    while let Some(block) = pending.pop() {
        let Some(last) = block.statements.last() else { return true };
        let inner = match &last.kind {
            StatementKind::Continue(_) => &[],
            StatementKind::Rec(_) => last.blocks(),
            StatementKind::Choice(choice) => match &choice.form {
                Form::If(tests) if tests.len() == choice.branches.len() => return true,
                Form::Retry(_) if choice.branches.len() == 1 => return true,
                _ => last.blocks(),
            },
            _ => return true,
        };
        pending.extend(inner.iter().map(|&it| &tree[it]));
    }
    false
}
