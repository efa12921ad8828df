//! `mpst/protocols`: the protocols of a document that can be drawn or run.

use mpst_analysis::{Analysis, FileId, ScriptOptions, Sizes, System};
use mpst_ide::systems;
use mpst_syntax::Span;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{Range, TextDocumentIdentifier};

use crate::lsp::session::Session;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub(super) struct ProtocolsParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    with_errors: Option<bool>,
    size: Option<Sizes>,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
pub(super) struct ProtocolList {
    protocols: Vec<ListedProtocol>,
    aux_protocols: Vec<String>,
    has_errors: bool,
}

/// A global protocol, or a system of local ones. It has one of `ranges` for each.
#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
struct ListedProtocol {
    name: String,
    roles: Option<Vec<String>>,
    #[cfg_attr(test, ts(type = "Range | null"))]
    range: Option<Range>,
    #[cfg_attr(test, ts(type = "Array<Range>"))]
    ranges: Vec<Range>,
    has_errors: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    sizes: Vec<Sizes>,
}

pub(super) async fn protocols(session: &Session, params: ProtocolsParams) -> Result<ProtocolList> {
    let (with_errors, size) =
        (params.with_errors.unwrap_or(false), params.size.unwrap_or_default());
    session.with_snapshot(&params.text_document.uri, move |it| list(it, with_errors, &size)).await
}

fn list(snapshot: &Snapshot, with_errors: bool, size: &Sizes) -> ProtocolList {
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
            true => snapshot.checked.analysis.at_sizes(size, |sized| {
                let system = systems::implemented_with_timeouts(sized, &name);
                roles(sized, &name, system.as_ref(), with_errors)
            }),
            false => roles(analysis, &name, system.as_ref(), with_errors),
        };
        let has_errors = system.is_none() || spans.iter().any(has_error);
        let (range, sizes) = (ranges.first().copied(), sizes.to_vec());
        ListedProtocol { name, roles, range, ranges, has_errors, sizes }
    };
    ProtocolList {
        protocols: systems::listed_with_timeouts(analysis).into_iter().map(describe).collect(),
        aux_protocols: systems::aux_names(analysis).into_iter().map(str::to_owned).collect(),
        has_errors: !errors.is_empty(),
    }
}

fn roles(
    analysis: &Analysis,
    name: &str,
    system: Option<&System>,
    with_errors: bool,
) -> Option<Vec<String>> {
    match system {
        Some(system) => Some(system.roles.iter().map(|role| role.name.clone()).collect()),
        None if !with_errors => None,
        None => {
            let script = analysis.full_script(name, ScriptOptions::default().with_errors(true))?;
            Some(script.cast.iter().map(|role| role.name.to_owned()).collect())
        }
    }
}
