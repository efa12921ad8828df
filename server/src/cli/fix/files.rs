//! Fixes files in rounds, because a change to one may change the verdict on those that import it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use mpst_analysis::FileId;

use super::{Fixer, MAX_PASSES, Outcome, Remainder};
use crate::cli::terminal::Terminal;
use crate::cli::{Failure, diff, input, parallel};
use crate::workspace::{Revision, Workspace, WriteError, real_path, short_path};

struct File<'a> {
    path: &'a Path,
    real: PathBuf,
    passes_left: usize,
    /// From the text on disk to the latest one. Only a preview keeps it.
    preview: Option<Revision>,
    is_fixed: bool,
    /// `None` while the file is due for a look.
    remainder: Option<Remainder>,
    /// The real paths that the latest look rests on.
    looked_at: BTreeSet<PathBuf>,
}

enum Look {
    Done(Remainder),
    Fixable(Proposal),
}

struct Proposal {
    old: String,
    new: String,
    /// The size of the analysis in files. A file has more than those that it imports.
    modules: usize,
}

impl Fixer {
    pub(super) fn fix_files(
        &self,
        mut workspace: Workspace,
        paths: &[PathBuf],
        terminal: &Terminal,
    ) -> Result<Outcome, Failure> {
        let mut outcome = Outcome { is_preview: self.is_preview, ..Outcome::default() };
        let mut files: Vec<File<'_>> = paths.iter().map(|path| File::new(path)).collect();
        while files.iter().any(|file| file.remainder.is_none()) {
            let mut changed = BTreeSet::new();
            for (index, proposal) in self.look_at_all(&workspace, &mut files)? {
                let file = &mut files[index];
                // Its fix was checked against an import that has changed since: it waits a round.
                if !file.looked_at.is_disjoint(&changed) {
                    continue;
                }
                match self.apply(&mut workspace, file, proposal) {
                    Ok(()) => {
                        file.passes_left -= 1;
                        file.is_fixed = true;
                        changed.insert(file.real.clone());
                    }
                    Err(why) => {
                        file.passes_left = 0;
                        outcome.refuse(file.path, &why);
                    }
                }
            }
            for file in files.iter_mut().filter(|file| !file.looked_at.is_disjoint(&changed)) {
                file.remainder = None;
            }
        }
        for file in files {
            if let Some(revision) = &file.preview {
                // `patch` does not follow links, so the diff names the target.
                let name = short_path(&file.real);
                terminal.print(|out| diff::write(name, revision, terminal.stdout, out))?;
            }
            outcome.fixed += usize::from(file.is_fixed);
            file.remainder.into_iter().for_each(|remainder| outcome.keep(remainder));
        }
        Ok(outcome)
    }

    /// Looks at the files that are due. Returns the fixable ones by index, imported files first.
    fn look_at_all(
        &self,
        workspace: &Workspace,
        files: &mut [File<'_>],
    ) -> Result<Vec<(usize, Proposal)>, Failure> {
        let due: Vec<_> =
            files.iter_mut().enumerate().filter(|(_, file)| file.remainder.is_none()).collect();
        let looks =
            parallel::map(&due, |(_, file)| file.path, |(_, file)| self.look_at(workspace, file));
        let mut proposals = Vec::new();
        for ((index, file), (look, looked_at)) in due.into_iter().zip(Failure::all(looks)?) {
            file.looked_at = looked_at;
            match look {
                Look::Done(remainder) => file.remainder = Some(remainder),
                Look::Fixable(proposal) => proposals.push((index, proposal)),
            }
        }
        proposals.sort_by_key(|(_, proposal)| proposal.modules);
        Ok(proposals)
    }

    fn look_at(
        &self,
        workspace: &Workspace,
        file: &File<'_>,
    ) -> Result<(Look, BTreeSet<PathBuf>), Failure> {
        let checked = input::check(workspace, file.path)?;
        let may_change = file.passes_left > 0;
        let look = match may_change.then(|| self.fixed_text(&checked)).flatten() {
            Some(new) => {
                let old = checked.text(FileId::ROOT).to_owned();
                Look::Fixable(Proposal { old, new, modules: checked.analysis.sources().count() })
            }
            None => Look::Done(self.remainder(&checked, file.path, may_change)),
        };
        Ok((look, checked.looked_at))
    }

    fn apply(
        &self,
        workspace: &mut Workspace,
        file: &mut File<'_>,
        Proposal { old, new, .. }: Proposal,
    ) -> Result<(), WriteError> {
        let on_disk = file.preview.as_ref().map_or(&old, |earlier| &earlier.old.text);
        let revision = Revision::of_file(&file.real, on_disk, new)?;
        if !self.is_preview {
            return workspace.write(&file.real, &revision);
        }
        workspace.set_overlay(&file.real, revision.new.text.clone());
        file.preview = Some(revision);
        Ok(())
    }
}

impl<'a> File<'a> {
    fn new(path: &'a Path) -> Self {
        Self {
            path,
            real: real_path(path),
            passes_left: MAX_PASSES,
            preview: None,
            is_fixed: false,
            remainder: None,
            looked_at: BTreeSet::new(),
        }
    }
}
