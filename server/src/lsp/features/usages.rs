//! Follows a symbol into the files that import it, and analyses no file that cannot matter.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use mpst_analysis::FileId;
use mpst_ide::symbols::{FileRef, FileSet, FileSpan, Symbol};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Location, TextDocumentPositionParams};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;
use crate::lsp::workspace_view::{Member, WorkspaceView};

/// A symbol, and the analyses that its places refer to.
pub(super) struct Usages {
    pub(super) symbol: Symbol,
    pub(super) snapshots: Vec<Snapshot>,
}

impl Usages {
    /// As far as the document and its imports know.
    pub(super) fn at(
        view: &WorkspaceView,
        at: &TextDocumentPositionParams,
    ) -> Result<Option<Self>> {
        let snapshots = vec![view.analyse(view.member(&at.text_document.uri)?)?];
        let offset = snapshots[0].text(FileId::ROOT).offset(at.position) as u32;
        let symbol = Symbol::at(&files(&snapshots), FileRef::CURRENT, offset);
        Ok(symbol.map(|symbol| Self { symbol, snapshots }))
    }

    /// Adds the importers that may use the symbol, or a `new_name` that it could clash with.
    pub(super) fn complete(&mut self, view: &WorkspaceView, new_name: Option<&str>) -> Result<()> {
        let mut words: Vec<String> = vec![self.symbol.name.clone()];
        words.extend(new_name.map(str::to_owned));
        let mut seen: HashSet<PathBuf> = HashSet::new();
        seen.extend(self.path(FileRef::CURRENT).map(Path::to_owned));
        let mut visited: HashSet<PathBuf> = HashSet::new();
        // The files with imports that were not needed so far, and their texts.
        let mut waiting: Vec<(Member, String)> = Vec::new();
        loop {
            let exporters =
                self.symbol.exporting_files().into_iter().filter_map(|file| self.path(file));
            let is_first_round = visited.is_empty();
            let exporters: Vec<PathBuf> =
                exporters.map(Path::to_owned).filter(|path| visited.insert(path.clone())).collect();
            if exporters.is_empty() {
                return Ok(());
            }
            let mut found = if is_first_round { view.members() } else { Vec::new() };
            for exporter in &exporters {
                found.extend(view.neighbours(exporter));
                if self.symbol.crosses_calls() {
                    words.extend(
                        exporter.file_stem().map(|stem| stem.to_string_lossy().into_owned()),
                    );
                }
                // An analysis finds no errors in the parts of an import that it does not call.
                seen.insert(exporter.clone());
                waiting.retain(|(member, _)| member.real_path.as_ref() != Some(exporter));
                let is_analysed = |it: &Snapshot| it.checked.path(FileId::ROOT) == Some(exporter);
                if !self.snapshots.iter().any(is_analysed) {
                    let analysed = view.member_at(exporter).map(|it| view.analyse(it));
                    self.snapshots.extend(analysed.transpose()?);
                }
            }
            for member in found.into_iter().filter(|it| it.uri != self.snapshots[0].uri) {
                view.ensure_wanted()?;
                if member.real_path.clone().is_none_or(|path| seen.insert(path)) {
                    let text = view.text(&member).filter(|text| self.may_reach(text));
                    waiting.extend(text.map(|text| (member, text)));
                }
            }
            let may_matter = |text: &str| words.iter().any(|word| has_word(text, word));
            for (member, _) in waiting.extract_if(.., |(_, text)| may_matter(text)) {
                self.snapshots.push(view.analyse(member)?);
            }
            let offset = self.symbol.origin.place.span.start;
            if let Some(symbol) = Symbol::at(&self.files(), FileRef::CURRENT, offset) {
                self.symbol = symbol;
            }
        }
    }

    fn may_reach(&self, importer: &str) -> bool {
        has_word(importer, "import")
            && (!self.symbol.is_in_header()
                || has_word(importer, "local")
                || has_word(importer, "as")
                || importer.contains('@'))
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
