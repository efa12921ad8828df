//! Fixes files in rounds, because a change to one may change the verdict on those that import it.
//!
//! In a round, files are inspected in parallel while nothing changes. Their fixes are then applied
//! one by one in a fixed order, so the result does not depend on timing.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use mpst_workspace::{Disk, FileSystem, Workspace, short_path};

use super::other_files::Scope;
use super::proposal::{Change, Proposal};
use super::summary::Summary;
use super::{FixResults, Fixer, MAX_PASSES, Unfixed};
use crate::cli::terminal::Terminal;
use crate::cli::{Failure, diff, input, parallel};
use crate::disk::{Rewrite, WriteError};

struct Run<'a> {
    fixer: &'a Fixer,
    workspace: Workspace,
    scope: Scope<'a>,
    files: Vec<File<'a>>,
    /// The index in `files` for each real path.
    indices: HashMap<PathBuf, usize>,
    results: FixResults,
}

struct File<'a> {
    path: &'a Path,
    real: PathBuf,
    passes_left: usize,
    /// From the text on disk to the latest one. Only a preview keeps it.
    preview: Option<Rewrite>,
    /// `None` until the file is changed.
    summary: Option<Summary>,
    /// `None` while the file is waiting to be inspected.
    unfixed: Option<Unfixed>,
    dependencies: Dependencies,
}

/// The real paths that an inspection read.
#[derive(Default)]
struct Dependencies {
    /// Those of the file's own analysis.
    own: BTreeSet<PathBuf>,
    /// Those of the files that its fixes were tried against.
    others: BTreeSet<PathBuf>,
}

enum Inspection {
    Done(Unfixed),
    Fixable(Proposal),
}

/// The index of a file that could not be changed, and why.
type Unwritten = (usize, WriteError);

impl Fixer {
    pub(super) fn fix_files(
        &self,
        workspace: Workspace,
        paths: &[PathBuf],
        terminal: &Terminal,
    ) -> Result<FixResults, Failure> {
        let files: Vec<File<'_>> = paths.iter().map(|path| File::new(path)).collect();
        let indices = files.iter().map(|file| file.real.clone()).zip(0..).collect();
        let results = FixResults { is_preview: self.is_preview, ..FixResults::default() };
        let scope = Scope::new(paths);
        let mut run = Run { fixer: self, workspace, scope, files, indices, results };
        while run.files.iter().any(|file| file.unfixed.is_none()) {
            run.round()?;
        }
        run.finish(terminal)
    }
}

impl Run<'_> {
    fn round(&mut self) -> Result<(), Failure> {
        let mut changed = BTreeSet::new();
        for (index, mut proposal) in self.inspect_waiting()? {
            let dependencies = &self.files[index].dependencies;
            // Its fix was checked against an import that has changed since: it waits a round.
            if !dependencies.own.is_disjoint(&changed) {
                continue;
            }
            // Only a file that depends on this one has changed. Inspecting it again now, and not
            // in the next round, lets all the modules of one importer be fixed in one round.
            if !dependencies.others.is_disjoint(&changed) {
                let inspection = self.inspect(&self.files[index])?;
                let Some(fresh) = self.files[index].take(inspection) else { continue };
                proposal = fresh;
            }
            match self.apply(&proposal.changes) {
                Ok(()) => {
                    self.record(index, &proposal);
                    changed.extend(proposal.changes.into_iter().map(|change| change.real));
                }
                Err((culprit, why)) => {
                    let file = &mut self.files[culprit];
                    file.passes_left = 0;
                    self.scope.forbid_edits(&file.real);
                    self.results.refuse(file.path, &why);
                }
            }
        }
        for file in &mut self.files {
            if !(file.dependencies.own.is_disjoint(&changed)
                && file.dependencies.others.is_disjoint(&changed))
            {
                file.unfixed = None;
            }
        }
        Ok(())
    }

    /// Inspects the files that are waiting. Returns the fixable ones by index, imported files first.
    fn inspect_waiting(&mut self) -> Result<Vec<(usize, Proposal)>, Failure> {
        let due = self.files.iter().enumerate().filter(|(_, file)| file.unfixed.is_none());
        let (indices, due): (Vec<usize>, Vec<&File<'_>>) = due.unzip();
        let inspections =
            Failure::all(parallel::map(&due, |file| file.path, |file| self.inspect(file)))?;
        let take =
            |(index, inspection): (usize, _)| Some((index, self.files[index].take(inspection)?));
        let mut proposals: Vec<_> = indices.into_iter().zip(inspections).filter_map(take).collect();
        proposals.sort_by_key(|(_, proposal)| proposal.modules);
        Ok(proposals)
    }

    fn inspect(&self, file: &File<'_>) -> Result<(Inspection, Dependencies), Failure> {
        let checked = input::check(&self.workspace, file.path)?;
        let others = self.scope.around(&checked, &self.workspace);
        let report = (file.passes_left > 0).then(|| self.fixer.fixes(&checked, &others));
        let inspection = match report {
            Some(report) if super::has_edits(&report) => {
                Inspection::Fixable(Proposal::new(&checked, report))
            }
            last => {
                Inspection::Done(self.fixer.unfixed(&checked, file.path, last.as_ref(), &others))
            }
        };
        let others = others.into_looked_at();
        Ok((inspection, Dependencies { own: checked.looked_at, others }))
    }

    /// Makes all of the `changes`, or none.
    fn apply(&mut self, changes: &[Change]) -> Result<(), Unwritten> {
        let revise = |Change { real, old, new }: &Change| {
            let index = self.indices[real];
            let on_disk = self.files[index].preview.as_ref().map_or(old, |it| &it.old.text);
            let rewrite = Rewrite::of_file(real, on_disk, new.clone());
            rewrite.map(|rewrite| (index, rewrite)).map_err(|why| (index, why))
        };
        let rewrites = changes.iter().map(revise).collect::<Result<Vec<_>, _>>()?;
        if !self.fixer.is_preview {
            return self.write(rewrites);
        }
        for (index, rewrite) in rewrites {
            self.workspace.set_overlay(&self.files[index].real, rewrite.new.text.clone());
            self.files[index].preview = Some(rewrite);
        }
        Ok(())
    }

    /// If one write fails, those before it are undone.
    fn write(&mut self, rewrites: Vec<(usize, Rewrite)>) -> Result<(), Unwritten> {
        let mut undo: Vec<(usize, Rewrite)> = Vec::new();
        for (index, rewrite) in rewrites {
            if let Err(why) = rewrite.save(&self.workspace, &self.files[index].real) {
                for (written, back) in undo {
                    let file = &mut self.files[written];
                    if let Err(why) = back.save(&self.workspace, &file.real) {
                        file.unfixed = None;
                        self.results.fail(format!(
                            "`{}` could not be restored after the fix failed in another file: {why}",
                            file.path.display()
                        ));
                    }
                }
                return Err((index, why));
            }
            undo.push((index, Rewrite { old: rewrite.new, new: rewrite.old }));
        }
        Ok(())
    }

    /// Notes that the `proposal` of the file at `index` was carried out.
    fn record(&mut self, index: usize, proposal: &Proposal) {
        self.files[index].passes_left -= 1;
        let proposer = self.files[index].path;
        for (position, Change { real, old, new }) in proposal.changes.iter().enumerate() {
            let file = &mut self.files[self.indices[real]];
            let summary = file.summary.get_or_insert_with(|| Summary::new(old));
            summary.note_text(new);
            // A report does not say which file a method was used in, so only one file lists it.
            if position == 0 {
                summary.note_fixes(&proposal.report);
            }
            if file.path != proposer {
                summary.note_importer(proposer);
            }
            self.scope.note_change(&self.workspace, file.path);
        }
    }

    fn finish(mut self, terminal: &Terminal) -> Result<FixResults, Failure> {
        for file in self.files {
            if let Some(rewrite) = &file.preview {
                // `patch` does not follow links, so the diff names the target.
                let name = short_path(&file.real);
                terminal.print(|out| diff::write(name, rewrite, terminal.stdout, out))?;
            }
            if let Some(summary) = &file.summary {
                self.results.note_fixed(file.path, summary, terminal.stderr);
            }
            file.unfixed.into_iter().for_each(|unfixed| self.results.keep(unfixed));
        }
        Ok(self.results)
    }
}

impl<'a> File<'a> {
    fn new(path: &'a Path) -> Self {
        Self {
            path,
            real: Disk.real_path(path),
            passes_left: MAX_PASSES,
            preview: None,
            summary: None,
            unfixed: None,
            dependencies: Dependencies::default(),
        }
    }

    /// Keeps what an inspection found, and hands on its fixes.
    fn take(&mut self, (inspection, dependencies): (Inspection, Dependencies)) -> Option<Proposal> {
        self.dependencies = dependencies;
        match inspection {
            Inspection::Done(unfixed) => {
                self.unfixed = Some(unfixed);
                None
            }
            Inspection::Fixable(proposal) => Some(proposal),
        }
    }
}
