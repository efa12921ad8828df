//! `textDocument/inlayHint`.

use mpst_analysis::FileId;
use mpst_ide::hints::{self, Hint};
use mpst_syntax::Span;
use tower_lsp::lsp_types::{InlayHint, InlayHintKind, Range};

use crate::lsp::snapshot::Snapshot;

pub(in crate::lsp) fn hints(snapshot: &Snapshot, range: Range) -> Vec<InlayHint> {
    let text = snapshot.text(FileId::ROOT);
    let span = Span::new(text.offset(range.start) as u32, text.offset(range.end) as u32);
    let convert = |hint: Hint<'_>| InlayHint {
        position: text.position(hint.offset as usize),
        label: format!("{}:", hint.parameter).into(),
        kind: Some(InlayHintKind::PARAMETER),
        text_edits: None,
        tooltip: None,
        padding_left: None,
        padding_right: Some(true),
        data: None,
    };
    let sign = |offset: u32| InlayHint {
        position: text.position(offset as usize),
        label: "✓ holds".to_owned().into(),
        kind: None,
        text_edits: None,
        tooltip: None,
        padding_left: Some(true),
        padding_right: None,
        data: None,
    };
    let analysis = &snapshot.checked.analysis;
    let parameters = hints::hints(analysis, span).into_iter().map(convert);
    parameters.chain(hints::kept_rules(analysis, span).into_iter().map(sign)).collect()
}
