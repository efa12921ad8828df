//! Remembers which version of a protocol each of the user's files was written for.
//!
//! Usually that is the version whose generated code is about to be replaced. Once a file no longer
//! fits, that code would be lost, so a copy is kept in a *reminder* beside the file: `shop.rs` gets
//! `shop.rs.outdated`. The reminder stays until the file fits again, or the user deletes it.
//!
//! A reminder also holds a hash of the file. If the file is edited later, it may have been adapted
//! to any version, so from then on we cannot tell whether it fits.

use std::collections::BTreeMap;
use std::hash::Hasher;
use std::path::{Path, PathBuf};

use fnv::FnvHasher;
use mpst_codegen::ProjectFile;

use super::generated::text_at;

const SUFFIX: &str = ".outdated";
const NOTICE: &str = "The file beside this one was written for the generated code below. Delete \
                      this once you have adapted it, and mpst-lsp will stop saying that it does not fit.";

/// Whether a file of the user's works with the newly generated code.
pub(super) enum Fit<'a> {
    Fits,
    /// It does not, for this reason.
    Outdated(&'a str),
    /// It was outdated once, and has been edited since.
    Unknown,
}

pub(super) struct Reminders {
    /// The generator's files as they are on disk, concatenated.
    old: String,
    /// The same files as they will be.
    new: String,
    /// The parts of `old` that come from files that will change.
    replaced: String,
    /// The text of each reminder that is still needed.
    kept: BTreeMap<PathBuf, String>,
}

impl Reminders {
    /// `generated` has the new and the old text of each of the generator's files.
    pub(super) fn new(generated: Vec<(&str, String)>) -> Self {
        let (mut old, mut new, mut replaced) = <(String, String, String)>::default();
        for (next, text) in generated {
            let text = text.replace("\r\n", "\n");
            replaced += if text == next { "" } else { &text };
            old += &text;
            new += next;
        }
        Self { old, new, replaced, kept: BTreeMap::new() }
    }

    /// Judges the user's `existing` text of `file`, which is at `path`.
    pub(super) fn fit<'a>(
        &mut self,
        file: &'a ProjectFile,
        path: &Path,
        existing: &str,
    ) -> Fit<'a> {
        let reminder = read(&reminder_of(path));
        // Some reasons, such as a missing type, can be seen in the file itself, and need no reminder.
        let evident = file.misfit(existing, &self.new);
        if reminder.as_ref().is_some_and(|it| !it.starts_with(&heading(existing))) {
            self.keep(path);
            return evident.map_or(Fit::Unknown, Fit::Outdated);
        }
        let misfit = file.misfit(existing, reminder.as_ref().unwrap_or(&self.old));
        if misfit != evident {
            self.keep(path);
        }
        misfit.map_or(Fit::Fits, Fit::Outdated)
    }

    /// Remembers what the file at `path` was written for, if that is known.
    pub(super) fn keep(&mut self, path: &Path) {
        let (heading, path) = (heading(&text_at(path)), reminder_of(path));
        let is_new = path.symlink_metadata().is_err() && !self.replaced.is_empty();
        let text = read(&path).or_else(|| is_new.then(|| heading + &self.replaced));
        self.kept.extend(text.map(|text| (path, text)));
    }

    /// The reminders that are not on disk yet.
    pub(super) fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.kept.iter().filter(|(path, _)| !path.exists()).map(|(path, text)| (&**path, &**text))
    }

    /// Whether the file at `path` is a reminder that is no longer needed.
    pub(super) fn is_obsolete(&self, path: &Path) -> bool {
        path.to_string_lossy().ends_with(SUFFIX)
            && !self.kept.contains_key(path)
            && read(path).is_some()
    }
}

/// How a reminder begins that is made while the user's file holds `text`.
fn heading(text: &str) -> String {
    let mut hasher = FnvHasher::default();
    hasher.write(text.replace("\r\n", "\n").as_bytes());
    format!("{NOTICE}\nIts hash was {:016x}.\n\n", hasher.finish())
}

fn reminder_of(path: &Path) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(SUFFIX);
    name.into()
}

/// The text of the reminder at `path`. A file of the user's that has such a name is none.
fn read(path: &Path) -> Option<String> {
    Some(text_at(path).replace("\r\n", "\n")).filter(|text| text.starts_with(NOTICE))
}
