//! `mpst/protocols`, `mpst/diagram` and `mpst/part`: what there is to draw, and the drawings.

use mpst_analysis::Diagnostic;
use mpst_codegen::{DrawError, Picture, machine_svg, sequence_svg};
use mpst_ide::{projections, systems};
use serde::Deserialize;
use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::TextDocumentIdentifier;

use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct ProtocolsParams {
    text_document: TextDocumentIdentifier,
}

pub(super) async fn protocols(session: &Session, params: ProtocolsParams) -> Result<Value> {
    let answer = session.with_snapshot(&params.text_document.uri, |snapshot| {
        let analysis = &snapshot.checked.analysis;
        let protocols = systems::listed(analysis).into_iter().map(|(name, system)| {
            let roles = system.map(|it| Vec::from_iter(it.roles.into_iter().map(|role| role.name)));
            json!({"name": name, "roles": roles})
        });
        let has_errors = snapshot.checked.early_diagnostics().iter().any(Diagnostic::is_error);
        json!({"protocols": Value::from_iter(protocols), "hasErrors": has_errors})
    });
    answer.await
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DiagramParams {
    text_document: TextDocumentIdentifier,
    protocol: String,
}

pub(super) async fn diagram(session: &Session, params: DiagramParams) -> Result<Option<Value>> {
    let DiagramParams { text_document, protocol } = params;
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let analysis = &snapshot.checked.analysis;
        match sequence_svg(analysis, &protocol) {
            Err(DrawError::UnknownProtocol(_)) => {
                let refusal = format!("this file has no global protocol `{protocol}` to draw");
                systems::implemented(analysis, &protocol).map(|_| json!({"refusal": refusal}))
            }
            drawn => Some(drawing(snapshot, drawn)),
        }
    });
    answer.await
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
        let role = system.role_named(&role).ok_or_else(unknown)?;
        let machine = drawing(snapshot, machine_svg(&system, role));
        Ok(Some(json!({"text": projections::of_role(&system, role), "machine": machine})))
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
