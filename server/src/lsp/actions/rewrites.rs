//! The actions for a range that mend no diagnostic.

use std::sync::Arc;

use mpst_analysis::{FileId, Fix};
use mpst_syntax::Span;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, Range};

use super::quick::Menu;
use super::workspace_edit;
use crate::lsp::fixes;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;

/// Those that `quick` does not have already. A command names its fix by a diagnostic, so a client
/// that takes only commands gets none.
pub(super) async fn actions(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    range: Range,
    quick: &Menu,
) -> Result<Vec<CodeActionOrCommand>> {
    if !snapshot.capabilities.action_literals {
        return Ok(Vec::new());
    }
    let [one, other] =
        [range.start, range.end].map(|it| snapshot.text(FileId::ROOT).offset(it) as u32);
    let found =
        fixes::rewrites(session, snapshot, Span::new(one.min(other), one.max(other))).await?;
    let action = |fix: Fix| CodeAction {
        edit: Some(workspace_edit(snapshot, &fix.edits, &fix.imported_edits)),
        title: fix.title,
        kind: Some(CodeActionKind::REFACTOR_REWRITE),
        ..Default::default()
    };
    Ok(found.into_iter().filter(|fix| !quick.has(fix)).map(|fix| action(fix).into()).collect())
}
