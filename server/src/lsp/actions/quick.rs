//! The quick fixes for a range.

use std::sync::Arc;

use indexmap::IndexMap;
use mpst_analysis::{FileId, Fix, Safety};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionDisabled, CodeActionKind, CodeActionOrCommand, Range,
};

use super::titles::{Titled, naming_files, told_apart};
use super::{commands, workspace_edit};
use crate::lsp::missing_imports::ImportFix;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::{fixes, to_proto, worker};

/// A longer menu would help nobody.
const MAX_DIAGNOSTICS: usize = 10;

/// Each diagnostic's fixes check the file again, so in a large file fewer are looked at.
const MAX_BYTES: usize = 256 << 10;

#[derive(Default)]
pub(super) struct Menu {
    /// The imports to add, each with the indices of the diagnostics that it mends.
    imports: IndexMap<ImportFix, Vec<usize>>,
    fixes: Vec<QuickFix>,
    /// Each reason why there is no safe fix, with the indices of the diagnostics that it is for.
    refusals: IndexMap<String, Vec<usize>>,
}

struct QuickFix {
    fix: Fix,
    /// The indices of the diagnostics that lead to it. There is at least one.
    diagnostics: Vec<usize>,
}

impl Menu {
    pub(super) fn has(&self, fix: &Fix) -> bool {
        self.fixes.iter().any(|known| is_same_change(&known.fix, fix))
    }

    /// Whether a safe fix edits only this file.
    pub(super) fn has_safe_fix(&self) -> bool {
        self.fixes
            .iter()
            .any(|it| it.fix.safety == Safety::Safe && it.fix.imported_edits.is_empty())
    }
}

/// The fixes for the diagnostics that touch `range`. No two make the same change.
pub(super) async fn find(
    session: &Session,
    snapshot: &Arc<Snapshot>,
    range: Range,
) -> Result<Menu> {
    let source = Arc::clone(snapshot);
    let mut menu = Menu::default();
    for index in worker::run(move || touching(&source, range)).await? {
        session.ensure_current(snapshot)?;
        let imports = fixes::imports(session, snapshot, index).await?;
        for fix in imports.iter() {
            menu.imports.entry(fix.clone()).or_default().push(index);
        }
        let offer = fixes::of_diagnostic(session, snapshot, index).await?;
        if let Some(reason) = &offer.refusal {
            menu.refusals.entry(reason.clone()).or_default().push(index);
        }
        for mut fix in offer.fixes.iter().cloned() {
            // If adding an import would resolve the name, do not also offer to correct its spelling.
            fix.is_preferred &= imports.is_empty();
            match menu.fixes.iter_mut().find(|known| is_same_change(&known.fix, &fix)) {
                Some(known) if known.diagnostics.contains(&index) => {}
                Some(known) => {
                    known.diagnostics.push(index);
                    known.fix.is_preferred |= fix.is_preferred;
                }
                None => menu.fixes.push(QuickFix { fix, diagnostics: vec![index] }),
            }
        }
    }
    Ok(menu)
}

fn is_same_change(one: &Fix, other: &Fix) -> bool {
    one.edits == other.edits && one.imported_edits == other.imported_edits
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

pub(super) fn actions(snapshot: &Snapshot, menu: &Menu) -> Vec<CodeActionOrCommand> {
    let imports = menu.imports.iter().map(|(fix, diagnostics)| {
        import_action(snapshot, fix, diagnostics, menu.imports.len() == 1)
    });
    let titled = |title: String, diagnostics: &[usize]| {
        let diagnostic = &snapshot.diagnostics()[diagnostics[0]];
        let start = to_proto::range(snapshot.text(FileId::ROOT), diagnostic.span).start;
        Titled { title, start, code: diagnostic.code }
    };
    let titles = menu.fixes.iter().map(|QuickFix { fix, diagnostics }| {
        titled(naming_files(snapshot, &fix.title, &fix.imported_edits), diagnostics)
    });
    let fixes = menu.fixes.iter().zip(told_apart(&Vec::from_iter(titles)));
    let fixes = fixes.map(|(found, title)| fix_action(snapshot, found, title));
    let is_disabled = snapshot.capabilities.disabled_actions;
    let title = |first: usize| match snapshot.diagnostics()[first].code {
        _ if !is_disabled => commands::WHY_TITLE,
        mpst_analysis::Code::Unmergeable => "Tell the role which branch was taken",
        _ => "Insert crash branch",
    };
    let titles = menu.refusals.values().map(|found| titled(title(found[0]).into(), found));
    let refusals = menu.refusals.iter().zip(told_apart(&Vec::from_iter(titles)));
    let refusals = refusals.filter_map(|((reason, diagnostics), title)| {
        refusal_action(snapshot, reason, diagnostics, title)
    });
    imports.chain(fixes).chain(refusals).collect()
}

fn import_action(
    snapshot: &Snapshot,
    fix: &ImportFix,
    diagnostics: &[usize],
    is_only_one: bool,
) -> CodeActionOrCommand {
    if !snapshot.capabilities.action_literals {
        return commands::apply_fix(fix.title.clone(), snapshot, diagnostics[0], &fix.title).into();
    }
    CodeActionOrCommand::CodeAction(CodeAction {
        edit: Some(fix.workspace_edit(snapshot)),
        is_preferred: (snapshot.capabilities.preferred_actions && is_only_one).then_some(true),
        ..literal(snapshot, fix.title.clone(), diagnostics)
    })
}

fn fix_action(snapshot: &Snapshot, found: &QuickFix, title: String) -> CodeActionOrCommand {
    let QuickFix { fix, diagnostics } = found;
    if !snapshot.capabilities.action_literals {
        return commands::apply_fix(title, snapshot, diagnostics[0], &fix.title).into();
    }
    CodeActionOrCommand::CodeAction(CodeAction {
        edit: Some(workspace_edit(snapshot, &fix.edits, &fix.imported_edits)),
        is_preferred: (snapshot.capabilities.preferred_actions && fix.is_preferred).then_some(true),
        ..literal(snapshot, title, diagnostics)
    })
}

/// A disabled action, or else one that shows the reason. `None` if the client can have neither.
fn refusal_action(
    snapshot: &Snapshot,
    reason: &str,
    diagnostics: &[usize],
    title: String,
) -> Option<CodeActionOrCommand> {
    let (can, first) = (snapshot.capabilities, diagnostics[0]);
    if can.disabled_actions {
        let disabled = Some(CodeActionDisabled { reason: reason.to_owned() });
        return Some(CodeAction { disabled, ..literal(snapshot, title, diagnostics) }.into());
    }
    let command = commands::apply_fix(title.clone(), snapshot, first, commands::WHY_TITLE);
    let action = if can.action_literals {
        CodeAction { command: Some(command), ..literal(snapshot, title, diagnostics) }.into()
    } else {
        command.into()
    };
    can.apply_edit.then_some(action)
}

/// A quick fix that does nothing yet.
fn literal(snapshot: &Snapshot, title: String, diagnostics: &[usize]) -> CodeAction {
    let diagnostic =
        |&index: &usize| to_proto::diagnostic(snapshot, &snapshot.diagnostics()[index]);
    let diagnostics = Some(diagnostics.iter().map(diagnostic).collect());
    CodeAction { title, kind: Some(CodeActionKind::QUICKFIX), diagnostics, ..Default::default() }
}
