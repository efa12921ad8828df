//! `mpst/protocols`: what there is to draw and to run.

use mpst_analysis::{Analysis, FileId, ScriptOptions, Sizes, System};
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
    #[serde(default)]
    size: Sizes,
}

pub(super) async fn protocols(session: &Session, params: ProtocolsParams) -> Result<Value> {
    let ProtocolsParams { text_document, with_errors, size } = params;
    let with_errors = with_errors.unwrap_or_default();
    session.with_snapshot(&text_document.uri, move |it| listing(it, with_errors, &size)).await
}

fn listing(snapshot: &Snapshot, with_errors: bool, size: &Sizes) -> Value {
    let (analysis, text) = (&snapshot.checked.analysis, snapshot.text(FileId::ROOT));
    let errors = snapshot.checked.early_diagnostics().iter().filter(|it| it.is_error());
    let errors = Vec::from_iter(errors.map(|error| error.span));
    let has_error = |&span: &Span| errors.iter().any(|&error| span.contains(error));
    let members = systems::members(analysis);
    let describe = |(name, system): (String, Option<System>)| {
        let spans = Vec::from_iter(members.get(&*name).into_iter().flatten().map(|it| it.span));
        let ranges = Vec::from_iter(spans.iter().map(|&span| to_proto::range(text, span)));
        let sizes = analysis.sizes(&name);
        let roles = match sizes.contains(size) {
            true => snapshot.at_size(size, |sized| {
                let system = systems::implemented(sized, &name);
                roles(sized, &name, system.as_ref(), with_errors)
            }),
            false => roles(analysis, &name, system.as_ref(), with_errors),
        };
        let mut fields = json!({
            "name": name,
            "roles": roles,
            "range": ranges.first(),
            "ranges": ranges,
            "hasErrors": system.is_none() || spans.iter().any(has_error),
        });
        if !sizes.is_empty() {
            fields["sizes"] = json!(sizes);
        }
        fields
    };
    json!({
        "protocols": Value::from_iter(systems::listed(analysis).into_iter().map(describe)),
        "auxProtocols": Value::from_iter(systems::aux_names(analysis)),
        "hasErrors": !errors.is_empty(),
    })
}

fn roles(analysis: &Analysis, name: &str, system: Option<&System>, with_errors: bool) -> Value {
    match system {
        Some(system) => system.roles.iter().map(|role| &*role.name).collect(),
        None if !with_errors => Value::Null,
        None => {
            let script = analysis.script_with(name, ScriptOptions::default().with_errors(true));
            script.map_or(Value::Null, |it| it.cast.iter().map(|role| role.name).collect())
        }
    }
}
