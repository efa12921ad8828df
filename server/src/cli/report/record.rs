//! A diagnostic with file names, lines and columns. It serialises as `--format json` prints it.

use std::fmt;
use std::path::{Path, PathBuf};

use mpst_analysis::{Code, Diagnostic, FileId, Location, Severity};
use mpst_workspace::{Disk, FileSystem, Position, short_path};
use serde::{Serialize, Serializer};

use super::Files;
use super::fingerprint::Fingerprint;
use crate::cli::terminal::printable;

#[derive(Serialize)]
pub(super) struct Record {
    #[serde(flatten)]
    pub(super) place: FileRange,
    #[serde(serialize_with = "code_name")]
    pub(super) code: Code,
    #[serde(serialize_with = "severity_name")]
    pub(super) severity: Severity,
    pub(super) message: String,
    /// The label if it says more than the message, then the run, the notes and the help.
    pub(super) notes: Vec<String>,
    pub(super) related: Vec<Related>,
    /// Worked out only for the formats that have it.
    #[serde(skip)]
    pub(super) fingerprint: Fingerprint,
}

#[derive(Serialize)]
pub(super) struct Related {
    #[serde(flatten)]
    pub(super) place: FileRange,
    pub(super) message: String,
}

/// It prints as `file:line:column`.
#[derive(Serialize)]
pub(in crate::cli) struct FileRange {
    #[serde(serialize_with = "path_name")]
    pub(super) file: PathBuf,
    pub(super) range: Range,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Range {
    pub(super) start: Position,
    pub(super) end: Position,
}

impl Record {
    pub(super) fn new(
        diagnostic: &Diagnostic,
        fingerprint: Fingerprint,
        files: &Files<'_>,
    ) -> Self {
        let Diagnostic { code, severity, span, message, label, related, run, notes, help, .. } =
            diagnostic;
        let label = label.iter().filter(|label| !message.contains(*label));
        let run = (!run.is_empty()).then(|| format!("run: {}", run.join("; ")));
        let related = related
            .iter()
            .map(|it| Related { place: files.range(it.location), message: it.message.clone() });
        Self {
            place: files.range(Location { file: FileId::ROOT, span: *span }),
            code: *code,
            severity: *severity,
            message: message.clone(),
            notes: label.chain(&run).chain(notes).chain(help).cloned().collect(),
            related: related.collect(),
            fingerprint,
        }
    }

    /// The message and the notes.
    pub(super) fn paragraphs(&self) -> impl Iterator<Item = &str> {
        std::iter::once(&self.message).chain(&self.notes).map(String::as_str)
    }
}

impl FileRange {
    /// The start of a line of a file that is not analysed.
    pub(in crate::cli) fn line(file: &Path, line: usize) -> Self {
        let start = Position { line, column: 1 };
        Self { file: file.to_owned(), range: Range { start, end: start } }
    }

    /// The file as a code host wants it: from the current folder, with `/` between names.
    pub(super) fn portable_path(&self) -> String {
        hosted_path(&self.file).to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
    }
}

impl fmt::Display for FileRange {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Position { line, column } = self.range.start;
        write!(out, "{}:{line}:{column}", printable(&self.file.to_string_lossy()))
    }
}

/// The path of `file` from the current folder, with links followed if they stay inside it. For a
/// link, a code host shows only the name of its target, so annotations must go on the target.
pub(super) fn hosted_path(file: &Path) -> PathBuf {
    let real = Disk.real_path(file);
    let inside = Some(short_path(&real)).filter(|path| path.is_relative());
    inside.unwrap_or(short_path(file)).to_owned()
}

fn code_name<S: Serializer>(code: &Code, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(code.name())
}

fn severity_name<S: Serializer>(severity: &Severity, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(severity.name())
}

fn path_name<S: Serializer>(path: &Path, out: S) -> Result<S::Ok, S::Error> {
    out.serialize_str(&path.to_string_lossy())
}
