//! The requests that this server adds to LSP, which docs/lsp-reference.md describes. The VS Code
//! extension's types for them are generated from the ones here.

#[cfg(test)]
mod typescript;

use mpst_analysis::{Code, Diagnostic, FileId, Sizes};
use mpst_ide::{folding, projections};
use serde::{Deserialize, Serialize};
use tower_lsp::LspServiceBuilder;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{Range, TextDocumentIdentifier};

use super::bad_runs::{BadRun, BadRunsParams, bad_runs};
use super::diagrams::{Diagram, DiagramParams, Part, PartParams, diagram, part};
use super::generate::{GenerateParams, Generated, generate};
use super::import::{ImportParams, Imported, import};
use super::layout;
use super::protocols::{ProtocolList, ProtocolsParams, protocols};
use super::simulation::{SimulateParams, Simulation, simulate};
use crate::lsp::session::Session;
use crate::lsp::to_proto;

/// Makes a [`Request`] of each row, and registers its handler, which must have the row's types.
macro_rules! requests {
    ($($name:ident $method:literal: $handler:ident($($params:ty)?) -> $result:ty;)*) => {
        $(enum $name {}

        impl Request for $name {
            #[allow(unused_parens, reason = "they make `()` for a request without parameters")]
            type Params = ($($params)?);
            type Result = $result;
            const METHOD: &str = $method;
        })*

        pub(in crate::lsp) fn register(
            builder: LspServiceBuilder<Session>,
        ) -> LspServiceBuilder<Session> {
            builder$(.custom_method::<($($params,)?), Result<$result>, _>($name::METHOD, $handler))*
        }

        #[cfg(test)]
        fn declare_all(module: &mut typescript::Module) {
            $(module.declare::<$name>();)*
        }
    };
}

requests! {
    ProjectionsRequest "mpst/projections": projections(ProjectionsParams) -> LocalProtocols;
    ProtocolsRequest "mpst/protocols": protocols(ProtocolsParams) -> ProtocolList;
    DiagramRequest "mpst/diagram": diagram(DiagramParams) -> Option<Diagram>;
    PartRequest "mpst/part": part(PartParams) -> Option<Part>;
    SimulateRequest "mpst/simulate": simulate(SimulateParams) -> Option<Simulation>;
    BadRunsRequest "mpst/badRuns": bad_runs(BadRunsParams) -> Vec<BadRun>;
    CrashBranchesRequest "mpst/crashBranches": crash_branches(CrashBranchesParams) -> Ranges;
    GenerateRequest "mpst/generate": generate(GenerateParams) -> Generated;
    ImportRequest "mpst/import": import(ImportParams) -> Imported;
    ExplainRequest "mpst/explain": explain(ExplainParams) -> Explanation;
    CodesRequest "mpst/codes": codes() -> Vec<CodeSummary>;
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
struct ProjectionsParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    protocol: Option<String>,
    size: Option<Sizes>,
}

/// The projections of the protocols that have no errors.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct LocalProtocols {
    text: String,
    has_errors: bool,
}

async fn projections(session: &Session, params: ProjectionsParams) -> Result<LocalProtocols> {
    let ProjectionsParams { text_document, protocol, size } = params;
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let is_unreadable = snapshot.checked.is_unreadable();
        snapshot.checked.analysis.at_sizes(&size.unwrap_or_default(), |analysis| LocalProtocols {
            text: projections::text(analysis, protocol.as_deref()),
            has_errors: is_unreadable
                || analysis.early_diagnostics().iter().any(Diagnostic::is_error),
        })
    });
    answer.await
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
struct CrashBranchesParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(type = "Array<Range>"))]
struct Ranges(Vec<Range>);

async fn crash_branches(session: &Session, params: CrashBranchesParams) -> Result<Ranges> {
    let answer = session.with_snapshot(&params.text_document.uri, |snapshot| {
        let folds = folding::crash_branches(&snapshot.checked.analysis).into_iter();
        let foldable = folds.filter(|fold| layout::folding_range(snapshot, fold).is_some());
        foldable.map(|fold| to_proto::range(snapshot.text(FileId::ROOT), fold.span)).collect()
    });
    answer.await.map(Ranges)
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
struct ExplainParams {
    code: Option<String>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct Explanation {
    markdown: String,
}

async fn explain(_: &Session, params: ExplainParams) -> Result<Explanation> {
    let Some(name) = params.code else {
        let item = |code: &Code| format!("- `{code}`: {}\n", code.summary());
        let list: String = Code::ALL.iter().map(item).collect();
        return Ok(Explanation { markdown: format!("# Diagnostics\n\n{list}") });
    };
    let unknown = || Error::invalid_params(format!("there is no diagnostic `{name}`"));
    Ok(Explanation { markdown: Code::from_name(&name).ok_or_else(unknown)?.explanation().into() })
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
struct CodeSummary {
    code: String,
    summary: String,
}

async fn codes(_: &Session) -> Result<Vec<CodeSummary>> {
    let summary = |it: &Code| CodeSummary { code: it.name().into(), summary: it.summary().into() };
    Ok(Code::ALL.iter().map(summary).collect())
}
