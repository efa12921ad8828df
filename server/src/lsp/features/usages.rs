//! Follows a symbol into the files that depend on its own: importers, and local protocols beside it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use mpst_analysis::FileId;
use mpst_ide::symbols::{FileRef, FileSet, FileSpan, Symbol};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams};

use crate::lsp::dependent_members::DependentMembers;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;
use crate::lsp::workspace_view::WorkspaceView;

/// A symbol, and the analyses that its places refer to.
pub(super) struct Usages {
    pub(super) symbol: Symbol,
    pub(super) snapshots: Vec<Snapshot>,
}

impl Usages {
    /// The symbol at a position, with its mentions in the document and the files that it reads.
    pub(super) fn at(
        view: &WorkspaceView,
        at: &TextDocumentPositionParams,
    ) -> Result<Option<Self>> {
        let snapshots = vec![view.analyse(view.member(&at.text_document.uri)?)?];
        let offset = snapshots[0].text(FileId::ROOT).offset(at.position) as u32;
        let symbol = Symbol::at(&files(&snapshots), FileRef::CURRENT, offset);
        Ok(symbol.map(|symbol| Self { symbol, snapshots }))
    }

    /// Adds the other files that may mention the symbol, or a `new_name` that it could clash with.
    ///
    /// A file that is added can tie the symbol to further files, so this repeats until none does.
    pub(super) fn complete(&mut self, view: &WorkspaceView, new_name: Option<&str>) -> Result<()> {
        let mut candidates = DependentMembers::default();
        let own = HashSet::from_iter(self.path(FileRef::CURRENT).map(Path::to_owned));
        let (mut seen, mut analysed, mut followed): (HashSet<_>, _, _) =
            (own.clone(), own, HashSet::new());
        loop {
            let is_first_round = followed.is_empty();
            let exporters =
                self.symbol.exporting_files().into_iter().filter_map(|it| self.path(it));
            let exporters: Vec<PathBuf> = exporters
                .map(Path::to_owned)
                .filter(|path| followed.insert(path.clone()))
                .collect();
            if exporters.is_empty() {
                return Ok(());
            }
            let mut found = if is_first_round { view.members() } else { Vec::new() };
            found.extend(exporters.iter().flat_map(|exporter| view.neighbours(exporter)));
            // The exporters get analyses of their own, because an analysis finds no errors in the
            // parts of an import that it does not call.
            let mut wanted = Vec::from_iter(exporters.iter().filter_map(|it| view.member_at(it)));
            for member in found.into_iter().filter(|it| it.uri != self.snapshots[0].uri) {
                view.ensure_wanted()?;
                let is_new = member.real_path.clone().is_none_or(|path| seen.insert(path));
                let Some(text) = is_new.then(|| view.text(&member)).flatten() else { continue };
                let has_new_name = new_name.is_some_and(|name| has_word(&text, name));
                let folder = member.real_path.as_deref().and_then(Path::parent);
                // A local protocol with the new name would become a sibling of the renamed one.
                if has_new_name
                    && has_word(&text, "local")
                    && exporters.iter().any(|it| it.parent() == folder)
                {
                    wanted.push(member);
                } else if self.may_matter(&text, has_new_name) {
                    candidates.add(view, member);
                }
            }
            for member in wanted.into_iter().chain(candidates.take(&exporters)) {
                if member.real_path.clone().is_none_or(|path| analysed.insert(path)) {
                    self.snapshots.push(view.analyse(member)?);
                }
            }
            let offset = self.symbol.origin.place.span.start;
            if let Some(symbol) = Symbol::at(&self.files(), FileRef::CURRENT, offset) {
                self.symbol = symbol;
            }
        }
    }

    /// Whether a file with this `text` could have a mention or a clash. It only saves analyses.
    fn may_matter(&self, text: &str, has_new_name: bool) -> bool {
        has_new_name || self.symbol.crosses_calls() || has_word(text, &self.symbol.name)
    }

    pub(super) fn files(&self) -> FileSet<'_> {
        files(&self.snapshots)
    }

    pub(super) fn path(&self, file: FileRef) -> Option<&Path> {
        self.snapshots[file.analysis].checked.path(file.id)
    }

    pub(super) fn location(&self, FileSpan { file, span, .. }: FileSpan) -> Option<Location> {
        let location = mpst_analysis::Location { file: file.id, span };
        to_proto::location(&self.snapshots[file.analysis], location)
    }
}

fn files(snapshots: &[Snapshot]) -> FileSet<'_> {
    FileSet::new(snapshots.iter().map(|snapshot| &snapshot.checked.analysis))
}

/// Whether `word` is in `text` as a name, or between the `_` of one such as `P_A`.
fn has_word(text: &str, word: &str) -> bool {
    let in_name = |letter: char| letter.is_ascii_alphanumeric();
    text.match_indices(word).any(|(start, _)| {
        !text[..start].ends_with(in_name) && !text[start + word.len()..].starts_with(in_name)
    })
}
