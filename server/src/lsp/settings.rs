//! The editor's settings, which act like the command line's flags.

use std::path::PathBuf;

use mpst_workspace::{Overrides, failure_label};
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The name of our part of the editor's configuration.
pub(super) const SECTION: &str = "scribble";

#[derive(Default)]
pub(super) struct Settings {
    /// The workspace folders, where relative paths start.
    pub(super) folders: Vec<PathBuf>,
    flags: Overrides,
    initial: Keys,
    current: Keys,
}

#[derive(Default)]
struct Keys {
    assume_reliable: Option<bool>,
    failure_labels: Option<Vec<String>>,
    import_paths: Option<Vec<PathBuf>>,
}

impl Settings {
    pub(super) fn new(flags: Overrides) -> Self {
        Self { flags, ..Self::default() }
    }

    /// Takes `initializationOptions`, which hold wherever the configuration is silent.
    pub(super) fn initialize(&mut self, options: &Value) -> Result<(), String> {
        Keys::parse(options).map(|keys| self.initial = keys)
    }

    /// Takes a new configuration. A bad one changes nothing.
    pub(super) fn change(&mut self, section: &Value) -> Result<(), String> {
        Keys::parse(section).map(|keys| self.current = keys)
    }

    pub(super) fn overrides(&self) -> Overrides {
        let mut overrides = self.flags.clone();
        // Editors send `false` for a box that nobody has touched, so it must not beat `mpst.toml`.
        if self.current.assume_reliable.or(self.initial.assume_reliable) == Some(true) {
            overrides.assume_reliable = Some(true);
        }
        let labels = self.current.failure_labels.as_ref().or(self.initial.failure_labels.as_ref());
        overrides.failure_labels.extend(labels.into_iter().flatten().cloned());
        let paths = self.current.import_paths.as_ref().or(self.initial.import_paths.as_ref());
        for path in paths.into_iter().flatten() {
            if self.folders.is_empty() || path.is_absolute() {
                overrides.import_paths.push(path.clone());
            } else {
                overrides.import_paths.extend(self.folders.iter().map(|folder| folder.join(path)));
            }
        }
        overrides
    }
}

impl Keys {
    /// Other keys are not errors: an editor's extension keeps its own in the same section.
    fn parse(section: &Value) -> Result<Self, String> {
        Ok(Self {
            assume_reliable: key(section, "assumeReliable", "true or false")?,
            failure_labels: failure_labels(section)?,
            import_paths: key(section, "importPaths", "a list of folders")?,
        })
    }
}

fn failure_labels(section: &Value) -> Result<Option<Vec<String>>, String> {
    let name = "failureLabels";
    let words: Option<Vec<String>> = key(section, name, "a list of labels")?;
    let labels = words.map(|words| words.iter().map(|word| failure_label(word)).collect());
    labels.transpose().map_err(|why| format!("the setting `{SECTION}.{name}` is wrong: {why}"))
}

fn key<T: DeserializeOwned>(section: &Value, name: &str, kind: &str) -> Result<Option<T>, String> {
    let value = &section[name];
    serde_json::from_value(value.clone())
        .map_err(|_| format!("the setting `{SECTION}.{name}` must be {kind}, not {value}"))
}
