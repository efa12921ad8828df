//! `mpst/diagram` and `mpst/part`: the drawings.

use mpst_analysis::{Analysis, FileId, ScriptError, ScriptOptions, Sizes};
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
    #[serde(default)]
    size: Sizes,
}

pub(super) async fn diagram(session: &Session, params: DiagramParams) -> Result<Option<Value>> {
    let DiagramParams { text_document, protocol, with_errors, hide_crashes, size } = params;
    let options = ScriptOptions::default()
        .with_errors(with_errors.unwrap_or_default())
        .hide_crashes(hide_crashes.unwrap_or_default());
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        snapshot.at_size(&size, |analysis| sequence(snapshot, analysis, &protocol, options))
    });
    answer.await
}

fn sequence(
    snapshot: &Snapshot,
    analysis: &Analysis,
    protocol: &str,
    options: ScriptOptions,
) -> Option<Value> {
    let Some(script) = analysis.script_with(protocol, options) else {
        let refusal = format!("this file has no global protocol `{protocol}` to draw");
        return systems::implemented(analysis, protocol).map(|_| json!({"refusal": refusal}));
    };
    let drawn = sequence_svg_with(analysis, protocol, options);
    if drawn.is_err() {
        return Some(drawing(snapshot, drawn));
    }
    let mut answer = drawing(snapshot, drawn);
    answer["mermaid"] = json!(sequence_mermaid_with(analysis, protocol, options).ok());
    answer["errors"] = script.errors.iter().map(|it| error(snapshot, analysis, it)).collect();
    Some(answer)
}

fn error(
    snapshot: &Snapshot,
    analysis: &Analysis,
    ScriptError { diagnostic, .. }: &ScriptError<'_>,
) -> Value {
    json!({
        "range": to_proto::range(snapshot.text(FileId::ROOT), diagnostic.span),
        "code": diagnostic.code.name(),
        "message": diagnostic.message,
        "hasBadRun": bad_runs::exists(analysis, diagnostic),
    })
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct PartParams {
    text_document: TextDocumentIdentifier,
    protocol: String,
    role: String,
    #[serde(default)]
    size: Sizes,
}

pub(super) async fn part(session: &Session, params: PartParams) -> Result<Option<Value>> {
    let PartParams { text_document, protocol, role, size } = params;
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let Some(system) = snapshot.at_size(&size, |it| systems::projected(it, &protocol)) else {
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
