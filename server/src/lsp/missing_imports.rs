//! The fixes that add an import. Unlike the others, they look at files that the analysis never read.

use std::collections::BTreeSet;

use mpst_analysis::{Diagnostic, FileId};
use mpst_ide::imports::{self, MissingImport};
use mpst_syntax::Span;
use tower_lsp::lsp_types::WorkspaceEdit;

use super::other_files::OtherFilesOf;
use super::snapshot::Snapshot;
use super::workspace_edit::Changes;

/// How many imports are tried. Each try checks the whole file again.
const MAX_TRIES: usize = 10;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct ImportFix {
    pub(super) title: String,
    edits: Vec<(Span, String)>,
}

impl ImportFix {
    pub(super) fn workspace_edit(&self, snapshot: &Snapshot) -> WorkspaceEdit {
        let mut changes = Changes::default();
        let edits = self.edits.iter().map(|(span, new)| (*span, new.as_str()));
        changes.add(snapshot, FileId::ROOT, edits);
        changes.finish(snapshot.capabilities)
    }
}

/// The imports that have been tried and mend `fault`, shortest first.
pub(super) fn fixes(files: &OtherFilesOf<'_>, fault: &Diagnostic) -> Vec<ImportFix> {
    let (checked, view) = (&files.fixed.checked, files.scope.view());
    let Some(missing) = MissingImport::of(&checked.analysis, fault) else { return Vec::new() };
    let beside = files.neighbours();
    let found = files.scope.members().iter().chain(&beside).filter_map(|member| {
        let module = checked.module_name(member.real_path.as_deref()?)?;
        missing.may_be(&module, || view.text(member)).then_some(module)
    });
    let written = missing.written_module().map(str::to_owned);
    let modules: BTreeSet<_> = found.chain(written).map(|module| (module.len(), module)).collect();
    let tried = |(_, module): (usize, String)| {
        let edits = missing.edits(&module)?;
        let after =
            view.check_as(&files.fixed.uri, imports::edited(checked.text(FileId::ROOT), &edits));
        let title = format!("Add `import {module};`");
        missing.is_mended_in(&after.analysis).then_some(ImportFix { title, edits })
    };
    modules.into_iter().take(MAX_TRIES).filter_map(tried).collect()
}
