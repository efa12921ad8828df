//! Formatting, folding ranges and selection ranges.

use mpst_analysis::FileId;
use mpst_ide::folding::{self, Fold, FoldKind};
use mpst_ide::{formatting, selection};
use mpst_syntax::Tree;
use tower_lsp::lsp_types::{
    FoldingRange, FoldingRangeClientCapabilities, FoldingRangeKind, Position, Range,
    SelectionRange, TextEdit,
};

use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

/// A selection range nests in its JSON, and common parsers give up at a depth of 128.
const MAX_SELECTIONS: usize = 100;

/// How the client folds.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Folding {
    whole_lines: bool,
    limit: Option<u32>,
    comment_kind: bool,
    imports_kind: bool,
}

impl Folding {
    pub(in crate::lsp) fn new(client: FoldingRangeClientCapabilities) -> Self {
        let kinds = client.folding_range_kind.and_then(|it| it.value_set);
        let knows = |kind| kinds.as_ref().is_none_or(|kinds| kinds.contains(&kind));
        Self {
            whole_lines: client.line_folding_only == Some(true),
            limit: client.range_limit,
            comment_kind: knows(FoldingRangeKind::Comment),
            imports_kind: knows(FoldingRangeKind::Imports),
        }
    }
}

fn tree(snapshot: &Snapshot) -> &Tree {
    snapshot.checked.analysis.source(FileId::ROOT).tree()
}

/// The edits for the whole document, or those that start on the lines of `range`.
pub(in crate::lsp) fn format(snapshot: &Snapshot, range: Option<Range>) -> Option<Vec<TextEdit>> {
    if snapshot.excluded || snapshot.unreadable_settings().is_some() {
        return None;
    }
    let text = snapshot.text(FileId::ROOT);
    // A selection of whole lines ends at the start of the next one.
    let is_wanted = |edit: &TextEdit| {
        let line = Position::new(edit.range.start.line, 0);
        range.is_none_or(|Range { start, end }| {
            line.line == start.line || (start < line && line < end)
        })
    };
    let edits = formatting::edits(tree(snapshot))?.into_iter();
    Some(edits.map(|(span, new)| to_proto::text_edit(text, span, &new)).filter(is_wanted).collect())
}

/// Over the client's limit, the outer folds are kept.
pub(in crate::lsp) fn folding_ranges(snapshot: &Snapshot) -> Vec<FoldingRange> {
    let convert = |fold: Fold| Some((fold.depth, folding_range(snapshot, &fold)?));
    let mut ranges: Vec<_> =
        folding::folds(tree(snapshot)).into_iter().filter_map(convert).collect();
    if let Some(limit) = snapshot.capabilities.folding.limit {
        ranges.sort_by_key(|&(depth, _)| depth);
        ranges.truncate(limit as usize);
        ranges.sort_by_key(|(_, range)| (range.start_line, range.start_character));
    }
    ranges.into_iter().map(|(_, range)| range).collect()
}

pub(super) fn folding_range(snapshot: &Snapshot, fold: &Fold) -> Option<FoldingRange> {
    let client = snapshot.capabilities.folding;
    let Range { start, end } = to_proto::range(snapshot.text(FileId::ROOT), fold.span);
    // The line of a `}` stays in sight, because the next branch may start on it.
    let keeps_last_line = client.whole_lines && fold.kind == FoldKind::Block;
    let end_line = end.line.saturating_sub(keeps_last_line.into());
    (start.line < end_line).then(|| FoldingRange {
        start_line: start.line,
        start_character: (!client.whole_lines).then_some(start.character),
        end_line,
        end_character: (!client.whole_lines).then_some(end.character),
        kind: match fold.kind {
            FoldKind::Comment => client.comment_kind.then_some(FoldingRangeKind::Comment),
            FoldKind::Imports => client.imports_kind.then_some(FoldingRangeKind::Imports),
            _ => None,
        },
        collapsed_text: None,
    })
}

pub(in crate::lsp) fn selection_ranges(
    snapshot: &Snapshot,
    positions: &[Position],
) -> Vec<SelectionRange> {
    let text = snapshot.text(FileId::ROOT);
    let around = |&position: &Position| {
        let mut spans = selection::selections(tree(snapshot), text.offset(position) as u32);
        spans.drain(1..=spans.len().saturating_sub(MAX_SELECTIONS));
        spans.into_iter().fold(None, |parent, span| {
            Some(SelectionRange {
                range: to_proto::range(text, span),
                parent: parent.map(Box::new),
            })
        })
    };
    positions.iter().filter_map(around).collect()
}
