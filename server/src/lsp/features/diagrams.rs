//! `mpst/diagram` and `mpst/part`: the drawings.

use mpst_analysis::{FileId, ScriptError, ScriptOptions};
use mpst_codegen::{
    DrawError, Picture, machine_mermaid, machine_svg, sequence_mermaid_with, sequence_svg_with,
};
use mpst_ide::{projections, systems};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::TextDocumentIdentifier;

use super::bad_runs;
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DiagramParams {
    text_document: TextDocumentIdentifier,
    protocol: String,
    with_errors: Option<bool>,
    hide_crashes: Option<bool>,
}

pub(super) async fn diagram(session: &Session, params: DiagramParams) -> Result<Option<Value>> {
    let DiagramParams { text_document, protocol, with_errors, hide_crashes } = params;
    let options = ScriptOptions::default()
        .with_errors(with_errors.unwrap_or_default())
        .hide_crashes(hide_crashes.unwrap_or_default());
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let analysis = &snapshot.checked.analysis;
        let Some(script) = analysis.script_with(&protocol, options) else {
            let refusal = format!("this file has no global protocol `{protocol}` to draw");
            return systems::implemented(analysis, &protocol).map(|_| json!({"refusal": refusal}));
        };
        let drawn = sequence_svg_with(analysis, &protocol, options);
        if drawn.is_err() {
            return Some(drawing(snapshot, drawn));
        }
        let mut answer = drawing(snapshot, drawn);
        answer["mermaid"] = json!(sequence_mermaid_with(analysis, &protocol, options).ok());
        answer["errors"] = script.errors.iter().map(|it| error(snapshot, it)).collect();
        Some(answer)
    });
    answer.await
}

fn error(snapshot: &Snapshot, ScriptError { diagnostic, .. }: &ScriptError<'_>) -> Value {
    json!({
        "range": to_proto::range(snapshot.text(FileId::ROOT), diagnostic.span),
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "hasBadRun": bad_runs::exists(&snapshot.checked.analysis, diagnostic),
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PartParams {
    text_document: TextDocumentIdentifier,
    protocol: String,
    role: String,
}

pub(super) async fn part(session: &Session, params: PartParams) -> Result<Option<Value>> {
    let PartParams { text_document, protocol, role } = params;
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let Some(system) = systems::projected(&snapshot.checked.analysis, &protocol) else {
            return Ok(None);
        };
        let unknown = || Error::invalid_params(format!("`{protocol}` has no role `{role}`"));
        let index = system.role_named(&role).ok_or_else(unknown)?;
        let is_local = systems::is_hand_written(&snapshot.checked.analysis, &protocol, &role);
        Ok(Some(json!({
            "text": projections::of_role(&system, index),
            "source": if is_local { "local" } else { "projection" },
            "machine": drawing(snapshot, machine_svg(&system, index)),
            "mermaid": machine_mermaid(&system, index).ok(),
        })))
    });
    answer.await?
}

fn drawing(snapshot: &Snapshot, drawn: std::result::Result<Picture, DrawError>) -> Value {
    match drawn {
        Ok(Picture { svg, places, .. }) => {
            let places = places.into_iter().map(|place| to_proto::location(snapshot, place));
            json!({"svg": svg, "places": Vec::from_iter(places)})
        }
        Err(error) => json!({"refusal": error.to_string()}),
    }
}
