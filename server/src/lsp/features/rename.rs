//! `textDocument/prepareRename` and `rename`.

use mpst_analysis::FileId;
use mpst_ide::rename::{self, Refusal, Rename};
use mpst_ide::symbols::{FileRef, FileSet, FileSpan, Symbol};
use mpst_workspace::{Checked, short_path};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{
    OneOf, Position, PrepareRenameResponse, RenameOptions, RenameParams, WorkspaceEdit,
};

use super::navigation::Support;
use super::usages::Usages;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto::failed;
use crate::lsp::workspace_edit::Changes;
use crate::lsp::workspace_view::WorkspaceView;
use crate::lsp::{from_proto, to_proto};

/// Only a client that prepares renames may be sent options.
pub(in crate::lsp) fn offer(support: Support) -> OneOf<bool, RenameOptions> {
    let work_done_progress_options = Default::default();
    let options = RenameOptions { prepare_provider: Some(true), work_done_progress_options };
    if support.prepares_renames { OneOf::Right(options) } else { OneOf::Left(true) }
}

pub(in crate::lsp) fn prepare(
    snapshot: &Snapshot,
    position: Position,
) -> Result<Option<PrepareRenameResponse>> {
    let (text, files) = (snapshot.text(FileId::ROOT), FileSet::new([&snapshot.checked.analysis]));
    let Some(symbol) = Symbol::at(&files, FileRef::CURRENT, text.offset(position) as u32) else {
        return Ok(None);
    };
    rename::prepare(&symbol).map_err(|refusal| failed(refusal.reason))?;
    Ok(Some(PrepareRenameResponse::Range(to_proto::range(text, symbol.origin.place.span))))
}

pub(in crate::lsp) async fn rename(
    session: &Session,
    params: RenameParams,
) -> Result<WorkspaceEdit> {
    let (edit, snapshots) = session.with_workspace(move |view| plan(view, &params)).await?;
    snapshots.iter().try_for_each(|snapshot| session.ensure_current(snapshot))?;
    Ok(edit)
}

/// The edit, and the analyses that it was made from.
fn plan(view: &WorkspaceView, params: &RenameParams) -> Result<(WorkspaceEdit, Vec<Snapshot>)> {
    let (new, mut changes) = (params.new_name.as_str(), Changes::default());
    let usages = Usages::at(view, &params.text_document_position)?;
    let mut usages = usages.ok_or_else(|| failed("there is nothing to rename here"))?;
    rename::prepare(&usages.symbol).map_err(|refusal| refused(&usages, refusal))?;
    if new != usages.symbol.name {
        rename::check_name(&usages.symbol, new).map_err(|refusal| refused(&usages, refusal))?;
        usages.complete(view, Some(new))?;
        if let Some(reason) = usages.snapshots.iter().find_map(Snapshot::unreadable_settings) {
            return Err(failed(reason));
        }
        let files = usages.files();
        let rename = Rename::new(&files, &usages.symbol, new);
        for (&file, spans) in &rename.edits {
            let refuse = |why: &str| {
                let reason = format!("`{}` is also in a file {why}", usages.symbol.name);
                refused(&usages, Refusal::at(file, spans[0], reason))
            };
            if file != FileRef::CURRENT && view.excludes(usages.path(file)) {
                return Err(refuse("that mpst.toml excludes"));
            }
            let edits = spans.iter().map(|&span| (span, new));
            let added = changes.add(&usages.snapshots[file.analysis], file.id, edits);
            added.ok_or_else(|| refuse("whose path the editor cannot be told"))?;
        }
        let after = check_edited(view, &usages, &rename)?;
        let after = FileSet::new(after.iter().map(|checked| &checked.analysis));
        rename.verify(&after).map_err(|refusal| refused(&usages, refusal))?;
    }
    Ok((changes.finish(view.capabilities), usages.snapshots))
}

/// Each analysis of `usages` again, with the edits in place.
fn check_edited(view: &WorkspaceView, usages: &Usages, rename: &Rename) -> Result<Vec<Checked>> {
    let mut workspace = view.workspace().clone();
    for &file in rename.edits.keys() {
        if let Some(path) = usages.path(file) {
            workspace.set_overlay(path, rename.text(file));
        }
    }
    let check = |(analysis, snapshot): (usize, &Snapshot)| {
        view.ensure_wanted()?;
        let unsaved = || Ok(rename.text(FileRef::root_of(analysis)));
        Ok(match from_proto::path(&snapshot.uri) {
            Some(path) => workspace.check(&path),
            None => workspace.check_text(unsaved().map(Into::into), view.home()),
        })
    };
    usages.snapshots.iter().enumerate().map(check).collect()
}

fn refused(usages: &Usages, Refusal { reason, place, .. }: Refusal) -> Error {
    let Some(FileSpan { file, span, .. }) = place else { return failed(reason) };
    let line = to_proto::range(usages.snapshots[file.analysis].text(file.id), span).start.line + 1;
    failed(match usages.path(file).filter(|_| file != FileRef::CURRENT) {
        Some(path) => format!("{reason} ({}:{line})", short_path(path).display()),
        None => format!("{reason} (line {line})"),
    })
}
