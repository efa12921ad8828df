//! `workspace/willRenameFiles`: keeps imports working when files and folders move.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use mpst_analysis::FileId;
use mpst_ide::imports::rename_modules;
use mpst_syntax::Span;
use mpst_syntax::ast::Import;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    FileOperationFilter, FileOperationPattern, FileOperationPatternKind,
    FileOperationRegistrationOptions, FileRename, MessageType, RenameFilesParams, Url,
    WorkspaceEdit, WorkspaceFileOperationsServerCapabilities,
};

use crate::lsp::from_proto;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::watchers::PROTOCOL_GLOBS;
use crate::lsp::workspace_edit::Changes;
use crate::lsp::workspace_view::{Member, WorkspaceView};
use crate::workspace::{Moves, entry_path, is_protocol_file, short_path};

pub(in crate::lsp) fn offer() -> WorkspaceFileOperationsServerCapabilities {
    let filter = |glob: &str, kind| FileOperationFilter {
        scheme: Some("file".into()),
        pattern: FileOperationPattern { glob: glob.into(), matches: Some(kind), options: None },
    };
    let mut filters =
        Vec::from(PROTOCOL_GLOBS.map(|it| filter(it, FileOperationPatternKind::File)));
    filters.push(filter("**", FileOperationPatternKind::Folder));
    let will_rename = Some(FileOperationRegistrationOptions { filters });
    WorkspaceFileOperationsServerCapabilities { will_rename, ..Default::default() }
}

#[derive(Default)]
struct Plan {
    changes: Changes,
    /// The analyses of the files that are edited.
    snapshots: Vec<Snapshot>,
    /// The imports that no name will mend, in words.
    lost: Vec<String>,
}

pub(in crate::lsp) async fn will_rename(
    session: &Session,
    params: RenameFilesParams,
) -> Result<Option<WorkspaceEdit>> {
    let Plan { changes, snapshots, lost } =
        session.with_workspace(move |view| plan(view, &params.files)).await?;
    snapshots.iter().try_for_each(|snapshot| session.ensure_current(snapshot))?;
    if let [first, rest @ ..] = lost.as_slice() {
        let more =
            if rest.is_empty() { String::new() } else { format!(", and {} more", rest.len()) };
        let message = format!(
            "This rename breaks {first}{more}. A module must be under an import path or the \
             importer's folder, and have a path of letters, digits and `_`."
        );
        session.client.show_message(MessageType::WARNING, message).await;
    }
    Ok(snapshots.first().map(|snapshot| changes.finish(snapshot.capabilities)))
}

fn plan(view: &WorkspaceView, renames: &[FileRename]) -> Result<Plan> {
    let path = |uri: &str| from_proto::path(&Url::parse(uri).ok()?);
    let (mut moves, mut old_paths, mut plan) = (Moves::default(), Vec::new(), Plan::default());
    for (old, new) in renames.iter().filter_map(|it| path(&it.old_uri).zip(path(&it.new_uri))) {
        moves.add(&old, &new);
        old_paths.push(old);
    }
    let moved = view.workspace().search(&old_paths);
    let stems: HashSet<&str> =
        old_paths.iter().chain(&moved).filter_map(|path| path.file_stem()?.to_str()).collect();
    for member in candidates(view, &old_paths, &moved) {
        view.ensure_wanted()?;
        let file = from_proto::path(&member.uri).as_deref().map(entry_path);
        let is_moved = file.as_ref().is_some_and(|file| moves.moves(file));
        let names_one =
            |text: String| text.contains("import") && stems.iter().any(|stem| text.contains(stem));
        if !is_moved && !view.text(&member).is_some_and(names_one) {
            continue;
        }
        // Text that has no file imports as a file in the first folder would.
        let Some(file) = file.or_else(|| Some(entry_path(&view.home()?.join("untitled")))) else {
            continue;
        };
        let snapshot = view.analyse(member)?;
        let edits = edits(view, &moves, &snapshot, &file, &mut plan.lost);
        if !edits.is_empty() {
            let edits = edits.iter().map(|(span, new)| (*span, new.as_str()));
            plan.changes.add(&snapshot, FileId::ROOT, edits);
            plan.snapshots.push(snapshot);
        }
    }
    Ok(plan)
}

/// The files that move or may import one that does, each once.
fn candidates(view: &WorkspaceView, old_paths: &[PathBuf], moved: &[PathBuf]) -> Vec<Member> {
    let moved = moved.iter().filter(|it| is_protocol_file(it) && !view.excludes(Some(it)));
    let mut found = view.members();
    found.extend(moved.filter_map(|path| view.member_at(path)));
    found.extend(old_paths.iter().flat_map(|path| view.neighbours(&entry_path(path))));
    let mut seen = HashSet::new();
    found.retain(|member| member.real_path.clone().is_none_or(|path| seen.insert(path)));
    found
}

fn edits(
    view: &WorkspaceView,
    moves: &Moves,
    snapshot: &Snapshot,
    file: &Path,
    lost: &mut Vec<String>,
) -> Vec<(Span, String)> {
    let checked = &snapshot.checked;
    let tree = checked.analysis.source(FileId::ROOT).tree();
    let old_name = tree.module().map(|path| tree.dotted(path));
    let new_name = old_name.as_ref().and_then(|old| moves.own_name(file, old));
    let roots =
        moves.import_roots(view.workspace(), file, new_name.as_deref().or(old_name.as_deref()));
    let modules: HashMap<&str, FileId> = checked.analysis.modules(FileId::ROOT).collect();
    rename_modules(tree, new_name.as_deref(), |import: &Import| {
        let old = tree.dotted(import.path);
        let target = checked.path(*modules.get(import.alias.map_or(&*old, |it| &tree[it]))?)?;
        let new = moves.import_name(checked, &old, target, &roots);
        if new.is_none() && (moves.moves(file) || moves.moves(target)) {
            lost.push(format!("`import {old};` in {}", short_path(file).display()));
        }
        new
    })
}
