//! Requests of our own, which docs/lsp-reference.md describes.

use mpst_analysis::{Code, Diagnostic, FileId};
use mpst_ide::{folding, projections};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::LspServiceBuilder;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Range, TextDocumentIdentifier};

use super::{bad_runs, diagrams, generate, layout, protocols, simulation};
use crate::lsp::session::Session;
use crate::lsp::to_proto;

pub(in crate::lsp) fn register(builder: LspServiceBuilder<Session>) -> LspServiceBuilder<Session> {
    builder
        .custom_method("mpst/projections", show_projections)
        .custom_method("mpst/protocols", protocols::protocols)
        .custom_method("mpst/diagram", diagrams::diagram)
        .custom_method("mpst/part", diagrams::part)
        .custom_method("mpst/simulate", simulation::simulate)
        .custom_method("mpst/badRuns", bad_runs::bad_runs)
        .custom_method("mpst/crashBranches", crash_branches)
        .custom_method("mpst/generate", generate::generate)
        .custom_method("mpst/explain", explain)
        .custom_method("mpst/codes", codes)
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct ProjectionsParams {
    text_document: TextDocumentIdentifier,
    protocol: Option<String>,
}

async fn show_projections(session: &Session, params: ProjectionsParams) -> Result<Value> {
    let ProjectionsParams { text_document, protocol } = params;
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let text = projections::text(&snapshot.checked.analysis, protocol.as_deref());
        let has_errors = snapshot.checked.early_diagnostics().iter().any(Diagnostic::is_error);
        json!({"text": text, "hasErrors": has_errors})
    });
    answer.await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct CrashBranchesParams {
    text_document: TextDocumentIdentifier,
}

async fn crash_branches(session: &Session, params: CrashBranchesParams) -> Result<Vec<Range>> {
    let answer = session.with_snapshot(&params.text_document.uri, |snapshot| {
        let folds = folding::crash_branches(&snapshot.checked.analysis).into_iter();
        let foldable = folds.filter(|fold| layout::folding_range(snapshot, fold).is_some());
        foldable.map(|fold| to_proto::range(snapshot.text(FileId::ROOT), fold.span)).collect()
    });
    answer.await
}

#[derive(Deserialize)]
struct ExplainParams {
    code: Option<String>,
}

async fn explain(_: &Session, params: ExplainParams) -> Result<Value> {
    let Some(name) = params.code else {
        let item = |code: &Code| format!("- `{code}`: {}\n", code.summary());
        let list: String = Code::ALL.iter().map(item).collect();
        return Ok(json!({"markdown": format!("# Diagnostics\n\n{list}")}));
    };
    let unknown = || Error::invalid_params(format!("there is no diagnostic `{name}`"));
    Ok(json!({"markdown": Code::from_name(&name).ok_or_else(unknown)?.explanation()}))
}

async fn codes(_: &Session) -> Result<Value> {
    Ok(Code::ALL.iter().map(|it| json!({"code": it.name(), "summary": it.summary()})).collect())
}
