//! The fixes of one file as new texts, which outlive its analysis.

use std::iter;
use std::path::PathBuf;

use mpst_analysis::{Edit, FileId, FixReport, apply_edits};
use mpst_workspace::Checked;

pub(super) struct Proposal {
    /// The change to the file itself comes first, if there is one.
    pub(super) changes: Vec<Change>,
    pub(super) report: FixReport,
    /// How many files the analysis read. Sorting by this puts a file after those that it imports.
    pub(super) modules: usize,
}

pub(super) struct Change {
    pub(super) real: PathBuf,
    pub(super) old: String,
    pub(super) new: String,
}

impl Proposal {
    pub(super) fn new(checked: &Checked, report: FixReport) -> Self {
        let change = |(file, edits): (FileId, &Vec<Edit>)| Change {
            real: checked.path(file).expect("only files on disk are edited").to_owned(),
            old: checked.text(file).to_owned(),
            new: apply_edits(checked.text(file), edits),
        };
        let imported = report.imported_edits.iter().map(|it| (it.file, &it.edits));
        let all = iter::once((FileId::ROOT, &report.edits)).chain(imported);
        let changes = all.filter(|(_, edits)| !edits.is_empty()).map(change).collect();
        Self { changes, report, modules: checked.analysis.sources().count() }
    }
}
