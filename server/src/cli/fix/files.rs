//! Fixes files in rounds, because a change to one may change the verdict on those that import it.
//!
//! In a round, files are looked at side by side while nothing changes. Their fixes are then applied
//! one by one in a fixed order, so the result does not depend on timing.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::account::Account;
use super::others::Scope;
use super::proposal::{Change, Proposal};
use super::{Fixer, MAX_PASSES, Outcome, Remainder};
use crate::cli::terminal::Terminal;
use crate::cli::{Failure, diff, input, parallel};
use crate::workspace::{Revision, Workspace, WriteError, real_path, short_path};

struct Run<'a> {
    fixer: &'a Fixer,
    workspace: Workspace,
    scope: Scope<'a>,
    files: Vec<File<'a>>,
    /// Of `files`, by real path.
    indices: HashMap<PathBuf, usize>,
    outcome: Outcome,
}

struct File<'a> {
    path: &'a Path,
    real: PathBuf,
    passes_left: usize,
    /// From the text on disk to the latest one. Only a preview keeps it.
    preview: Option<Revision>,
    /// `None` until the file is changed.
    account: Option<Account>,
    /// `None` while the file is due for a look.
    remainder: Option<Remainder>,
    basis: Basis,
}

/// The real paths that a look rests on.
#[derive(Default)]
struct Basis {
    /// Those of the file's own analysis.
    own: BTreeSet<PathBuf>,
    /// Those of the files that its fixes were tried against.
    others: BTreeSet<PathBuf>,
}

enum Look {
    Done(Remainder),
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
    ) -> Result<Outcome, Failure> {
        let files: Vec<File<'_>> = paths.iter().map(|path| File::new(path)).collect();
        let indices = files.iter().map(|file| file.real.clone()).zip(0..).collect();
        let outcome = Outcome { is_preview: self.is_preview, ..Outcome::default() };
        let scope = Scope::new(paths);
        let mut run = Run { fixer: self, workspace, scope, files, indices, outcome };
        while run.files.iter().any(|file| file.remainder.is_none()) {
            run.round()?;
        }
        run.finish(terminal)
    }
}

impl Run<'_> {
    fn round(&mut self) -> Result<(), Failure> {
        let mut changed = BTreeSet::new();
        for (index, mut proposal) in self.look_at_all()? {
            let basis = &self.files[index].basis;
            // Its fix was checked against an import that has changed since: it waits a round.
            if !basis.own.is_disjoint(&changed) {
                continue;
            }
            // If these waited too, the modules of one importer would take a round each.
            if !basis.others.is_disjoint(&changed) {
                let look = self.look_at(&self.files[index])?;
                let Some(fresh) = self.files[index].take(look) else { continue };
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
                    self.outcome.refuse(file.path, &why);
                }
            }
        }
        for file in &mut self.files {
            if !(file.basis.own.is_disjoint(&changed) && file.basis.others.is_disjoint(&changed)) {
                file.remainder = None;
            }
        }
        Ok(())
    }

    /// Looks at the files that are due. Returns the fixable ones by index, imported files first.
    fn look_at_all(&mut self) -> Result<Vec<(usize, Proposal)>, Failure> {
        let due = self.files.iter().enumerate().filter(|(_, file)| file.remainder.is_none());
        let (indices, due): (Vec<usize>, Vec<&File<'_>>) = due.unzip();
        let looks = Failure::all(parallel::map(&due, |file| file.path, |file| self.look_at(file)))?;
        let take = |(index, look): (usize, _)| Some((index, self.files[index].take(look)?));
        let mut proposals: Vec<_> = indices.into_iter().zip(looks).filter_map(take).collect();
        proposals.sort_by_key(|(_, proposal)| proposal.modules);
        Ok(proposals)
    }

    fn look_at(&self, file: &File<'_>) -> Result<(Look, Basis), Failure> {
        let checked = input::check(&self.workspace, file.path)?;
        let others = self.scope.around(&checked, &self.workspace);
        let report = (file.passes_left > 0).then(|| self.fixer.fixes(&checked, &others));
        let look = match report {
            Some(report) if super::has_edits(&report) => {
                Look::Fixable(Proposal::new(&checked, report))
            }
            last => Look::Done(self.fixer.remainder(&checked, file.path, last.as_ref(), &others)),
        };
        let others = others.into_looked_at();
        Ok((look, Basis { own: checked.looked_at, others }))
    }

    /// Makes all of the `changes`, or none.
    fn apply(&mut self, changes: &[Change]) -> Result<(), Unwritten> {
        let revise = |Change { real, old, new }: &Change| {
            let index = self.indices[real];
            let on_disk = self.files[index].preview.as_ref().map_or(old, |it| &it.old.text);
            let revision = Revision::of_file(real, on_disk, new.clone());
            revision.map(|revision| (index, revision)).map_err(|why| (index, why))
        };
        let revisions = changes.iter().map(revise).collect::<Result<Vec<_>, _>>()?;
        if !self.fixer.is_preview {
            return self.write(revisions);
        }
        for (index, revision) in revisions {
            self.workspace.set_overlay(&self.files[index].real, revision.new.text.clone());
            self.files[index].preview = Some(revision);
        }
        Ok(())
    }

    /// If one write fails, those before it are undone.
    fn write(&mut self, revisions: Vec<(usize, Revision)>) -> Result<(), Unwritten> {
        let mut undo: Vec<(usize, Revision)> = Vec::new();
        for (index, revision) in revisions {
            if let Err(why) = self.workspace.write(&self.files[index].real, &revision) {
                for (written, back) in undo {
                    let file = &mut self.files[written];
                    if let Err(why) = self.workspace.write(&file.real, &back) {
                        file.remainder = None;
                        self.outcome.fail(format!(
                            "`{}` keeps its part of a fix that failed in another file: {why}",
                            file.path.display()
                        ));
                    }
                }
                return Err((index, why));
            }
            undo.push((index, Revision { old: revision.new, new: revision.old }));
        }
        Ok(())
    }

    /// Notes that the `proposal` of the file at `index` was carried out.
    fn record(&mut self, index: usize, proposal: &Proposal) {
        self.files[index].passes_left -= 1;
        let proposer = self.files[index].path;
        for (position, Change { real, old, new }) in proposal.changes.iter().enumerate() {
            let file = &mut self.files[self.indices[real]];
            let account = file.account.get_or_insert_with(|| Account::new(old));
            account.note_text(new);
            // A report does not say which file a method was used in, so it is told once.
            if position == 0 {
                account.note_fixes(&proposal.report);
            }
            if file.path != proposer {
                account.note_importer(proposer);
            }
            self.scope.note_change(&self.workspace, file.path);
        }
    }

    fn finish(mut self, terminal: &Terminal) -> Result<Outcome, Failure> {
        for file in self.files {
            if let Some(revision) = &file.preview {
                // `patch` does not follow links, so the diff names the target.
                let name = short_path(&file.real);
                terminal.print(|out| diff::write(name, revision, terminal.stdout, out))?;
            }
            if let Some(account) = &file.account {
                self.outcome.note_fixed(file.path, account, terminal.stderr);
            }
            file.remainder.into_iter().for_each(|remainder| self.outcome.keep(remainder));
        }
        Ok(self.outcome)
    }
}

impl<'a> File<'a> {
    fn new(path: &'a Path) -> Self {
        Self {
            path,
            real: real_path(path),
            passes_left: MAX_PASSES,
            preview: None,
            account: None,
            remainder: None,
            basis: Basis::default(),
        }
    }

    /// Keeps what a look found, and hands on its fixes.
    fn take(&mut self, (look, basis): (Look, Basis)) -> Option<Proposal> {
        self.basis = basis;
        match look {
            Look::Done(remainder) => {
                self.remainder = Some(remainder);
                None
            }
            Look::Fixable(proposal) => Some(proposal),
        }
    }
}
