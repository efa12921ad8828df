//! Changes to any number of files, in the form that the client can apply.

use indexmap::IndexMap;
use mpst_analysis::FileId;
use mpst_syntax::Span;
use tower_lsp::lsp_types::{
    DocumentChanges, OneOf, OptionalVersionedTextDocumentIdentifier, TextDocumentEdit, TextEdit,
    Url, WorkspaceEdit,
};

use super::capabilities::Capabilities;
use super::snapshot::Snapshot;
use super::to_proto;

/// The edits of each file, and the version that they were made for.
#[derive(Default)]
pub(super) struct Changes(IndexMap<Url, (Option<i32>, Vec<TextEdit>)>);

impl Changes {
    /// Adds `edits` to a file of `snapshot`. `None` if no URI can express the file's path.
    pub(super) fn add<'a>(
        &mut self,
        snapshot: &Snapshot,
        file: FileId,
        edits: impl IntoIterator<Item = (Span, &'a str)>,
    ) -> Option<()> {
        let entry = self.0.entry(snapshot.uri_of(file)?.clone());
        let (_, list) = entry.or_insert((snapshot.version_of(file), Vec::new()));
        let text = snapshot.text(file);
        list.extend(edits.into_iter().map(|(span, new)| to_proto::text_edit(text, span, new)));
        Some(())
    }

    /// With versions if the client takes them, so that it can refuse an edit that comes too late.
    pub(super) fn finish(self, capabilities: Capabilities) -> WorkspaceEdit {
        let files = self.0.into_iter();
        if !capabilities.versioned_edits {
            return WorkspaceEdit::new(files.map(|(uri, (_, edits))| (uri, edits)).collect());
        }
        let documents = files.map(|(uri, (version, edits))| TextDocumentEdit {
            text_document: OptionalVersionedTextDocumentIdentifier { uri, version },
            edits: edits.into_iter().map(OneOf::Left).collect(),
        });
        let document_changes = Some(DocumentChanges::Edits(documents.collect()));
        WorkspaceEdit { document_changes, ..Default::default() }
    }
}
