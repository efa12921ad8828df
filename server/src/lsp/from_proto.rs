//! From the protocol's types to ours. Positions are converted by [`Text`](super::text::Text).

use std::path::PathBuf;

use serde::de::DeserializeOwned;
use serde_json::Value;
use tower_lsp::jsonrpc::{Error, Result};
use tower_lsp::lsp_types::{InitializeParams, Url, WorkspaceFolder};

/// The path behind a `file:` URI.
pub(super) fn path(uri: &Url) -> Option<PathBuf> {
    let uri = Some(uri).filter(|uri| uri.scheme() == "file")?;
    // The `url` crate has this conversion only where there is an operating system.
    #[cfg(target_family = "wasm")]
    let path = percent_encoding::percent_decode_str(uri.path()).decode_utf8().ok()?.as_ref().into();
    #[cfg(not(target_family = "wasm"))]
    let path = uri.to_file_path().ok()?;
    Some(if cfg!(windows) { with_capital_drive(path) } else { path })
}

/// Editors write `c:` and `C:` for the same drive, and the analysis compares names as text.
fn with_capital_drive(path: PathBuf) -> PathBuf {
    match path.to_str().and_then(|text| text.split_once(':')) {
        Some((drive, rest)) if drive.len() == 1 => {
            format!("{}:{rest}", drive.to_uppercase()).into()
        }
        _ => path,
    }
}

pub(super) fn folders(folders: &[WorkspaceFolder]) -> Vec<PathBuf> {
    folders.iter().filter_map(|folder| path(&folder.uri)).collect()
}

/// The workspace folders, or the root of a client that has only one.
pub(super) fn initial_folders(params: &InitializeParams) -> Vec<PathBuf> {
    match params.workspace_folders.as_deref() {
        Some([]) | None => {
            #[expect(deprecated, reason = "some clients send nothing else")]
            let root_path =
                params.root_path.as_ref().map(PathBuf::from).filter(|it| it.is_absolute());
            params.root_uri.as_ref().map_or(root_path, path).into_iter().collect()
        }
        Some(listed) => folders(listed),
    }
}

/// Reads a part of a request that the protocol leaves untyped. `rule` says what it must be.
pub(super) fn value<T: DeserializeOwned>(value: &Value, rule: &str) -> Result<T> {
    T::deserialize(value).map_err(|error| Error::invalid_params(format!("{rule}: {error}")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_drive_letter_is_capitalised() {
        assert_eq!(with_capital_drive(r"c:\a.scr".into()).to_str(), Some(r"C:\a.scr"));
        assert_eq!(with_capital_drive(r"\\host\a:b".into()).to_str(), Some(r"\\host\a:b"));
    }

    #[test]
    fn only_file_uris_have_paths() {
        assert_eq!(path(&Url::parse("git:/c:/a.scr").unwrap()), None);
        let decoded = path(&Url::parse("file:///c%3A/Zo%C3%AB%20100%25.scr").unwrap());
        assert!(decoded.unwrap().ends_with("Zoë 100%.scr"));
    }
}
