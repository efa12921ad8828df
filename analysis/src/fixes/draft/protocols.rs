//! The protocols of a draft: rewritten ones and new `aux` ones, with their names and roles.

use std::collections::BTreeSet;
use std::ops::{Index, IndexMut};

use rustc_hash::{FxHashMap, FxHashSet};

use super::statements::{Block, Call, Kind, Line, all_statements};
use super::{Sharing, Task};
use crate::fixes::new_names::{NewNames, capitalised};
use crate::fixes::origins::Mention;
use crate::graph::RoleId;
use crate::resolve::ProtocolId;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct UnitId(usize);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// It takes the place of the protocol that it was loaded from.
    InPlace,
    /// A version of a protocol for one call. It may also go on with what followed that call.
    Version { goes_on: bool },
    /// Statements that were moved out, or are new.
    Part,
}

#[derive(Clone)]
pub(super) struct Unit {
    pub(super) name: String,
    pub(super) origin: Origin,
    /// The instance whose names for roles and parameters it uses.
    pub(super) instance: u32,
    pub(super) body: Block,
    /// One role for each declaration in its header. [`Units::settle`] works them out.
    pub(super) roles: Vec<RoleId>,
}

#[derive(Clone)]
pub(super) struct Units<'a> {
    pub(super) all: Vec<Unit>,
    new_names: NewNames<'a>,
}

impl<'a> Units<'a> {
    pub(super) fn new(new_names: NewNames<'a>) -> Self {
        Self { all: Vec::new(), new_names }
    }

    pub(super) fn add(
        &mut self,
        name: String,
        origin: Origin,
        instance: u32,
        body: Block,
    ) -> UnitId {
        self.all.push(Unit { name, origin, instance, body, roles: Vec::new() });
        UnitId(self.all.len() - 1)
    }

    pub(super) fn add_part(&mut self, stem: &str, instance: u32, lines: Vec<Line>) -> UnitId {
        let name = self.new_names.fresh(stem);
        self.add(name, Origin::Part, instance, Block::of(lines))
    }

    /// Works out each unit's roles, and which versions can replace their original.
    pub(super) fn settle(mut self, task: &Task<'_>) -> Option<Self> {
        let graph = task.graph;
        let used = self.used_roles(task)?;
        let mut unclaimed = replaceable(task, &self.all);
        let is_module = task.style.tree.module().is_some();
        for (unit, used) in self.all.iter_mut().zip(used) {
            let binding = &graph.instances[unit.instance as usize].binding;
            let header = task.origins.header(unit.instance);
            let declared = header.iter().copied();
            let declared =
                declared.filter(|role| unit.origin != Origin::Part || used.contains(role));
            let extra = used.iter().copied().filter(|role| !header.contains(role));
            unit.roles = declared.chain(extra).collect();
            let is_wider = unit.roles.len() > header.len();
            match unit.origin {
                Origin::InPlace if is_wider => return None,
                // Other files may call a module's protocol, so it must not gain roles or statements
                // at its end.
                Origin::Version { goes_on }
                    if !(is_module && (goes_on || is_wider))
                        && unclaimed.remove(&binding.protocol) =>
                {
                    unit.origin = Origin::InPlace;
                }
                Origin::Version { .. } => {
                    let first = graph.role_name(&task.analysis.program, unit.roles[0]);
                    unit.name =
                        self.new_names.fresh(&format!("{}For{}", unit.name, capitalised(first)));
                }
                Origin::InPlace | Origin::Part => {}
            }
        }
        Some(self)
    }

    /// The roles that each unit mentions or has to pass on. A family counts as its first member.
    fn used_roles(&self, task: &Task<'_>) -> Option<Vec<BTreeSet<RoleId>>> {
        let mut used = vec![BTreeSet::new(); self.all.len()];
        let mut callers = vec![Vec::new(); self.all.len()];
        for (index, unit) in self.all.iter().enumerate() {
            if unit.origin != Origin::Part {
                used[index].extend(task.origins.header(unit.instance));
            }
            let declared = |it: &Mention| task.origins.first_member(unit.instance, it.role);
            for statement in all_statements(&unit.body.lines) {
                match &statement.kind {
                    Kind::Do(callee) | Kind::Call(Call { unit: Some(callee), .. }) => {
                        callers[callee.0].push(index)
                    }
                    Kind::Message { roles, .. }
                    | Kind::If { survivors: roles, .. }
                    | Kind::Call(Call { roles, .. }) => {
                        used[index].extend(roles.iter().map(declared))
                    }
                    Kind::Choice { chooser, .. } => used[index].extend([declared(chooser)]),
                    Kind::Retry { .. }
                    | Kind::Rec { .. }
                    | Kind::Continue { .. }
                    | Kind::Group { .. } => {}
                }
            }
        }
        let mut pending: Vec<usize> = (0..self.all.len()).collect();
        while let Some(callee) = pending.pop() {
            for &caller in &callers[callee] {
                let declared = |&role| task.origins.first_member(self.all[caller].instance, role);
                let needed = BTreeSet::from_iter(used[callee].iter().map(declared));
                task.effort.spend(needed.len())?;
                if !needed.is_subset(&used[caller]) {
                    used[caller].extend(&needed);
                    pending.push(caller);
                }
            }
        }
        Some(used)
    }
}

/// The protocols of which every instance in the file is rewritten, so that none needs the original.
fn replaceable(task: &Task<'_>, units: &[Unit]) -> FxHashSet<ProtocolId> {
    let mut instances = FxHashMap::<ProtocolId, usize>::default();
    let graphs = task.analysis.entries.iter().map(|entry| &entry.graph);
    for instance in
        graphs.flat_map(|graph| &graph.instances).filter(|it| it.route.file == task.file)
    {
        *instances.entry(instance.binding.protocol).or_default() += 1;
    }
    for unit in units.iter().filter(|unit| matches!(unit.origin, Origin::Version { .. })) {
        let protocol = task.graph.instances[unit.instance as usize].binding.protocol;
        instances.entry(protocol).and_modify(|left| *left -= 1);
    }
    let is_free = |&(_, left): &(ProtocolId, usize)| left == 0 && task.sharing == Sharing::PerCall;
    instances.into_iter().filter(is_free).map(|(protocol, _)| protocol).collect()
}

impl Index<UnitId> for Units<'_> {
    type Output = Unit;

    fn index(&self, unit: UnitId) -> &Unit {
        &self.all[unit.0]
    }
}

impl IndexMut<UnitId> for Units<'_> {
    fn index_mut(&mut self, unit: UnitId) -> &mut Unit {
        &mut self.all[unit.0]
    }
}
