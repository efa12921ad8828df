//! `mpst/protocols`: what there is to draw and to run.

use mpst_analysis::{FileId, ScriptOptions, System};
use mpst_ide::systems;
use mpst_syntax::Span;
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::TextDocumentIdentifier;

use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ProtocolsParams {
    text_document: TextDocumentIdentifier,
    with_errors: Option<bool>,
}

pub(super) async fn protocols(session: &Session, params: ProtocolsParams) -> Result<Value> {
    let with_errors = params.with_errors.unwrap_or_default();
    session.with_snapshot(&params.text_document.uri, move |it| listing(it, with_errors)).await
}

fn listing(snapshot: &Snapshot, with_errors: bool) -> Value {
    let (analysis, text) = (&snapshot.checked.analysis, snapshot.text(FileId::ROOT));
    let errors = snapshot.checked.early_diagnostics().iter().filter(|it| it.is_error());
    let errors = Vec::from_iter(errors.map(|error| error.span));
    let has_error = |&span: &Span| errors.iter().any(|&error| span.contains(error));
    let members = systems::members(analysis);
    let describe = |(name, system): (String, Option<System>)| {
        let spans = Vec::from_iter(members.get(&*name).into_iter().flatten().map(|it| it.span));
        let ranges = Vec::from_iter(spans.iter().map(|&span| to_proto::range(text, span)));
        let roles: Option<Vec<&str>> = match &system {
            Some(system) => Some(system.roles.iter().map(|role| &*role.name).collect()),
            None if !with_errors => None,
            None => analysis
                .script_with(&name, ScriptOptions::default().with_errors(true))
                .map(|script| script.cast.iter().map(|role| role.name).collect()),
        };
        json!({
            "name": name,
            "roles": roles,
            "range": ranges.first(),
            "ranges": ranges,
            "hasErrors": system.is_none() || spans.iter().any(has_error),
        })
    };
    json!({
        "protocols": Value::from_iter(systems::listed(analysis).into_iter().map(describe)),
        "auxProtocols": Value::from_iter(systems::aux_names(analysis)),
        "hasErrors": !errors.is_empty(),
    })
}
