//! Has the client watch what the documents depend on.
//!
//! Fixed globs cover the protocols and `mpst.toml` in the workspace folders. They miss files
//! outside, and the folders and links on the way to a file: when one of those is renamed, a client
//! reports only that. So each of these gets a watcher for as long as a document needs it.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use mpst_workspace::{CONFIG_NAME, is_protocol_file};
use serde_json::{Value, json};
use tower_lsp::lsp_types::{DidChangeWatchedFilesClientCapabilities, Registration, Unregistration};

use super::client_paths::ClientPaths;
use super::from_proto;
use super::session::Session;
use super::snapshot::Snapshot;

pub(super) const PROTOCOL_GLOBS: [&str; 2] = ["**/*.[sS][cC][rR]", "**/*.[nN][uU][sS][cC][rR]"];
const METHOD: &str = "workspace/didChangeWatchedFiles";

/// The most watchers for one document. Each costs the client a handle of the operating system.
const MAX_WATCHERS: usize = 500;

/// The glob pattern for each path.
pub(super) type Wanted = BTreeMap<PathBuf, Value>;

/// How the client watches files.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Support {
    #[default]
    None,
    /// Only in its workspace folders.
    Globs,
    RelativePatterns,
}

impl Support {
    pub(super) fn new(client: DidChangeWatchedFilesClientCapabilities) -> Self {
        match (client.dynamic_registration, client.relative_pattern_support) {
            (Some(true), Some(true)) => Self::RelativePatterns,
            (Some(true), _) => Self::Globs,
            _ => Self::None,
        }
    }
}

/// The id of the registration for each path that is watched.
#[derive(Default)]
pub(super) struct Watchers {
    ids: BTreeMap<PathBuf, String>,
    made: u64,
}

/// The registration that holds for the whole session.
pub(super) fn fixed() -> Registration {
    let config = format!("**/{CONFIG_NAME}");
    registration(METHOD.into(), PROTOCOL_GLOBS.into_iter().chain([&*config]).map(Value::from))
}

fn registration(id: String, patterns: impl IntoIterator<Item = Value>) -> Registration {
    let watchers: Vec<_> = patterns.into_iter().map(|it| json!({"globPattern": it})).collect();
    Registration {
        id,
        method: METHOD.into(),
        register_options: Some(json!({"watchers": watchers})),
    }
}

/// What `snapshot` depends on and the fixed globs miss.
pub(super) fn wanted(snapshot: &Snapshot) -> Wanted {
    let support = snapshot.capabilities.watchers;
    if support == Support::None {
        return Wanted::new();
    }
    let files = &*snapshot.file_system;
    let folders: Vec<PathBuf> = snapshot.folders.iter().map(|it| files.real_path(it)).collect();
    let own = from_proto::path(&snapshot.uri);
    let client_paths = ClientPaths::new(files, &snapshot.folders, own.clone());
    let home = own.map(|path| files.entry_path(&path)).or_else(|| folders.first().cloned());
    let pattern = |path: &Path| {
        let name = glob_for(path.file_name()?.to_str()?);
        let is_globbed = is_protocol_file(path) || path.ends_with(CONFIG_NAME);
        let is_inside = folders.iter().any(|folder| path.starts_with(folder));
        if support == Support::Globs {
            return (is_inside && !is_globbed).then(|| json!(format!("**/{name}")));
        }
        // Some clients watch everything below a base, so never use the file system's root as one.
        let base = path.parent().filter(|base| base.parent().is_some())?;
        let is_covered = is_inside && is_globbed && !matches!(files.read_link(path), Ok(Some(_)));
        client_paths
            .uri(base)
            .filter(|_| !is_covered)
            .map(|base| json!({"baseUri": base, "pattern": name}))
    };
    let steps = steps(snapshot, &home.unwrap_or_default()).into_iter();
    steps.filter_map(|path| pattern(&path).map(|it| (path, it))).take(MAX_WATCHERS).collect()
}

/// The paths that the analysis looked at and the folders on the way there from `home`. Each way
/// ends at the first folder that is missing.
fn steps(snapshot: &Snapshot, home: &Path) -> BTreeSet<PathBuf> {
    let (checked, files) = (&snapshot.checked, &snapshot.file_system);
    let mut found = BTreeSet::new();
    // A missing `mpst.toml` is looked for in every folder above, which are too many to watch.
    let paths =
        checked.looked_at.iter().filter(|it| !it.ends_with(CONFIG_NAME) || files.exists(it));
    let named = checked.config_error.iter().flat_map(|error| &error.unread_base);
    for path in paths.chain(named) {
        let mut step = PathBuf::new();
        for name in path {
            step.push(name);
            if !home.starts_with(&step) {
                found.insert(step.clone());
                if !files.is_folder(&step) {
                    break;
                }
            }
        }
    }
    found
}

/// Globs have no escapes that all clients know, so a star stands in for any special characters.
fn glob_for(name: &str) -> String {
    let mut glob = String::new();
    for character in name.chars() {
        if character.is_ascii_alphanumeric() || "._-".contains(character) {
            glob.push(character);
        } else if !glob.ends_with('*') {
            glob.push('*');
        }
    }
    glob
}

/// Brings the client's watchers into line with what the open documents want.
pub(super) fn update(session: &Session) {
    let state = &mut *session.state();
    let wanted: BTreeMap<_, _> = state.documents.values().flat_map(|it| &it.watched).collect();
    let files = state.files.workspace.file_system();
    let Watchers { ids, made } = &mut state.watchers;
    let mut dropped = Vec::new();
    ids.retain(|path, id| {
        let is_wanted = wanted.contains_key(path);
        dropped
            .extend((!is_wanted).then(|| Unregistration { id: id.clone(), method: METHOD.into() }));
        is_wanted
    });
    let (mut added, mut paths) = (Vec::new(), Vec::new());
    for (path, pattern) in wanted {
        ids.entry(path.clone()).or_insert_with(|| {
            *made += 1;
            let id = format!("watcher-{made}");
            added.push(registration(id.clone(), [pattern.clone()]));
            paths.push((path.clone(), files.exists(path)));
            id
        });
    }
    // In tasks of their own, so that a client that is slow to answer holds nothing up.
    if !dropped.is_empty() {
        let client = session.client.clone();
        tokio::spawn(async move { client.unregister_capability(dropped).await });
    }
    if !added.is_empty() {
        tokio::spawn(register(session.clone(), added, paths));
    }
}

/// Each of `paths` comes with whether it existed, because it may be created or deleted before the
/// client has started to watch it.
async fn register(session: Session, added: Vec<Registration>, paths: Vec<(PathBuf, bool)>) {
    // If the client refuses, saving a document still reads its files again.
    let _refused = session.client.register_capability(added).await;
    let mut state = session.state();
    for (path, existed) in paths {
        if state.file_system().exists(&path) != existed {
            state.file_changed(&path);
        }
    }
}
