//! The quick fixes for a range.

use std::sync::Arc;

use mpst_analysis::{FileId, Fix, Safety};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{CodeAction, CodeActionKind, CodeActionOrCommand, Range};

use super::{commands, workspace_edit};
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::{fixes, to_proto, worker};

/// A longer menu would help nobody.
const MAX_DIAGNOSTICS: usize = 10;

/// Each diagnostic's fixes check the file again, so in a large file fewer are looked at.
const MAX_BYTES: usize = 256 << 10;

pub(super) struct QuickFix {
    fix: Fix,
    /// The indices of the diagnostics that lead to it. There is at least one.
    diagnostics: Vec<usize>,
}

impl QuickFix {
    pub(super) fn is_safe(&self) -> bool {
        self.fix.safety == Safety::Safe
    }
}

/// The fixes for the diagnostics that touch `range`. No two make the same change.
pub(super) async fn find(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    range: Range,
) -> Result<Vec<QuickFix>> {
    let source = Arc::clone(snapshot);
    let mut found: Vec<QuickFix> = Vec::new();
    for index in worker::run(move || touching(&source, range)).await? {
        session.ensure_current(snapshot)?;
        for fix in fixes::of_diagnostic(snapshot, index).await?.iter() {
            match found.iter_mut().find(|known| known.fix.edits == fix.edits) {
                Some(known) if known.diagnostics.contains(&index) => {}
                Some(known) => {
                    known.diagnostics.push(index);
                    known.fix.is_preferred |= fix.is_preferred;
                }
                None => found.push(QuickFix { fix: fix.clone(), diagnostics: vec![index] }),
            }
        }
    }
    Ok(found)
}

/// The first few diagnostics that overlap or border on `range`, errors before warnings.
fn touching(snapshot: &Snapshot, range: Range) -> Vec<usize> {
    let (text, diagnostics) = (snapshot.text(FileId::ROOT), snapshot.diagnostics());
    let [one, other] = [range.start, range.end].map(|position| text.offset(position));
    let touches = |&index: &usize| {
        let span = diagnostics[index].span.range();
        span.start <= one.max(other) && one.min(other) <= span.end
    };
    let mut indices: Vec<usize> = (0..diagnostics.len()).filter(touches).collect();
    indices.sort_by_key(|&index| !diagnostics[index].is_error());
    let size = snapshot.checked.text(FileId::ROOT).len();
    indices.truncate((MAX_BYTES / size.max(1)).clamp(1, MAX_DIAGNOSTICS));
    indices
}

pub(super) fn actions(snapshot: &Snapshot, found: &[QuickFix]) -> Vec<CodeActionOrCommand> {
    let action = |QuickFix { fix, diagnostics }: &QuickFix| {
        let mut title = fix.title.clone();
        if found.iter().filter(|other| other.fix.title == title).count() > 1 {
            let span = snapshot.diagnostics()[diagnostics[0]].span;
            let line = to_proto::range(snapshot.text(FileId::ROOT), span).start.line + 1;
            title = format!("{title} (line {line})");
        }
        if !snapshot.capabilities.action_literals {
            return commands::apply_fix(title, snapshot, diagnostics[0], fix).into();
        }
        let diagnostic = |&index: &usize| {
            let diagnostic = &snapshot.diagnostics()[index];
            to_proto::diagnostic(snapshot, diagnostic)
        };
        CodeActionOrCommand::CodeAction(CodeAction {
            title,
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(diagnostics.iter().map(diagnostic).collect()),
            edit: Some(workspace_edit(snapshot, &fix.edits)),
            is_preferred: (snapshot.capabilities.preferred_actions && fix.is_preferred)
                .then_some(true),
            ..Default::default()
        })
    };
    found.iter().map(action).collect()
}
