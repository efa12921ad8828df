//! `mpst/generate`: writes a project from the text in the editor, and never over the user's files.

use std::path::Path;

use mpst_analysis::{Analysis, Diagnostic, Sizes, System, describe_sizes, prose};
use mpst_codegen::{ProjectFile, Target};
use mpst_ide::systems;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{TextDocumentIdentifier, Url};

use crate::lsp::from_proto;
use crate::lsp::session::Session;
use crate::lsp::to_proto::failed;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(optional_fields))]
#[serde(rename_all = "camelCase")]
pub(super) struct GenerateParams {
    #[cfg_attr(test, ts(type = "TextDocumentIdentifier"))]
    text_document: TextDocumentIdentifier,
    protocol: String,
    #[cfg_attr(test, ts(type = "Target"))]
    target: String,
    #[cfg_attr(test, ts(type = "string"))]
    folder: Url,
    size: Option<Sizes>,
}

/// The URIs of the files. The `outdated` ones are kept but no longer fit, for these `reasons`.
/// Those in `maybeOutdated` were outdated once, and have been edited since.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Generated {
    folder: String,
    written: Vec<String>,
    kept: Vec<String>,
    outdated: Vec<String>,
    reasons: Vec<String>,
    maybe_outdated: Vec<String>,
}

pub(super) async fn generate(session: &Session, params: GenerateParams) -> Result<Generated> {
    let GenerateParams { text_document, protocol, target, folder, size } = params;
    let size = size.unwrap_or_default();
    let target = Target::named(&target).ok_or_else(|| unknown(&target))?;
    let not_on_disk = || Error::invalid_params(format!("`{folder}` is not a folder on disk"));
    let path = from_proto::path(&folder).ok_or_else(not_on_disk)?;
    let work = session.with_snapshot(&text_document.uri, move |snapshot| {
        // Unlike other requests, this waits for the search: an unsafe system must get no code.
        if snapshot.checked.diagnostics().iter().any(Diagnostic::is_error) {
            return Err(failed("the file has errors, so nothing was generated"));
        }
        let system = snapshot
            .checked
            .analysis
            .at_sizes(&size, |analysis| system(analysis, &protocol, &size))?;
        let files = target.project(&system, None).map_err(|why| failed(why.to_string()))?;
        save(&files, &path, folder)
    });
    work.await?
}

fn system(analysis: &Analysis, protocol: &str, size: &Sizes) -> Result<System> {
    // A size past those that are checked can have errors of its own.
    let error = analysis.diagnostics().iter().find(|found| found.is_error());
    if let Some(fault) = error.or(analysis.output_limit()) {
        return Err(failed(&fault.message));
    }
    let system = systems::implemented_with_timeouts(analysis, protocol);
    let system = system.ok_or_else(|| failed(format!("there is no protocol `{protocol}`")))?;
    match size.keys().all(|name| system.sizes.contains_key(name)) {
        true => Ok(system),
        false => Err(failed(format!("`{protocol}` has no size {}", describe_sizes(size)))),
    }
}

fn unknown(target: &str) -> Error {
    let names = prose::list(Target::ALL.iter().map(|it| it.name()), "and");
    Error::invalid_params(format!("there is no target `{target}`, only {names}"))
}

#[cfg(not(target_family = "wasm"))]
fn save(files: &[ProjectFile], path: &Path, folder: Url) -> Result<Generated> {
    let saved = crate::disk::save_generated(files, path, false);
    let saved = saved.map_err(|why| failed(why.to_string()))?;
    let (outdated, reasons) = saved.outdated.into_iter().unzip();
    let [written, kept, outdated, maybe_outdated] =
        [saved.written, saved.kept, outdated, saved.maybe_outdated].map(|paths| {
            paths.into_iter().flat_map(Url::from_file_path).map(String::from).collect()
        });
    Ok(Generated { folder: folder.into(), written, kept, outdated, reasons, maybe_outdated })
}

#[cfg(target_family = "wasm")]
fn save(_: &[ProjectFile], _: &Path, _: Url) -> Result<Generated> {
    Err(failed("this server has no disk to write a project to"))
}
