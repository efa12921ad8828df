//! Code actions: `quickfix`, `refactor.rewrite` and `source.fixAll`.

pub(super) mod commands;
mod quick;
mod rewrites;
pub(super) mod titles;

use std::iter;
use std::sync::Arc;

use mpst_analysis::{Edit, FileId, FixReport, ImportedEdits};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionContext, CodeActionKind, CodeActionOrCommand, CodeActionParams,
    CodeActionResponse, CodeActionTriggerKind, Url, WorkspaceEdit,
};

use super::features::bad_runs;
use super::other_files::EditableFiles;
use super::session::Session;
use super::snapshot::Snapshot;
use super::workspace_edit::Changes;
use super::{fixes, from_proto, worker};
use quick::Menu;

const FIX_ALL_TITLE: &str = "Apply all safe fixes";

/// How `source.fixAll` is offered. Editors run it on save without asking, so it edits no other file.
enum FixAll {
    Ready(Arc<FixReport>),
    /// Its edits are worked out if the user picks it.
    Unresolved,
}

/// Answers `textDocument/codeAction`.
pub(super) async fn list(
    session: &Session,
    params: CodeActionParams,
) -> Result<CodeActionResponse> {
    if !session.state().capabilities.takes_actions() {
        return Ok(Vec::new());
    }
    let snapshot = session.snapshot(&params.text_document.uri).await?;
    let mut quick = Menu::default();
    if wants(&params.context, &CodeActionKind::QUICKFIX) {
        quick = quick::find(session, &snapshot, params.range).await?;
    }
    let all = fix_all(session, &snapshot, &params.context, &quick).await?;
    let mut rewrites = Vec::new();
    if wants(&params.context, &CodeActionKind::REFACTOR_REWRITE) {
        rewrites = rewrites::actions(session, &snapshot, params.range, &quick).await?;
    }
    let source = Arc::clone(&snapshot);
    let actions = worker::run(move || {
        let mut actions = quick::actions(&source, &quick);
        actions.extend(rewrites);
        actions.extend(all.map(|all| fix_all_action(&source, &all)));
        actions
    });
    let mut actions = actions.await?;
    if wants(&params.context, &CodeActionKind::QUICKFIX) {
        actions.extend(bad_runs::actions(&snapshot, &params).await?);
    }
    session.ensure_current(&snapshot)?;
    Ok(actions)
}

/// Answers `codeAction/resolve`. Only `source.fixAll` needs resolving; it alone has `data`.
pub(super) async fn resolve(session: &Session, mut action: CodeAction) -> Result<CodeAction> {
    if let Some(data) = &action.data {
        let uri: Url = from_proto::value(&data["uri"], "`data.uri` must be a document's URI")?;
        let snapshot = session.snapshot(&uri).await?;
        let all = fixes::all(session, &snapshot, EditableFiles::OwnFile).await?;
        action.edit = Some(workspace_edit(&snapshot, &all.edits, &all.imported_edits));
        session.ensure_current(&snapshot)?;
    }
    Ok(action)
}

/// Kinds form a hierarchy, with the empty one at its root: `source` covers `source.fixAll`.
fn wants(context: &CodeActionContext, kind: &CodeActionKind) -> bool {
    let covers = |parent: &CodeActionKind| {
        let rest = kind.as_str().strip_prefix(parent.as_str());
        *parent == CodeActionKind::EMPTY
            || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
    };
    context.only.as_ref().is_none_or(|only| only.iter().any(covers))
}

async fn fix_all(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    context: &CodeActionContext,
    quick: &Menu,
) -> Result<Option<FixAll>> {
    if !wants(context, &CodeActionKind::SOURCE_FIX_ALL) {
        return Ok(None);
    }
    // Some editors list every kind in `only` when the cursor moves.
    let is_cursor_move = context.trigger_kind == Some(CodeActionTriggerKind::AUTOMATIC)
        && wants(context, &CodeActionKind::QUICKFIX);
    if context.only.is_some() && !is_cursor_move {
        let all = fixes::all(session, snapshot, EditableFiles::OwnFile).await?;
        return Ok((!all.edits.is_empty()).then_some(FixAll::Ready(all)));
    }
    // If a safe fix is already known, Fix All has something to change, and need not be worked out yet.
    let parses = snapshot.checked.analysis.source(FileId::ROOT).tree().errors().is_empty();
    let has_work = parses && quick.has_safe_fix();
    Ok((snapshot.capabilities.resolves_edits && has_work).then_some(FixAll::Unresolved))
}

fn fix_all_action(snapshot: &Snapshot, all: &FixAll) -> CodeActionOrCommand {
    if !snapshot.capabilities.action_literals {
        return commands::fix_all(&snapshot.uri).into();
    }
    let (edit, data) = match all {
        FixAll::Ready(all) => {
            (Some(workspace_edit(snapshot, &all.edits, &all.imported_edits)), None)
        }
        FixAll::Unresolved => (None, Some(json!({"uri": snapshot.uri}))),
    };
    let kind = Some(CodeActionKind::SOURCE_FIX_ALL);
    CodeAction { title: FIX_ALL_TITLE.into(), kind, edit, data, ..Default::default() }.into()
}

fn workspace_edit(snapshot: &Snapshot, own: &[Edit], imported: &[ImportedEdits]) -> WorkspaceEdit {
    let mut changes = Changes::default();
    let imported = imported.iter().map(|it| (it.file, it.edits.as_slice()));
    let files = iter::once((FileId::ROOT, own)).chain(imported);
    for (file, edits) in files.filter(|(_, edits)| !edits.is_empty()) {
        let edits = edits.iter().map(|edit| (edit.span, edit.text.as_str()));
        changes.add(snapshot, file, edits).expect("a file that may be edited has a URI");
    }
    changes.finish(snapshot.capabilities)
}
