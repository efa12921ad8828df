//! Pairs each entry protocol with the one of the same name in the old version.

use std::collections::BTreeMap;

use mpst_analysis::System;

use super::sides::{File, Side};
use super::versions::Comparison;

pub(super) struct Change<'a> {
    /// The new file, unless the protocol is removed.
    pub(super) file: &'a File,
    pub(super) name: String,
    pub(super) kind: Kind,
}

pub(super) enum Kind {
    Added,
    Removed,
    Kept(Comparison),
}

impl Change<'_> {
    pub(super) fn is_none(&self) -> bool {
        matches!(&self.kind, Kind::Kept(comparison) if comparison.is_none())
    }

    pub(super) fn is_breaking(&self, allow_rolling: bool) -> bool {
        match &self.kind {
            Kind::Added => false,
            Kind::Removed => true,
            Kind::Kept(comparison) => comparison.is_breaking(allow_rolling),
        }
    }
}

struct Old<'a> {
    file: &'a File,
    system: System,
    is_asked: bool,
}

/// Each new protocol is paired with an old one of its name: the one in the same file, or else in a
/// file of the same name, or else the first that is still unpaired.
pub(super) fn changes<'a>(old: &'a Side, new: &'a Side) -> Vec<Change<'a>> {
    let mut olds = BTreeMap::<String, Vec<Old<'a>>>::new();
    for (files, is_asked) in [(&old.files, true), (&old.nearby, false)] {
        for (file, system) in protocols(files) {
            olds.entry(system.name.clone()).or_default().push(Old { file, system, is_asked });
        }
    }
    let mut news = Vec::from_iter(protocols(&new.files).map(|(file, system)| (file, system, None)));
    let likenesses: [fn(&File, &File) -> bool; 3] = [
        |old, new| old.key == new.key,
        |old, new| old.key.file_name() == new.key.file_name(),
        |_, _| true,
    ];
    for is_alike in likenesses {
        for (file, system, namesake) in news.iter_mut().filter(|(.., namesake)| namesake.is_none())
        {
            let Some(candidates) = olds.get_mut(&system.name) else { continue };
            let found = candidates.iter().position(|old| is_alike(old.file, file));
            *namesake = found.map(|index| candidates.remove(index));
        }
    }
    let kept = news.into_iter().map(|(file, system, namesake)| {
        let kind = namesake.map_or(Kind::Added, |old| {
            let (was, is) = (&old.file.checked.analysis, &file.checked.analysis);
            Kind::Kept(Comparison::new((was, &old.system), (is, &system)))
        });
        Change { file, name: system.name, kind }
    });
    let removed = olds.into_values().flatten().filter(|old| old.is_asked);
    kept.chain(removed.map(|old| Change {
        file: old.file,
        name: old.system.name,
        kind: Kind::Removed,
    }))
    .collect()
}

fn protocols(files: &[File]) -> impl Iterator<Item = (&File, System)> {
    files.iter().flat_map(|file| file.checked.analysis.all_projections().map(move |it| (file, it)))
}
