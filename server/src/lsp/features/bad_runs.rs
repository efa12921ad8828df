//! `mpst/badRuns`, and the code action that leads to them.

use std::sync::Arc;

use indexmap::IndexSet;
use mpst_analysis::{Analysis, Code, Diagnostic, FileId, Sizes};
use serde::{Deserialize, Serialize};
use serde_json::json;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{
    CodeAction, CodeActionKind, CodeActionOrCommand, CodeActionParams, Command, NumberOrString,
    Range, TextDocumentIdentifier,
};

use crate::lsp::actions::titles::{Titled, told_apart};
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::{to_proto, worker};
use crate::steps::NamedStep;

const TITLE: &str = "Show what goes wrong";
pub(super) const COMMAND: &str = "scribble.showWhatGoesWrong";

/// The most diagnostics whose bad runs are worked out for one request.
const MAX_DIAGNOSTICS: usize = 10;

/// Names a diagnostic by its range and code. A message to two roles can have two that share both.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ProblemId {
    #[cfg_attr(test, ts(type = "Range"))]
    pub(super) range: Range,
    pub(super) code: String,
}

impl ProblemId {
    pub(super) fn runs(&self, snapshot: &Snapshot) -> Vec<mpst_analysis::BadRun> {
        let (checked, text) = (&snapshot.checked, snapshot.text(FileId::ROOT));
        let diagnostics = match Code::from_name(&self.code) {
            Some(Code::UnsafeSystem) => checked.diagnostics(),
            _ => checked.early_diagnostics(),
        };
        let named = diagnostics.iter().filter(|it| {
            it.code.name() == self.code && to_proto::range(text, it.span) == self.range
        });
        named
            .take(MAX_DIAGNOSTICS)
            .flat_map(|it| checked.analysis.bad_runs_with_timeouts(it))
            .collect()
    }
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub(super) struct BadRunsParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    #[serde(flatten)]
    problem: ProblemId,
}

/// A run that shows what goes wrong.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct BadRun {
    protocol: String,
    title: String,
    conclusion: String,
    steps: Vec<NamedStep>,
    /// The index of the first of the steps that repeat for ever, if any do.
    #[serde(rename = "repeatsFrom", default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    repeats_from: Option<usize>,
    #[serde(default, skip_serializing_if = "Sizes::is_empty")]
    size: Sizes,
}

pub(super) async fn bad_runs(session: &Session, params: BadRunsParams) -> Result<Vec<BadRun>> {
    let describe = |mpst_analysis::BadRun {
                        title,
                        conclusion,
                        system,
                        steps,
                        repeats_from,
                        ..
                    }| {
        let steps = steps.iter().map(|step| NamedStep::new(step, &system)).collect();
        BadRun { protocol: system.name, title, conclusion, steps, repeats_from, size: system.sizes }
    };
    let answer = session.with_snapshot(&params.text_document.uri, move |snapshot| {
        params.problem.runs(snapshot).into_iter().map(describe).collect()
    });
    answer.await
}

/// An `unsafe-system` was found by its run, so there is no need to search again.
pub(super) fn exists(analysis: &Analysis, diagnostic: &Diagnostic) -> bool {
    diagnostic.code == Code::UnsafeSystem || !analysis.bad_runs_with_timeouts(diagnostic).is_empty()
}

/// An action for each diagnostic in the range that has a bad run, if the client can show one.
pub(in crate::lsp) async fn actions(
    snapshot: &Arc<Snapshot>,
    params: &CodeActionParams,
) -> Result<Vec<CodeActionOrCommand>> {
    if !snapshot.capabilities.lenses.shows_bad_runs {
        return Ok(Vec::new());
    }
    let (snapshot, params) = (Arc::clone(snapshot), params.clone());
    worker::run(move || {
        let found = shown_at(&snapshot, &params);
        let titles = Vec::from_iter(found.iter().map(|&(range, code)| Titled {
            title: TITLE.into(),
            start: range.start,
            code,
        }));
        let action = |(&(range, code), title): (&(Range, Code), String)| {
            let arguments = vec![json!(snapshot.uri), json!(range), json!(code.name())];
            let command = Command::new(title.clone(), COMMAND.into(), Some(arguments));
            if !snapshot.capabilities.action_literals {
                return command.into();
            }
            let kind = Some(CodeActionKind::QUICKFIX);
            CodeAction { title, kind, command: Some(command), ..Default::default() }.into()
        };
        found.iter().zip(told_apart(&titles)).map(action).collect()
    })
    .await
}

fn shown_at(snapshot: &Snapshot, params: &CodeActionParams) -> Vec<(Range, Code)> {
    let (text, Range { start, end }) = (snapshot.text(FileId::ROOT), params.range);
    let [from, to] = [start.min(end), start.max(end)].map(|position| text.offset(position) as u32);
    let touching = snapshot.diagnostics().iter();
    let touching =
        touching.filter(|it| it.is_error() && it.span.start <= to && from <= it.span.end);
    let known = touching.take(MAX_DIAGNOSTICS).filter(|it| exists(&snapshot.checked.analysis, it));
    let known = IndexSet::<_>::from_iter(known.map(|it| (it.span, it.code)));
    let known = known.into_iter().map(|(span, code)| (to_proto::range(text, span), code));
    // The menu must not wait for a long search. If the search has finished, its diagnostics are
    // among those that the client sent, so use them.
    let code = Some(NumberOrString::String(Code::UnsafeSystem.name().into()));
    let late =
        params.context.diagnostics.iter().filter(|it| !snapshot.is_settled() && it.code == code);
    known.chain(late.map(|it| (it.range, Code::UnsafeSystem))).collect()
}
