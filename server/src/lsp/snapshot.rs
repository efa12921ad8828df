//! A document and its analysis at one moment.

use std::cell::LazyCell;
use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

use mpst_analysis::{Diagnostic, FileId};
use mpst_workspace::{Checked, FileSystem};
use tower_lsp::lsp_types::Url;

use super::buffer::{Buffer, Files};
use super::capabilities::Capabilities;
use super::client_paths::ClientPaths;
use super::fixes::KnownFixes;
use super::from_proto;
use super::text::Text;

/// All that an analysis reads, taken from the session at one moment.
pub(super) struct Inputs {
    pub(super) uri: Url,
    /// `None` for a file that is not open.
    pub(super) buffer: Option<Arc<Buffer>>,
    pub(super) files: Files,
    /// The workspace folders. Text that has no file finds its imports and `mpst.toml` in the first.
    pub(super) folders: Vec<PathBuf>,
    pub(super) capabilities: Capabilities,
}

/// Made once, and shared by the diagnostics and every request until something changes.
pub(super) struct Snapshot {
    pub(super) uri: Url,
    /// `None` for a file that is not open.
    pub(super) version: Option<i32>,
    pub(super) checked: Checked,
    pub(super) file_system: Arc<dyn FileSystem>,
    pub(super) capabilities: Capabilities,
    pub(super) fixes: KnownFixes,
    pub(super) folders: Vec<PathBuf>,
    /// Whether `mpst.toml` excludes the file.
    pub(super) excluded: bool,
    files: HashMap<FileId, File>,
}

/// A file of the analysis as the client knows it.
struct File {
    uri: Option<Url>,
    /// `None` for a file that is not open.
    buffer: Option<Arc<Buffer>>,
    /// For a file on disk, made when a position in it is first needed.
    text: OnceLock<Text>,
}

impl Snapshot {
    pub(super) fn new(Inputs { uri, buffer, files, folders, capabilities }: Inputs) -> Self {
        let (workspace, path) = (&files.workspace, from_proto::path(&uri));
        let mut checked = match &path {
            Some(path) => workspace.check(path),
            None => {
                let text = buffer.as_ref().map(|buffer| buffer.text.contents());
                workspace.check_text(
                    Ok(text.unwrap_or_default().into()),
                    folders.first().map(PathBuf::as_path),
                )
            }
        };
        checked.looked_at.extend(path.iter().flat_map(|path| workspace.exclusion_inputs(path)));
        let client_paths =
            LazyCell::new(|| ClientPaths::new(workspace.file_system(), &folders, path.clone()));
        let file = |id| match (id, checked.path(id)) {
            (FileId::ROOT, _) => File::new(buffer.as_ref(), Some(uri.clone())),
            (_, path) => File::new(
                path.and_then(|path| files.buffer(path)),
                path.and_then(|path| client_paths.uri(path)),
            ),
        };
        Self {
            files: checked.analysis.sources().map(|(id, _)| (id, file(id))).collect(),
            excluded: path.as_ref().is_some_and(|path| workspace.excludes(path)),
            file_system: Arc::clone(&files.file_system),
            folders: folders.clone(),
            version: buffer.map(|buffer| buffer.version),
            fixes: KnownFixes::default(),
            uri,
            checked,
            capabilities,
        }
    }

    /// Why no edit may be made to the file, if its settings cannot be read. They may have been meant
    /// to exclude it, or to check it in another way.
    pub(super) fn unreadable_settings(&self) -> Option<String> {
        let error = self.checked.config_error.as_ref()?;
        Some(format!("nothing is edited while the settings cannot be read: {error}"))
    }

    /// What to report at once, which is nothing if `mpst.toml` excludes the file.
    pub(super) fn diagnostics(&self) -> &[Diagnostic] {
        if self.excluded { &[] } else { self.checked.early_diagnostics() }
    }

    /// Whether a search could add nothing to [`Self::diagnostics`].
    pub(super) fn is_settled(&self) -> bool {
        self.excluded || self.checked.analysis.is_settled()
    }

    pub(super) fn uri_of(&self, file: FileId) -> Option<&Url> {
        self.files[&file].uri.as_ref()
    }

    /// `None` for a file that is not open.
    pub(super) fn version_of(&self, file: FileId) -> Option<i32> {
        self.files[&file].buffer.as_ref().map(|buffer| buffer.version)
    }

    /// Each file that was read, with its buffer if it was open.
    pub(super) fn buffers(&self) -> impl Iterator<Item = (&Url, Option<&Arc<Buffer>>)> {
        self.files.values().filter_map(|file| Some((file.uri.as_ref()?, file.buffer.as_ref())))
    }

    /// The text that the spans in `file` refer to.
    pub(super) fn text(&self, file: FileId) -> &Text {
        let from_disk = || Text::new(self.checked.text(file), self.capabilities.encoding);
        self.files[&file].text.get_or_init(from_disk)
    }
}

impl File {
    fn new(buffer: Option<&Arc<Buffer>>, uri_on_disk: Option<Url>) -> Self {
        match buffer {
            Some(buffer) => Self {
                uri: Some(buffer.uri.clone()),
                buffer: Some(Arc::clone(buffer)),
                text: buffer.text.clone().into(),
            },
            None => Self { uri: uri_on_disk, buffer: None, text: OnceLock::new() },
        }
    }
}
