//! Finds the members of each family.

use std::collections::BTreeMap;

use mpst_syntax::ast::{StatementKind, Term};

use super::environment::{Bindings, values};
use super::template::Template;
use super::unroll::Unrolled;
use crate::Location;
use crate::limits::{Limit, Meter};
use crate::resolve::body::RoleSlot;
use crate::resolve::roles::{Member, Role};
use crate::resolve::scope::duplicate;

/// The cost of one member, in the units of [`Limit::Expansion`].
const MEMBER_COST: usize = 16;

/// The roles that one name stands for.
#[derive(Default)]
pub(super) struct Family {
    /// For each index, the declaration that it comes from. `None` for a plain role.
    pub(super) members: Option<BTreeMap<i64, usize>>,
    /// Whether the header gives its indices. Otherwise it has those that are used.
    pub(super) is_declared: bool,
}

/// The roles of one protocol at one size.
pub(super) struct Members {
    /// By the position of each family's first declaration.
    pub(super) families: Vec<Family>,
    pub(super) roles: Vec<Role>,
    /// For each declaration, the indices and slots of its roles.
    pub(super) declared: Vec<Vec<(Option<i64>, RoleSlot)>>,
}

/// The members of each of `protocols`, which are sorted and hold all that they call.
pub(super) fn find(protocols: &mut [Unrolled<'_>], meter: &Meter) -> Result<Vec<Members>, Limit> {
    let mut families = protocols.iter_mut().map(own_families).collect::<Result<Vec<_>, _>>()?;
    while add_passed_members(protocols, &mut families, meter)? {}
    let number = |(it, families): (&Unrolled<'_>, _)| number(it.environment.template, families);
    Ok(protocols.iter().zip(families).map(number).collect())
}

fn own_families(unrolled: &mut Unrolled<'_>) -> Result<Vec<Family>, Limit> {
    let own = unrolled.own()?;
    let environment = &mut unrolled.environment;
    let (template, meter) = (environment.template, environment.meter);
    let roles = &template.definition.roles;
    let mut families = Vec::from_iter(roles.iter().map(|_| Family::default()));
    for family in template.protocol.indices.iter().filter_map(|it| template.family_named(it.role)) {
        families[family].members = Some(BTreeMap::new());
    }
    for (slot, role) in roles.iter().enumerate() {
        let Some(index) = template.protocol.index_of(role.name_span) else { continue };
        let range = environment.range(&index.range, Bindings::default())?.unwrap_or_default();
        meter.spend(Limit::Expansion, range.1.saturating_mul(MEMBER_COST + role.name.len() / 8))?;
        let family = &mut families[template.family_at(slot)];
        family.is_declared = true;
        for value in values(range) {
            let first = *family.members.get_or_insert_default().entry(value).or_insert(slot);
            if first != slot {
                let at = Location { file: template.definition.file, span: index.span };
                let fault = duplicate(&member_name(role, value), at, roles[first].name_span);
                environment.report(fault, Bindings::default());
            }
        }
    }
    let lowest = lowest_index(template);
    for mention in unrolled.mentions.iter().chain(&own) {
        let Some(range) = mention.indices else { continue };
        meter.spend(Limit::Expansion, range.1 / 2)?;
        let used = values(range).filter(|&value| value >= lowest);
        families[mention.family].extend(used, mention.family, meter)?;
    }
    Ok(families)
}

/// A family that is not declared counts from 1, as in Scribble-Go, unless the text counts from 0.
fn lowest_index(template: &Template<'_>) -> i64 {
    let is_zero =
        |terms: &[Term]| matches!(terms, [Term::Number(digits)] if &template.tree[*digits] == "0");
    let statements = template.tree.statements(template.protocol.body);
    let loops = statements.flat_map(|statement| match &statement.kind {
        StatementKind::Choice(choice) => choice.form.ranges(),
        _ => &[],
    });
    let mut ranges = template.protocol.indices.iter().map(|index| &index.range).chain(loops);
    i64::from(!ranges.any(|range| is_zero(&range.first.terms)))
}

impl Family {
    /// Adds to a family that is not declared, and says whether that changed it.
    fn extend(
        &mut self,
        indices: impl Iterator<Item = i64>,
        slot: usize,
        meter: &Meter,
    ) -> Result<bool, Limit> {
        if self.is_declared {
            return Ok(false);
        }
        let mut has_changed = self.members.is_none();
        let members = self.members.get_or_insert_default();
        for index in indices {
            if members.insert(index, slot).is_none() {
                meter.spend(Limit::Expansion, MEMBER_COST)?;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }
}

/// A family that is passed whole also has the members that its callee uses. True if any was new.
fn add_passed_members(
    protocols: &[Unrolled<'_>],
    families: &mut [Vec<Family>],
    meter: &Meter,
) -> Result<bool, Limit> {
    let mut has_changed = false;
    for (caller, unrolled) in protocols.iter().enumerate() {
        for call in unrolled.body.calls() {
            let callee = protocols.partition_point(|it| it.environment.template.id < call.callee);
            for (parameter, &(mention, _)) in unrolled.body.passed.roles(call).iter().enumerate() {
                let mention = unrolled.mentions[mention as usize];
                let family = protocols[callee].environment.template.family_at(parameter);
                let members =
                    families[callee][family].members.as_ref().filter(|_| mention.indices.is_none());
                meter.spend(Limit::Expansion, 1 + members.map_or(0, BTreeMap::len))?;
                let Some(indices) = members.map(|it| Vec::from_iter(it.keys().copied())) else {
                    continue;
                };
                // A plain role may be passed for a declared family of one member, and must not
                // become a family because of that.
                if !families[callee][family].is_declared
                    || families[caller][mention.family].members.is_some()
                {
                    has_changed |= families[caller][mention.family].extend(
                        indices.into_iter(),
                        mention.family,
                        meter,
                    )?;
                }
            }
        }
    }
    Ok(has_changed)
}

/// Gives each role its slot, in the order of the header.
fn number(template: &Template<'_>, families: Vec<Family>) -> Members {
    let written = &template.definition.roles;
    let mut indices = vec![Vec::new(); written.len()];
    for (&index, &slot) in families.iter().flat_map(|it| &it.members).flatten() {
        indices[slot].push(Some(index));
    }
    let (mut roles, mut declared) = (Vec::new(), Vec::new());
    for (slot, (role, mut indices)) in written.iter().zip(indices).enumerate() {
        if families[template.family_at(slot)].members.is_none() {
            indices.push(None);
        }
        declared.push(indices.iter().copied().zip(roles.len() as RoleSlot..).collect());
        roles.extend(indices.into_iter().map(|index| match index {
            Some(index) => Role {
                name: member_name(role, index).into(),
                member: Some(Member { family: role.name.to_string(), index }),
                ..*role
            },
            None => role.clone(),
        }));
    }
    Members { families, roles, declared }
}

pub(super) fn member_name(family: &Role, index: i64) -> String {
    format!("{}[{index}]", family.name)
}

impl Members {
    /// The slot of one member.
    pub(super) fn slot(&self, family: usize, index: i64) -> Option<RoleSlot> {
        let declared = &self.declared[*self.families[family].members.as_ref()?.get(&index)?];
        Some(declared[declared.partition_point(|&(other, _)| other < Some(index))].1)
    }
}
