//! Pairs each entry protocol with the one of the same name in the old version.

use std::collections::{BTreeMap, HashSet};

use mpst_analysis::{Analysis, FileId, System};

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
    /// What it was in the old version could not be read.
    Unknown,
    Kept(Comparison),
}

impl Change<'_> {
    pub(super) fn is_none(&self) -> bool {
        matches!(&self.kind, Kind::Kept(comparison) if comparison.is_none())
    }

    /// Whether some size has no end, so that only a few values were compared.
    pub(super) fn is_sampled(&self) -> bool {
        matches!(&self.kind, Kind::Kept(comparison) if !comparison.sampled.is_empty())
    }

    pub(super) fn is_breaking(&self, allow_rolling: bool) -> bool {
        match &self.kind {
            Kind::Added | Kind::Unknown => false,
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
        let alone = if old.may_have_had(file, &system.name) { Kind::Unknown } else { Kind::Added };
        let kind = namesake.map_or(alone, |old| {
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

/// Each sibling of a system that is spread over a folder gives all of it, so only the first counts.
fn protocols(files: &[File]) -> impl Iterator<Item = (&File, System)> {
    let all =
        files.iter().flat_map(|file| systems(&file.checked.analysis).map(move |it| (file, it)));
    let mut seen = HashSet::new();
    all.filter(move |(file, system)| {
        !has_no_global(&file.checked.analysis, &system.name)
            || seen.insert((file.key.parent(), system.name.clone()))
    })
}

/// The projections of each global protocol, and each system of local ones that has no global one.
pub(super) fn systems(analysis: &Analysis) -> impl Iterator<Item = System> {
    let mut locals =
        analysis.source(FileId::ROOT).tree().protocols().filter(|it| it.local.is_some());
    let others = locals.next().map(|_| analysis.systems_with_timeouts()).into_iter().flatten();
    analysis
        .projections_with_timeouts()
        .chain(others.filter(|it| has_no_global(analysis, &it.name)))
}

fn has_no_global(analysis: &Analysis, name: &str) -> bool {
    let mut protocols = analysis.source_map(FileId::ROOT).protocols().iter();
    protocols.any(|it| it.system.as_deref() == Some(name) && it.global.is_none())
}
