//! Fixes as commands, which the server carries out through `workspace/applyEdit`.

use mpst_analysis::{Edit, Fix};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::ApplyWorkspaceEdit;
use tower_lsp::lsp_types::{ApplyWorkspaceEditParams, Command, ExecuteCommandParams, Url};

use super::{FIX_ALL_TITLE, workspace_edit};
use crate::lsp::session::{Session, outdated};
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto::failed;
use crate::lsp::{fixes, from_proto};

const FIX_ALL: &str = "mpst.fixAll";
const APPLY_FIX: &str = "mpst.applyFix";
pub(in crate::lsp) const NAMES: [&str; 2] = [FIX_ALL, APPLY_FIX];

/// Names a fix that was offered. It holds no edits, so an old one cannot damage the text.
#[derive(Deserialize, Serialize)]
struct Ticket {
    uri: Url,
    version: Option<i32>,
    diagnostic: usize,
    /// Where that diagnostic starts, since a change to an import can renumber them.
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
    fix: &Fix,
) -> Command {
    let ticket = Ticket {
        uri: snapshot.uri.clone(),
        version: snapshot.version,
        diagnostic,
        offset: snapshot.diagnostics()[diagnostic].span.start,
        title: fix.title.clone(),
    };
    Command::new(title, APPLY_FIX.into(), Some(vec![json!(ticket)]))
}

/// Answers `workspace/executeCommand`.
pub(in crate::lsp) async fn execute(session: &Session, params: ExecuteCommandParams) -> Result<()> {
    let argument = params.arguments.first().unwrap_or(&Value::Null);
    match params.command.as_str() {
        FIX_ALL | APPLY_FIX if !session.state().capabilities.apply_edit => {
            Err(failed("this command needs an editor that supports `workspace/applyEdit`"))
        }
        FIX_ALL => {
            let uri: Url = from_proto::value(argument, "the argument must be a document's URI")?;
            let snapshot = session.snapshot(&uri).await?;
            let edits = fixes::all(&snapshot).await?;
            apply(session, &snapshot, FIX_ALL_TITLE, &edits).await
        }
        APPLY_FIX => {
            let ticket = from_proto::value(argument, "the argument must come from a code action")?;
            redeem(session, ticket).await
        }
        unknown => Err(Error::invalid_params(format!("there is no command `{unknown}`"))),
    }
}

async fn redeem(session: &Session, ticket: Ticket) -> Result<()> {
    let snapshot = session.snapshot(&ticket.uri).await?;
    let offset = snapshot.diagnostics().get(ticket.diagnostic).map(|it| it.span.start);
    if (snapshot.version, offset) != (ticket.version, Some(ticket.offset)) {
        return Err(outdated());
    }
    let fixes = fixes::of_diagnostic(&snapshot, ticket.diagnostic).await?;
    let fix = fixes.iter().find(|fix| fix.title == ticket.title).ok_or_else(outdated)?;
    apply(session, &snapshot, &fix.title, &fix.edits).await
}

async fn apply(session: &Session, snapshot: &Snapshot, label: &str, edits: &[Edit]) -> Result<()> {
    session.ensure_current(snapshot)?;
    if edits.is_empty() {
        return Ok(());
    }
    let edit = workspace_edit(snapshot, edits);
    let params = ApplyWorkspaceEditParams { label: Some(label.into()), edit };
    let reason = match session.client.send_request::<ApplyWorkspaceEdit>(params).await {
        Ok(response) if response.applied => return Ok(()),
        Ok(response) => response.failure_reason.unwrap_or_else(|| "it gave no reason".into()),
        Err(error) => error.message.into_owned(),
    };
    Err(failed(format!("the editor did not apply the fix: {reason}")))
}
