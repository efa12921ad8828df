//! Decides which sizes are checked, for each group of protocols that call each other.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::one_size::FixedSizeLocals;
use super::samples::{warn_of_rival, warn_of_samples};
use super::sizes::{self, Failure, Size};
use super::template::{Template, needs_expansion};
use super::{expand_group, size_comment};
use crate::digraph::connected_components;
use crate::limits::{Limit, Meter};
use crate::resolve::{Program, ProtocolId, system_name};
use crate::{Diagnostic, FileId, Location, Sizes};

/// How many combinations are tried in search of the least that fits.
const MAX_TRIALS: usize = 400;
/// How much work that search may take. It uses all of this if there is a fault at every size.
const MAX_TRIAL_WORK: usize = Limit::Expansion.amount() / 16;

/// The sizes at which a file is checked. Round `n` takes the `n`th combination of each group, so
/// protocols that have nothing to do with each other do not multiply.
#[derive(Default)]
pub(crate) struct Plan {
    pub(super) groups: Vec<Group>,
    /// For each local protocol that is written for one size, the round in which it is checked.
    /// `None` if another size is pinned.
    pub(super) local_rounds: BTreeMap<ProtocolId, Option<usize>>,
    group_of: BTreeMap<ProtocolId, usize>,
    /// The sizes that have more values than are checked.
    open: BTreeSet<String>,
}

/// One of the sizes that a file depends on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CheckedSize {
    /// Its name. An imported constant with one value has its module's name before it.
    pub name: String,
    /// The values that are checked, from the least. There is at least one.
    pub values: Vec<i64>,
    /// Whether it may have any larger value too: its range has no end, or it is not declared.
    pub is_open: bool,
}

pub(super) struct Group {
    /// Sorted, so that the analysed file's own are first.
    pub(super) protocols: Vec<ProtocolId>,
    /// Empty if a constant has an error.
    pub(super) combinations: Vec<Sizes>,
    /// Whether the analysed file has one of the protocols.
    is_own: bool,
}

impl Plan {
    pub(crate) fn rounds(&self) -> usize {
        self.groups.iter().map(|group| group.combinations.len()).max().unwrap_or(1)
    }

    /// The sizes of a protocol in each round. There are none unless it is expanded.
    pub(crate) fn sizes(&self, id: ProtocolId) -> &[Sizes] {
        self.group_of.get(&id).map_or(&[], |&group| &self.groups[group].combinations)
    }

    /// Whether the first round has `sizes` wherever a protocol depends on one of them, and checks
    /// every local protocol.
    pub(crate) fn starts_with(&self, sizes: &Sizes) -> bool {
        let agrees = |first: &Sizes| {
            first.iter().all(|(name, value)| sizes.get(name).is_none_or(|it| it == value))
        };
        self.groups.iter().all(|group| group.combinations.first().is_some_and(agrees))
            && self.local_rounds.values().all(|&round| round == Some(0))
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.groups.is_empty()
    }

    pub(crate) fn checked_sizes(&self) -> Vec<CheckedSize> {
        let own = self.groups.iter().filter(|group| group.is_own);
        let mut values = BTreeMap::<&String, BTreeSet<i64>>::new();
        for (name, &value) in own.flat_map(|group| &group.combinations).flatten() {
            values.entry(name).or_default().insert(value);
        }
        let size = |(name, values): (&String, _)| CheckedSize {
            name: name.clone(),
            values: Vec::from_iter(values),
            is_open: self.open.contains(name),
        };
        values.into_iter().map(size).collect()
    }

    /// Also gives the faults of the sizes themselves, which are in the analysed file.
    pub(super) fn new(
        program: &Program,
        pinned: &Sizes,
        current: &mut Option<ProtocolId>,
    ) -> Result<(Self, Vec<Diagnostic>), Limit> {
        let (mut plan, mut faults, trials) = (Self::default(), Vec::new(), Meter::default());
        for protocols in groups(program) {
            let templates =
                Vec::from_iter(protocols.iter().filter_map(|&id| Template::new(program, id)));
            let sizes = sizes::find(program, &templates);
            let home = program.name_location(*current.insert(protocols[0]));
            let work = trials.left(Limit::Expansion).min(MAX_TRIAL_WORK);
            let search = Meter::capped(Limit::Expansion, work);
            let least = least_undeclared(program, &templates, &sizes, pinned, &search);
            trials.spend(Limit::Expansion, work - search.left(Limit::Expansion))?;
            let mut combinations =
                match sizes::combinations(program, &sizes, (pinned, &least), false) {
                    Ok(combinations) => combinations,
                    Err(Failure::Limit(limit)) => return Err(limit),
                    Err(Failure::Fault(file, fault)) => {
                        faults.push(in_own_file(*fault, file, home));
                        Vec::new()
                    }
                };
            let mut warnings = Vec::new();
            let locals = FixedSizeLocals::new(&templates, &sizes, &mut warnings);
            // If a constant has an error, no size comment can fit, so do not warn about them.
            faults.extend(warnings.into_iter().filter(|_| !combinations.is_empty()));
            locals.add_sizes(&mut combinations, pinned);
            plan.local_rounds.extend(locals.rounds(&combinations, &trials));
            let mut sampled = Vec::from_iter(sizes.iter().filter(|it| it.is_sampled(program)));
            plan.open.extend(sampled.iter().map(|size| size.key.clone()));
            sampled.retain(|size| !pinned.contains_key(&size.key) && !locals.are_all_there_is());
            // An `aux` protocol by itself is checked only for its names, at any size.
            if templates.iter().any(|it| !it.protocol.is_aux) {
                faults.extend(warn_of_samples(&templates, &sampled, &combinations, home));
                let free = sizes.iter().filter(|size| !pinned.contains_key(&size.key));
                let own = free.filter(|_| home.file == FileId::ROOT);
                faults.extend(own.filter_map(|size| warn_of_rival(program, size, home)));
            }
            plan.group_of.extend(protocols.iter().map(|&id| (id, plan.groups.len())));
            plan.groups.push(Group { protocols, combinations, is_own: home.file == FileId::ROOT });
        }
        // In a protocol that depends on no size, a size comment can only draw a warning.
        let directives = program[FileId::ROOT].source.directives();
        for id in program.own_protocols().filter(|id| !plan.group_of.contains_key(id)) {
            let comment = directives.size_comment(program.syntax(id));
            if let Some(local) = comment.and_then(|_| Template::new(program, id)) {
                size_comment::read(&local, &[], &mut faults);
            }
        }
        faults.sort_by_key(|fault| (fault.span, fault.code));
        faults.dedup_by_key(|fault| (fault.span, fault.code));
        Ok((plan, faults))
    }
}

/// The groups of protocols that are joined by calls or by forming a system, where at least one
/// needs expanding.
fn groups(program: &Program) -> Vec<Vec<ProtocolId>> {
    let ids = || (0..program.definitions.len() as u32).map(ProtocolId);
    let is_seed = |&id: &ProtocolId| {
        program[id].body.is_some()
            && needs_expansion(program.tree(program[id].file), program.syntax(id))
    };
    let seeds = Vec::from_iter(ids().filter(is_seed));
    if seeds.is_empty() {
        return Vec::new();
    }
    let mut pairs = Vec::new();
    let mut join = |one: ProtocolId, other: ProtocolId| pairs.push([one.index(), other.index()]);
    let mut systems = FxHashMap::default();
    for id in ids() {
        program[id].callees.iter().for_each(|&(callee, _)| join(id, callee));
        let syntax = program.syntax(id);
        if syntax.local.is_some() && !syntax.is_aux && program[id].body.is_some() {
            let name = system_name(program.tree(program[id].file), syntax);
            join(id, *systems.entry(name).or_insert(id));
        }
    }
    let component = connected_components(program.definitions.len(), pairs.into_iter());
    let mut groups =
        BTreeMap::from_iter(seeds.iter().map(|id| (component[id.index()], Vec::new())));
    for id in ids() {
        groups.entry(component[id.index()]).and_modify(|group| group.push(id));
    }
    let mut groups = Vec::from_iter(groups.into_values());
    groups.sort_unstable();
    groups
}

/// For the sizes that are not declared, the least values at which no index is out of range,
/// nobody sends to itself and no branch is empty. If there are none, those that come nearest.
fn least_undeclared(
    program: &Program,
    templates: &[Template<'_>],
    sizes: &[Size<'_>],
    pinned: &Sizes,
    meter: &Meter,
) -> Sizes {
    let free = sizes.iter().filter(|it| !it.is_declared() && !pinned.contains_key(&it.key));
    let ones = Sizes::from_iter(free.map(|size| (size.key.clone(), 1)));
    let misfits = |least: &Sizes| {
        let first = sizes::combinations(program, sizes, (pinned, least), true).ok()?.pop()?;
        let expanded = expand_group(templates, &first, meter).ok()?;
        Some(expanded.iter().map(|(_, it)| it.faults.len() + usize::from(it.is_too_small)).sum())
    };
    // Breadth first, so in the order of their sum.
    let mut candidates = IndexSet::from([ones.clone()]);
    let mut best = (usize::MAX, ones);
    for next in 0..MAX_TRIALS {
        let Some(least) = candidates.get_index(next).filter(|it| !it.is_empty()).cloned() else {
            break;
        };
        for key in least.keys().take(MAX_TRIALS.saturating_sub(candidates.len())) {
            let mut larger = least.clone();
            larger.entry(key.clone()).and_modify(|value| *value += 1);
            candidates.insert(larger);
        }
        match misfits(&least) {
            Some(0) => return least,
            Some(count) if count < best.0 => best = (count, least),
            _ => {}
        }
    }
    best.1
}

fn in_own_file(fault: Diagnostic, file: FileId, home: Location) -> Diagnostic {
    match file {
        FileId::ROOT => fault,
        _ => fault.moved_from(file, home.span, "this uses a size from that module"),
    }
}
