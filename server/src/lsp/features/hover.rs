//! `textDocument/hover`.

use mpst_analysis::FileId;
use mpst_ide::hover::{self, Part};
use tower_lsp::lsp_types::{Hover, HoverContents, MarkupContent, MarkupKind, Position};

use super::markup;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

pub(in crate::lsp) fn hover(snapshot: &Snapshot, position: Position) -> Option<Hover> {
    let text = snapshot.text(FileId::ROOT);
    let found = hover::hover(&snapshot.checked.analysis, text.offset(position) as u32)?;
    let is_markdown = snapshot.capabilities.markdown_hovers;
    let render = |part| match part {
        Part::Code(code) if is_markdown => markup::fenced(&code),
        Part::Comment(comment) if is_markdown => markup::escaped(&comment),
        Part::Code(text) | Part::Comment(text) | Part::Prose(text) => text,
        _ => String::new(),
    };
    let value = found.parts.into_iter().map(render).collect::<Vec<_>>().join("\n\n");
    let kind = if is_markdown { MarkupKind::Markdown } else { MarkupKind::PlainText };
    let contents = HoverContents::Markup(MarkupContent { kind, value });
    Some(Hover { contents, range: Some(to_proto::range(text, found.span)) })
}
