//! `mpst/diagram` and `mpst/part`: a protocol's sequence diagram, and one role's state machine.

use mpst_analysis::{Analysis, Diagnostic, FileId, ScriptOptions, Sizes};
use mpst_codegen::{
    DrawError, machine_mermaid, machine_svg, sequence_mermaid_with, sequence_svg_with,
};
use mpst_ide::{projections, systems};
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{Location, TextDocumentIdentifier};

use super::bad_runs::{self, ProblemId};
use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub(super) struct DiagramParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    protocol: String,
    with_errors: Option<bool>,
    hide_crashes: Option<bool>,
    size: Option<Sizes>,
}

/// A sequence diagram, or why there is none.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
pub(super) enum Diagram {
    Drawn {
        #[serde(flatten)]
        picture: Picture,
        #[serde(flatten)]
        mermaid: Mermaid,
        errors: Vec<Problem>,
    },
    Refused {
        refusal: String,
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        #[cfg_attr(test, ts(as = "Option<Vec<Problem>>", optional))]
        errors: Vec<Problem>,
    },
}

/// A picture as Mermaid, or else why there is no such text.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct Mermaid {
    mermaid: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(test, ts(optional))]
    mermaid_refusal: Option<String>,
}

impl From<std::result::Result<String, DrawError>> for Mermaid {
    fn from(text: std::result::Result<String, DrawError>) -> Self {
        Self { mermaid_refusal: text.as_ref().err().map(ToString::to_string), mermaid: text.ok() }
    }
}

/// The group of `svg` that is marked `data-place="N"` comes from `places[N]`.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Picture {
    svg: String,
    #[cfg_attr(test, ts(type = "Array<Location | null>"))]
    places: Vec<Option<Location>>,
}

/// An error that is marked in a diagram.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct Problem {
    #[serde(flatten)]
    id: ProblemId,
    message: String,
    has_bad_run: bool,
}

pub(super) async fn diagram(session: &Session, params: DiagramParams) -> Result<Option<Diagram>> {
    let DiagramParams { text_document, protocol, with_errors, hide_crashes, size } = params;
    let with_errors = with_errors.unwrap_or_default();
    let options = ScriptOptions::default()
        .with_errors(with_errors)
        .hide_crashes(hide_crashes.unwrap_or_default());
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        snapshot.checked.analysis.at_sizes(&size.unwrap_or_default(), |it| {
            sequence(snapshot, it, &protocol, options, with_errors)
        })
    });
    answer.await
}

fn sequence(
    snapshot: &Snapshot,
    analysis: &Analysis,
    protocol: &str,
    options: ScriptOptions,
    with_errors: bool,
) -> Option<Diagram> {
    let problem = |diagnostic: &Diagnostic, message: &str| Problem {
        id: ProblemId {
            range: to_proto::range(snapshot.text(FileId::ROOT), diagnostic.span),
            code: diagnostic.code.name().to_owned(),
        },
        message: message.to_owned(),
        has_bad_run: bad_runs::exists(analysis, diagnostic),
    };
    let Some(script) = analysis.full_script(protocol, options) else {
        systems::implemented_with_timeouts(analysis, protocol)?;
        let errors = systems::errors(analysis, protocol).filter(|_| with_errors);
        return Some(Diagram::Refused {
            refusal: format!("this file has no global protocol `{protocol}` to draw"),
            errors: errors.map(|it| problem(it, &it.message)).collect(),
        });
    };
    let errors = script.errors.iter().enumerate();
    let errors = errors.map(|(index, it)| problem(it.diagnostic, script.message(index))).collect();
    Some(match sequence_svg_with(analysis, protocol, options) {
        Ok(drawn) => Diagram::Drawn {
            picture: picture(snapshot, drawn),
            mermaid: sequence_mermaid_with(analysis, protocol, options).into(),
            errors,
        },
        Err(error) => Diagram::Refused { refusal: error.to_string(), errors },
    })
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub(super) struct PartParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    protocol: String,
    role: String,
    size: Option<Sizes>,
}

/// One role's part, as text and as a state machine.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Part {
    text: String,
    source: PartSource,
    machine: Drawing,
    #[serde(flatten)]
    mermaid: Mermaid,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
enum PartSource {
    Projection,
    Local,
}

/// A picture, or why there is none.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(untagged)]
enum Drawing {
    Drawn(Picture),
    Refused { refusal: String },
}

pub(super) async fn part(session: &Session, params: PartParams) -> Result<Option<Part>> {
    let PartParams { text_document, protocol, role, size } = params;
    let size = size.unwrap_or_default();
    let answer = session.with_snapshot(&text_document.uri, move |snapshot| {
        let Some(system) = snapshot
            .checked
            .analysis
            .at_sizes(&size, |it| systems::projected_with_timeouts(it, &protocol))
        else {
            return Ok(None);
        };
        let unknown = || Error::invalid_params(format!("`{protocol}` has no role `{role}`"));
        let index = system.role_named(&role).ok_or_else(unknown)?;
        let is_local = systems::is_hand_written(&snapshot.checked.analysis, &protocol, &role);
        Ok(Some(Part {
            text: projections::of_role(&system, index),
            source: if is_local { PartSource::Local } else { PartSource::Projection },
            machine: match machine_svg(&system, index) {
                Ok(drawn) => Drawing::Drawn(picture(snapshot, drawn)),
                Err(error) => Drawing::Refused { refusal: error.to_string() },
            },
            mermaid: machine_mermaid(&system, index).into(),
        }))
    });
    answer.await?
}

fn picture(snapshot: &Snapshot, drawn: mpst_codegen::Picture) -> Picture {
    let places = drawn.places.into_iter().map(|place| to_proto::location(snapshot, place));
    Picture { svg: drawn.svg, places: places.collect() }
}
