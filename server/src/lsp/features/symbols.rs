//! `textDocument/documentSymbol` and `workspace/symbol`.

use mpst_analysis::FileId;
use mpst_ide::outline::{self, Entry, Kind};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    DocumentSymbol, DocumentSymbolResponse, Location, SymbolInformation, SymbolKind,
    SymbolKindCapability, Url,
};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::text::Text;
use crate::lsp::to_proto;
use crate::lsp::workspace_view::WorkspaceView;

/// Editors ask again with every letter, so the best matches are enough.
const MAX_MATCHES: usize = 1000;
/// A protocol's name is repeated for each role and loop in it, so a long one is cut to this length.
const LONGEST_CONTAINER: usize = 200;

/// Which of the kinds that came after the first version of LSP the client knows.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Kinds {
    structs: bool,
    events: bool,
    type_parameters: bool,
}

impl Kinds {
    pub(super) fn new(capability: Option<&SymbolKindCapability>) -> Self {
        let known = capability.and_then(|it| it.value_set.as_deref()).unwrap_or_default();
        Self {
            structs: known.contains(&SymbolKind::STRUCT),
            events: known.contains(&SymbolKind::EVENT),
            type_parameters: known.contains(&SymbolKind::TYPE_PARAMETER),
        }
    }

    fn of(self, kind: Kind) -> SymbolKind {
        match kind {
            Kind::Module => SymbolKind::MODULE,
            Kind::Type if self.structs => SymbolKind::STRUCT,
            Kind::Signature if self.events => SymbolKind::EVENT,
            Kind::Parameter if self.type_parameters => SymbolKind::TYPE_PARAMETER,
            Kind::Type | Kind::Signature | Kind::Parameter => SymbolKind::CLASS,
            Kind::Protocol => SymbolKind::FUNCTION,
            Kind::Loop | Kind::Block => SymbolKind::NAMESPACE,
            Kind::Rule => SymbolKind::BOOLEAN,
            Kind::Constant => SymbolKind::CONSTANT,
            _ => SymbolKind::VARIABLE,
        }
    }
}

pub(in crate::lsp) fn in_document(snapshot: &Snapshot) -> DocumentSymbolResponse {
    let entries = outline::outline(snapshot.checked.analysis.source(FileId::ROOT).tree());
    let (text, support) = (snapshot.text(FileId::ROOT), snapshot.capabilities.navigation);
    if support.nested_symbols {
        return nested(entries, text, support.document_kinds).into();
    }
    let convert = |entry| flat(entry, &entries, &snapshot.uri, text, support.document_kinds);
    DocumentSymbolResponse::Flat(entries.iter().map(convert).collect())
}

pub(in crate::lsp) fn in_workspace(
    view: &WorkspaceView,
    query: &str,
) -> Result<Vec<SymbolInformation>> {
    let (kinds, mut found) = (view.capabilities.navigation.workspace_kinds, Vec::new());
    for member in view.members() {
        view.ensure_wanted()?;
        let Some(source) = view.text(&member) else { continue };
        let text = Text::new(&source, view.capabilities.encoding);
        let entries = outline::outline(&mpst_syntax::parse(source));
        found.extend(entries.iter().filter_map(|entry| {
            let rank = (outline::rank(entry, query)?, entry.parent.is_some());
            Some((rank, flat(entry, &entries, &member.uri, &text, kinds)))
        }));
    }
    found.sort_by_key(|&(rank, _)| rank);
    Ok(found.into_iter().take(MAX_MATCHES).map(|(_, symbol)| symbol).collect())
}

/// Built from the last entry to the first, so that children are ready before their parent.
#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn nested(entries: Vec<Entry>, text: &Text, kinds: Kinds) -> Vec<DocumentSymbol> {
    let mut top = Vec::new();
    let mut inside: Vec<Vec<DocumentSymbol>> = vec![Vec::new(); entries.len()];
    for entry in entries.into_iter().rev() {
        let mut children = inside.pop().unwrap_or_default();
        children.reverse();
        entry.parent.map_or(&mut top, |parent| &mut inside[parent]).push(DocumentSymbol {
            name: entry.name,
            detail: Some(entry.detail),
            kind: kinds.of(entry.kind),
            tags: None,
            deprecated: None,
            range: to_proto::range(text, entry.span),
            selection_range: to_proto::range(text, entry.name_span),
            children: (!children.is_empty()).then_some(children),
        });
    }
    top.reverse();
    top
}

#[expect(deprecated, reason = "the field `deprecated` must be given")]
fn flat(entry: &Entry, all: &[Entry], uri: &Url, text: &Text, kinds: Kinds) -> SymbolInformation {
    SymbolInformation {
        name: entry.name.clone(),
        kind: kinds.of(entry.kind),
        tags: None,
        deprecated: None,
        location: Location::new(uri.clone(), to_proto::range(text, entry.span)),
        container_name: entry
            .parent
            .map(|parent| all[parent].name.chars().take(LONGEST_CONTAINER).collect()),
    }
}
