//! Fixes as commands, which the server carries out through `workspace/applyEdit`.

use mpst_analysis::{Edit, ImportedEdits};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{
    ApplyWorkspaceEditParams, Command, ExecuteCommandParams, MessageType, Url, WorkspaceEdit,
};

use super::titles::naming_files;
use super::{FIX_ALL_TITLE, workspace_edit};
use crate::lsp::other_files::EditableFiles;
use crate::lsp::session::{Session, outdated};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto::failed;
use crate::lsp::{fixes, from_proto};

const FIX_ALL: &str = "mpst.fixAll";
const APPLY_FIX: &str = "mpst.applyFix";
pub(in crate::lsp) const NAMES: [&str; 2] = [FIX_ALL, APPLY_FIX];

/// The action that says why a diagnostic has no safe fix.
pub(super) const WHY_TITLE: &str = "Explain why there is no safe fix";

const EXCLUDED: &str = "nothing is fixed, because this file is excluded in mpst.toml";

/// A longer message would not be read.
const MAX_REFUSALS: usize = 3;

/// Names a fix that was offered. It holds no edits, so an old one cannot damage the text.
#[derive(Deserialize, Serialize)]
struct Ticket {
    uri: Url,
    version: Option<i32>,
    diagnostic: usize,
    /// Where that diagnostic starts. The index is not enough, since a change to an import can shift it.
    offset: u32,
    title: String,
}

pub(super) fn fix_all(uri: &Url) -> Command {
    Command::new(FIX_ALL_TITLE.into(), FIX_ALL.into(), Some(vec![json!(uri)]))
}

pub(super) fn apply_fix(
    title: String,
    snapshot: &Snapshot,
    diagnostic: usize,
    fix_title: &str,
) -> Command {
    let ticket = Ticket {
        uri: snapshot.uri.clone(),
        version: snapshot.version,
        diagnostic,
        offset: snapshot.diagnostics()[diagnostic].span.start,
        title: fix_title.to_owned(),
    };
    Command::new(title, APPLY_FIX.into(), Some(vec![json!(ticket)]))
}

/// Answers `workspace/executeCommand`.
pub(in crate::lsp) async fn execute(
    session: &Session,
    params: ExecuteCommandParams,
) -> Result<Option<Value>> {
    let argument = params.arguments.first().unwrap_or(&Value::Null);
    match params.command.as_str() {
        FIX_ALL | APPLY_FIX if !session.state().capabilities.apply_edit => {
            Err(failed("this command needs an editor that supports `workspace/applyEdit`"))
        }
        FIX_ALL => {
            let uri: Url = from_proto::value(argument, "the argument must be a document's URI")?;
            let snapshot = session.snapshot(&uri).await?;
            snapshot.unreadable_settings().map_or(Ok(()), |reason| Err(failed(reason)))?;
            if snapshot.excluded {
                return Ok(tell_refusals(session, &[EXCLUDED]).await);
            }
            let all = fixes::all(session, &snapshot, EditableFiles::Imports).await?;
            apply(session, &snapshot, FIX_ALL_TITLE, &all.edits, &all.imported_edits).await?;
            let reasons = Vec::from_iter(all.refusals.iter().map(|it| it.message.as_str()));
            Ok(tell_refusals(session, &reasons).await)
        }
        APPLY_FIX => {
            let ticket = from_proto::value(argument, "the argument must come from a code action")?;
            redeem(session, ticket).await.map(|()| None)
        }
        unknown => Err(Error::invalid_params(format!("there is no command `{unknown}`"))),
    }
}

/// Shows why Fix All left something. The result lets a client know that the user has been told.
async fn tell_refusals(session: &Session, reasons: &[&str]) -> Option<Value> {
    if reasons.is_empty() {
        return None;
    }
    let (shown, rest) = reasons.split_at(reasons.len().min(MAX_REFUSALS));
    let mut message: Vec<String> = shown.iter().map(|reason| sentence(reason)).collect();
    if !rest.is_empty() {
        message.push(format!("And {} more.", rest.len()));
    }
    session.client.show_message(MessageType::WARNING, message.join("\n")).await;
    Some(json!({"refusals": reasons}))
}

fn sentence(clause: &str) -> String {
    let mut letters = clause.chars();
    let first: String = letters.next().into_iter().flat_map(char::to_uppercase).collect();
    format!("{first}{}.", letters.as_str())
}

async fn redeem(session: &Session, ticket: Ticket) -> Result<()> {
    let snapshot = session.snapshot(&ticket.uri).await?;
    let offset = snapshot.diagnostics().get(ticket.diagnostic).map(|it| it.span.start);
    if (snapshot.version, offset) != (ticket.version, Some(ticket.offset)) {
        return Err(outdated());
    }
    let imports = fixes::imports(session, &snapshot, ticket.diagnostic).await?;
    if let Some(fix) = imports.iter().find(|fix| fix.title == ticket.title) {
        session.ensure_current(&snapshot)?;
        return send(session, &fix.title, fix.workspace_edit(&snapshot)).await;
    }
    let offer = fixes::of_diagnostic(session, &snapshot, ticket.diagnostic).await?;
    if ticket.title == WHY_TITLE {
        let reason = offer.refusal.as_ref().ok_or_else(outdated)?;
        session.client.show_message(MessageType::INFO, format!("No safe fix: {reason}.")).await;
        return Ok(());
    }
    let fix = offer.fixes.iter().find(|fix| fix.title == ticket.title).ok_or_else(outdated)?;
    apply(session, &snapshot, &fix.title, &fix.edits, &fix.imported_edits).await
}

async fn apply(
    session: &Session,
    snapshot: &Snapshot,
    label: &str,
    own: &[Edit],
    imported: &[ImportedEdits],
) -> Result<()> {
    session.ensure_current(snapshot)?;
    if own.is_empty() && imported.is_empty() {
        return Ok(());
    }
    send(session, &naming_files(snapshot, label, imported), workspace_edit(snapshot, own, imported))
        .await
}

async fn send(session: &Session, label: &str, edit: WorkspaceEdit) -> Result<()> {
    let params = ApplyWorkspaceEditParams { label: Some(label.into()), edit };
    let reason = match session.client.send_request::<ApplyWorkspaceEdit>(params).await {
        Ok(response) if response.applied => return Ok(()),
        Ok(response) => response.failure_reason.unwrap_or_else(|| "it gave no reason".into()),
        Err(error) => error.message.into_owned(),
    };
    Err(failed(format!("the editor did not apply the fix: {reason}")))
}
