//! `mpst/import`: the protocol for a Mermaid sequence diagram.

use mpst_codegen::import_mermaid;
use serde::{Deserialize, Serialize};
use tower_lsp::jsonrpc::{Error, Result};

use crate::lsp::session::Session;

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct ImportParams {
    /// A diagram, or Markdown that has some.
    text: String,
}

#[derive(Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(super) struct Imported {
    text: String,
}

pub(super) async fn import(_: &Session, params: ImportParams) -> Result<Imported> {
    let text =
        import_mermaid(&params.text).map_err(|why| Error::invalid_params(why.to_string()))?;
    Ok(Imported { text })
}
