//! `textDocument/definition`, `references` and `documentHighlight`.

use mpst_analysis::{FileId, Usage};
use mpst_ide::navigation;
use mpst_ide::symbols::Mention;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    DocumentHighlight, DocumentHighlightKind, GotoDefinitionResponse, Location, LocationLink,
    Position, ReferenceParams, TextDocumentClientCapabilities, WorkspaceClientCapabilities,
};

use super::symbols::Kinds;
use super::usages::Usages;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;
use crate::lsp::workspace_view::WorkspaceView;

/// What the client takes in answers about names.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Support {
    links: bool,
    pub(super) prepares_renames: bool,
    pub(super) nested_symbols: bool,
    pub(super) document_kinds: Kinds,
    pub(super) workspace_kinds: Kinds,
}

impl Support {
    pub(in crate::lsp) fn new(
        document: Option<&TextDocumentClientCapabilities>,
        workspace: Option<&WorkspaceClientCapabilities>,
    ) -> Self {
        let outline = document.and_then(|it| it.document_symbol.as_ref());
        let search = workspace.and_then(|it| it.symbol.as_ref());
        Self {
            links: document.and_then(|it| it.definition?.link_support) == Some(true),
            prepares_renames: document.and_then(|it| it.rename.as_ref()?.prepare_support)
                == Some(true),
            nested_symbols: outline.and_then(|it| it.hierarchical_document_symbol_support)
                == Some(true),
            document_kinds: Kinds::new(outline.and_then(|it| it.symbol_kind.as_ref())),
            workspace_kinds: Kinds::new(search.and_then(|it| it.symbol_kind.as_ref())),
        }
    }
}

pub(in crate::lsp) fn definition(
    snapshot: &Snapshot,
    position: Position,
) -> Option<GotoDefinitionResponse> {
    let text = snapshot.text(FileId::ROOT);
    let found = navigation::definition(&snapshot.checked.analysis, text.offset(position) as u32)?;
    let target = to_proto::location(snapshot, found.name)?;
    if !snapshot.capabilities.navigation.links {
        return Some(target.into());
    }
    Some(GotoDefinitionResponse::Link(vec![LocationLink {
        origin_selection_range: Some(to_proto::range(text, found.origin)),
        target_uri: target.uri,
        target_range: to_proto::range(snapshot.text(found.name.file), found.extent),
        target_selection_range: target.range,
    }]))
}

pub(in crate::lsp) fn highlights(
    snapshot: &Snapshot,
    position: Position,
) -> Option<Vec<DocumentHighlight>> {
    let text = snapshot.text(FileId::ROOT);
    let found = navigation::highlights(&snapshot.checked.analysis, text.offset(position) as u32)?;
    let highlight = |mention: Mention| DocumentHighlight {
        range: to_proto::range(text, mention.place.span),
        kind: Some(match mention.usage {
            Usage::Declaration => DocumentHighlightKind::WRITE,
            _ => DocumentHighlightKind::READ,
        }),
    };
    Some(found.into_iter().map(highlight).collect())
}

pub(in crate::lsp) fn references(
    view: &WorkspaceView,
    params: &ReferenceParams,
) -> Result<Option<Vec<Location>>> {
    let Some(mut usages) = Usages::at(view, &params.text_document_position)? else {
        return Ok(None);
    };
    usages.complete(view, None)?;
    let is_wanted =
        |it: &&Mention| params.context.include_declaration || it.usage != Usage::Declaration;
    let mentions = usages.symbol.mentions.iter().filter(is_wanted);
    Ok(Some(mentions.filter_map(|mention| usages.location(mention.place)).collect()))
}
