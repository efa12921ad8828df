//! `mpst.toml`.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use mpst_analysis::{CRASH, Code, Options, Severity};
use mpst_syntax::TokenKind;
use serde::Deserialize;
use toml::Spanned;

use super::read::read_file;
use super::short_path;
use crate::lines::{LineIndex, Position};

pub(crate) const CONFIG_NAME: &str = "mpst.toml";

#[derive(Default)]
pub(super) struct Config {
    pub(super) options: Options,
    pub(super) import_paths: Vec<PathBuf>,
    exclude: Option<Gitignore>,
}

/// A fault in `mpst.toml`. It prints as `file:line:column: message`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ConfigError {
    pub(crate) path: PathBuf,
    /// The file's text, which is empty if it could not be read.
    pub(crate) text: String,
    /// The bytes of `text` that are at fault.
    pub(crate) span: Range<usize>,
    pub(crate) message: String,
}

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
    assume_reliable: bool,
    failure_labels: Vec<Spanned<String>>,
    import_path: Vec<String>,
    exclude: Vec<Spanned<String>>,
    lints: BTreeMap<Spanned<String>, Spanned<toml::Value>>,
}

/// A message about some bytes of the file.
type Fault = (Range<usize>, String);

impl Config {
    pub(super) fn load(path: &Path) -> Result<Self, ConfigError> {
        let error =
            |text, (span, message)| ConfigError { path: path.to_owned(), text, span, message };
        let text = match read_file(path) {
            Ok(decoded) => decoded.text,
            Err(why) => {
                return Err(error(String::new(), (0..0, format!("cannot read the file: {why}"))));
            }
        };
        Self::parse(&text, path.parent().unwrap_or(path)).map_err(|fault| error(text, fault))
    }

    fn parse(text: &str, folder: &Path) -> Result<Self, Fault> {
        let keys: Keys = toml::from_str(text).map_err(|error| toml_fault(text, &error))?;
        let mut options = Options::default();
        options.assume_reliable = keys.assume_reliable;
        let label = |word: &Spanned<String>| {
            let fault = |why| (word.span(), format!("`failure-labels`: {why}"));
            failure_label(word.get_ref()).map_err(fault)
        };
        options.failure_labels = keys.failure_labels.iter().map(label).collect::<Result<_, _>>()?;
        options.lints = keys.lints.iter().map(lint).collect::<Result<_, _>>()?;
        let import_paths = keys.import_path.iter().map(|path| folder.join(path)).collect();
        Ok(Self { options, import_paths, exclude: Some(globs(folder, &keys.exclude)?) })
    }

    /// Whether `exclude` matches `real` or a folder above it.
    pub(super) fn excludes(&self, real: &Path, is_folder: bool) -> bool {
        self.exclude.as_ref().is_some_and(|globs| {
            real.strip_prefix(globs.path())
                .is_ok_and(|path| globs.matched_path_or_any_parents(path, is_folder).is_ignore())
        })
    }
}

/// `word` without the spaces around it, or why no choice could have that label.
pub(crate) fn failure_label(word: &str) -> Result<String, String> {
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
