//! `workspace/willRenameFiles`: keeps imports working when files and folders move.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use mpst_analysis::{FileId, prose};
use mpst_ide::imports::rename_modules;
use mpst_syntax::Span;
use mpst_syntax::ast::Import;
use mpst_workspace::{Moves, is_protocol_file, short_path};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    FileOperationFilter, FileOperationPattern, FileOperationPatternKind,
    FileOperationRegistrationOptions, FileRename, MessageType, RenameFilesParams, Url,
    WorkspaceEdit, WorkspaceFileOperationsServerCapabilities,
};

use crate::lsp::dependent_members::DependentMembers;
use crate::lsp::from_proto;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::watchers::PROTOCOL_GLOBS;
use crate::lsp::workspace_edit::Changes;
use crate::lsp::workspace_view::{Member, WorkspaceView};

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
    /// A description of each import that no new name can keep working.
    lost: Vec<String>,
}

pub(in crate::lsp) async fn will_rename(
    session: &Session,
    params: RenameFilesParams,
) -> Result<Option<WorkspaceEdit>> {
    let Plan { changes, snapshots, lost } =
        session.with_workspace(move |view| plan(view, &params.files)).await?;
    snapshots.iter().try_for_each(|snapshot| session.ensure_current(snapshot))?;
    if let Some(reason) = snapshots.iter().find_map(Snapshot::unreadable_settings) {
        let message = format!("The imports of the renamed files are not updated: {reason}");
        session.client.show_message(MessageType::WARNING, message).await;
        return Ok(None);
    }
    if !lost.is_empty() {
        let imports = prose::join(lost, "and", 1);
        let message = format!(
            "This rename breaks {imports}. A module must be under an import path or the \
             importer's folder, and have a path of letters, digits and `_`."
        );
        session.client.show_message(MessageType::WARNING, message).await;
    }
    Ok(snapshots.first().map(|snapshot| changes.finish(snapshot.capabilities)))
}

fn plan(view: &WorkspaceView, renames: &[FileRename]) -> Result<Plan> {
    let path = |uri: &str| from_proto::path(&Url::parse(uri).ok()?);
    let (mut moves, mut old_paths, mut plan) =
        (Moves::new(view.workspace()), Vec::new(), Plan::default());
    for (old, new) in renames.iter().filter_map(|it| path(&it.old_uri).zip(path(&it.new_uri))) {
        moves.add(&old, &new);
        old_paths.push(old);
    }
    for member in affected(view, &moves, &old_paths)? {
        // Text that has no file imports as a file in the first folder would.
        let file = from_proto::path(&member.uri).or_else(|| Some(view.home()?.join("untitled")));
        let Some(file) = file.map(|file| view.file_system().entry_path(&file)) else { continue };
        let snapshot = view.analyse(member)?;
        let edits = edits(&moves, &snapshot, &file, &mut plan.lost);
        if !edits.is_empty() {
            let edits = edits.iter().map(|(span, new)| (*span, new.as_str()));
            plan.changes.add(&snapshot, FileId::ROOT, edits);
            plan.snapshots.push(snapshot);
        }
    }
    Ok(plan)
}

/// The files that move, and those whose imports the `moves` could change, each once.
fn affected(view: &WorkspaceView, moves: &Moves<'_>, old_paths: &[PathBuf]) -> Result<Vec<Member>> {
    let (files, mut moved) = (view.file_system(), view.workspace().search(old_paths));
    moved.retain(|path| is_protocol_file(path));
    let mut found = view.members();
    found.extend(
        moved.iter().filter(|it| !view.excludes(Some(it))).flat_map(|it| view.member_at(it)),
    );
    found.extend(old_paths.iter().flat_map(|path| view.neighbours(&files.entry_path(path))));
    let (mut candidates, mut seen) = (DependentMembers::default(), HashSet::new());
    let mut changed = Vec::from_iter(moved.iter().map(|path| files.real_path(path)));
    for member in found {
        view.ensure_wanted()?;
        if member.real_path.clone().is_none_or(|path| seen.insert(path)) {
            changed.extend(member.real_path.clone().filter(|real| moves.includes(real)));
            candidates.add(view, member);
        }
    }
    // In its new place, a file can also hide another module of the same name.
    let stems: HashSet<_> = moved.iter().map(|path| path.file_stem()).collect();
    let is_changed = |real: &&Path| moves.includes(real) || stems.contains(&real.file_stem());
    changed.extend(candidates.dependencies().filter(is_changed).map(Path::to_owned));
    Ok(candidates.take(&changed))
}

fn edits(
    moves: &Moves<'_>,
    snapshot: &Snapshot,
    file: &Path,
    lost: &mut Vec<String>,
) -> Vec<(Span, String)> {
    let checked = &snapshot.checked;
    let tree = checked.analysis.source(FileId::ROOT).tree();
    let old_name = tree.module().map(|path| tree.dotted(path));
    let new_name = old_name.as_ref().and_then(|old| moves.module_line(file, old));
    let roots = moves.import_roots(file, new_name.as_deref().or(old_name.as_deref()));
    let modules: HashMap<&str, FileId> = checked.analysis.modules(FileId::ROOT).collect();
    rename_modules(tree, new_name.as_deref(), |import: &Import| {
        let old = tree.dotted(import.path);
        let target = checked.path(*modules.get(import.alias.map_or(&*old, |it| &tree[it]))?)?;
        let new = moves.import_name(checked, &old, target, &roots);
        if new.is_none() && (moves.includes(file) || moves.includes(target)) {
            lost.push(format!("`import {old};` in {}", short_path(file).display()));
        }
        new
    })
}
