//! Reads one file of settings. `editors/vscode/language/mpst.schema.json` describes the same keys.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use mpst_analysis::{CRASH, Code, Severity};
use mpst_syntax::TokenKind;
use serde::Deserialize;
use toml::Spanned;

use super::trace::TraceSettings;
use crate::{FileSystem, LineIndex, Position, ReadError, short_path};

/// What one file states. A key that it leaves out is `None`.
pub(crate) struct ConfigFile {
    pub(super) path: PathBuf,
    text: String,
    pub(super) extend: Option<Extend>,
    pub(super) assume_reliable: Option<bool>,
    pub(super) failure_labels: Option<Vec<String>>,
    pub(super) import_paths: Option<Vec<PathBuf>>,
    pub(super) exclude: Option<Arc<Gitignore>>,
    pub(super) lints: Vec<(Code, Option<Severity>)>,
    pub(super) trace: TraceSettings,
}

/// The value of `extend`.
pub(super) struct Extend {
    /// Its links and `..` are followed anew for each check, since a link on the way may change.
    pub(super) path: PathBuf,
    pub(super) span: Range<usize>,
}

/// The outer error is a failure to read the file, which is reported in the file that extends it.
pub(crate) type Loaded = Result<Result<Arc<ConfigFile>, ConfigError>, ReadError>;

/// A fault in `mpst.toml`. It prints as `file:line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct ConfigError {
    /// The file that has the fault.
    pub path: PathBuf,
    /// The file's text, which is empty if it could not be read.
    pub(super) text: String,
    /// The bytes of `text` that are at fault.
    pub(super) span: Range<usize>,
    /// What is wrong, without the place.
    pub message: String,
    /// The file that `extend` names, if the fault is that it cannot be read.
    pub unread_base: Option<PathBuf>,
}

impl ConfigError {
    pub(super) fn new(path: &Path, text: &str, (span, message): Fault) -> Self {
        Self { path: path.to_owned(), text: text.to_owned(), span, message, unread_base: None }
    }
}

impl std::error::Error for ConfigError {}

impl fmt::Display for ConfigError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = LineIndex::new(&self.text).position(self.span.start);
        write!(out, "{}:{line}:{column}: {}", short_path(&self.path).display(), self.message)
    }
}

/// The file as it is written.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
struct Keys {
    extend: Option<Spanned<String>>,
    assume_reliable: Option<bool>,
    failure_labels: Option<Vec<Spanned<String>>>,
    import_path: Option<Vec<String>>,
    exclude: Option<Vec<Spanned<String>>>,
    lints: BTreeMap<Spanned<String>, Spanned<toml::Value>>,
    #[serde(deserialize_with = "super::trace::table")]
    trace: TraceSettings,
}

/// A message about some bytes of the file.
type Fault = (Range<usize>, String);

impl ConfigFile {
    pub(super) fn load(files: &dyn FileSystem, path: &Path) -> Loaded {
        let text = files.read_text(path)?.text;
        let parsed = Self::parse(path, &text);
        Ok(parsed.map(Arc::new).map_err(|fault| ConfigError::new(path, &text, fault)))
    }

    fn parse(path: &Path, text: &str) -> Result<Self, Fault> {
        let keys: Keys = toml::from_str(text).map_err(|error| toml_fault(text, &error))?;
        let folder = path.parent().unwrap_or(path);
        let in_folder = |paths: Vec<String>| paths.iter().map(|path| folder.join(path)).collect();
        Ok(Self {
            path: path.to_owned(),
            text: text.to_owned(),
            extend: keys.extend.map(|value| Extend::new(folder, &value)).transpose()?,
            assume_reliable: keys.assume_reliable,
            failure_labels: keys.failure_labels.as_deref().map(labels).transpose()?,
            lints: keys.lints.iter().map(lint).collect::<Result<_, _>>()?,
            import_paths: keys.import_path.map(in_folder),
            exclude: keys.exclude.map(|it| globs(folder, &it).map(Arc::new)).transpose()?,
            trace: keys.trace,
        })
    }

    pub(super) fn error(&self, fault: Fault) -> ConfigError {
        ConfigError::new(&self.path, &self.text, fault)
    }
}

impl Extend {
    fn new(folder: &Path, value: &Spanned<String>) -> Result<Self, Fault> {
        if value.get_ref().is_empty() {
            let message = r#"`extend` must name a file, such as "../mpst.toml""#;
            return Err((value.span(), message.to_owned()));
        }
        Ok(Self { path: folder.join(value.get_ref()), span: value.span() })
    }
}

fn labels(words: &[Spanned<String>]) -> Result<Vec<String>, Fault> {
    let label = |word: &Spanned<String>| {
        let fault = |why| (word.span(), format!("`failure-labels`: {why}"));
        failure_label(word.get_ref()).map_err(fault)
    };
    words.iter().map(label).collect()
}

/// Reads one of the `failure-labels`: `word` without the spaces around it, or why no choice could
/// have that label.
pub fn failure_label(word: &str) -> Result<String, String> {
    let word = word.trim();
    match mpst_syntax::parse(word).tokens() {
        [] => Err("a label cannot be empty".to_owned()),
        _ if word == CRASH => {
            Err(format!("`{CRASH}` marks the crash branch itself; name a label such as `failed`"))
        }
        [only] if only.kind == TokenKind::Name => Ok(word.to_owned()),
        _ => Err(format!(
            "`{}` is not a label: give each name by itself, in letters, digits, `_` and `'`",
            word.escape_debug()
        )),
    }
}

/// Puts serde's message in TOML's words, and names the key that a wrong value belongs to.
fn toml_fault(text: &str, error: &toml::de::Error) -> Fault {
    let span = error.span().unwrap_or(0..0);
    let message = error
        .message()
        .replace("unknown field", "unknown key")
        .replace("unknown variant", "unknown name")
        .replace("type: sequence", "type: list")
        .replace("a sequence", "a list of strings")
        .replace("a map", "a table");
    let table = toml::de::DeTable::parse(text).map(Spanned::into_inner).unwrap_or_default();
    match table.iter().find(|(_, value)| value.span().contains(&span.start)) {
        Some((key, _)) if !message.starts_with("unknown key") => {
            (span, format!("`{}`: {message}", key.get_ref()))
        }
        _ => (span, message),
    }
}

fn lint(
    (key, level): (&Spanned<String>, &Spanned<toml::Value>),
) -> Result<(Code, Option<Severity>), Fault> {
    let name = key.get_ref();
    let Some(code) = Code::from_name(name) else {
        return Err((key.span(), format!("unknown lint `{name}`; `mpst-lsp explain` lists them")));
    };
    if code.severity() == Severity::Error {
        return Err((key.span(), format!("`{name}` is an error; only warnings can be changed")));
    }
    match level.get_ref().as_str() {
        Some("off") => Ok((code, None)),
        Some("warn") => Ok((code, Some(Severity::Warning))),
        Some("error") => Ok((code, Some(Severity::Error))),
        _ => Err((level.span(), format!(r#"`{name}` must be "off", "warn" or "error""#))),
    }
}

fn globs(folder: &Path, patterns: &[Spanned<String>]) -> Result<Gitignore, Fault> {
    let fault = |span, error| (span, format!("`exclude`: {error}"));
    let mut builder = GitignoreBuilder::new(folder);
    builder.allow_unclosed_class(false);
    for pattern in patterns {
        let glob = pattern.get_ref();
        let anchored = glob.strip_prefix("./").map(|rest| format!("/{rest}"));
        let added = builder.add_line(None, anchored.as_ref().unwrap_or(glob));
        added.map_err(|error| fault(pattern.span(), error))?;
    }
    builder.build().map_err(|error| fault(0..0, error))
}
