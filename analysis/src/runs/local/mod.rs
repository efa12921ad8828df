//! Local protocols: each keeps to its global protocol, or forms a system with its siblings.

mod abridged;
mod conform;
mod explore;
mod members;
mod part;
mod reliability;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::diagnostics::Route;
use crate::graph::Context;
use crate::limits::Limit;
use crate::projection::{Entry, check_entry};
use crate::resolve::{ProtocolId, family};
use crate::{FileId, System, projection};
pub(crate) use explore::{Depth, Standalone, explore};
use part::Part;
pub(crate) use reliability::{Crashing, crashing_roles};

/// The systems that the local protocols of a file make.
#[derive(Default)]
pub(crate) struct Locals {
    /// The projections of a global protocol, with local protocols in the place of some.
    pub(crate) implemented: IndexMap<ProtocolId, System, FxBuildHasher>,
    pub(crate) standalone: Vec<Standalone>,
    /// The names of the sets that make no system.
    pub(crate) incomplete: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family<'a> {
    Of(ProtocolId),
    Named(&'a str),
}

/// Checks all but the runs of the standalone systems. `entries` are the file's global protocols.
pub(crate) fn check(context: &mut Context<'_>, entries: &[Entry]) -> Result<Locals, Limit> {
    let program = context.program;
    let mut families = IndexMap::<Family<'_>, Vec<ProtocolId>, FxBuildHasher>::default();
    for id in program.own_protocols() {
        let syntax = program.syntax(id);
        if syntax.local.is_some() && !syntax.is_aux {
            let named = Family::Named(family(program.tree(FileId::ROOT), syntax));
            let key = program[id].global.map_or(named, |(global, _)| Family::Of(global));
            families.entry(key).or_default().push(id);
        }
    }
    let mut locals = Locals::default();
    for (family, members) in families {
        if let Err(limit) = locals.add(context, entries, family, &members) {
            context.report_limit(members[0], limit)?;
            break;
        }
    }
    Ok(locals)
}

impl Locals {
    fn add(
        &mut self,
        context: &mut Context<'_>,
        entries: &[Entry],
        family: Family<'_>,
        members: &[ProtocolId],
    ) -> Result<(), Limit> {
        let parts = members.iter().filter_map(|&id| Part::new(context, id).transpose());
        let parts = parts.collect::<Result<Vec<Part>, Limit>>()?;
        match family {
            Family::Named(name) => {
                let whole = Some(parts).filter(|parts| parts.len() == members.len());
                match whole.map_or(Ok(None), |parts| members::assemble(context, name, parts))? {
                    Some(standalone) => self.standalone.push(standalone),
                    None => self.incomplete.push(name.to_owned()),
                }
            }
            Family::Of(global) => {
                if let Some(projections) = projections(context, entries, global, members[0])? {
                    let system = members::implement(context, global, projections, parts)?;
                    self.implemented.insert(global, system);
                }
            }
        }
        Ok(())
    }
}

/// The projections of `global`, if it has no error. One that is no entry is checked here.
fn projections(
    context: &mut Context<'_>,
    entries: &[Entry],
    global: ProtocolId,
    local: ProtocolId,
) -> Result<Option<System>, Limit> {
    let program = context.program;
    let checked_here;
    let entry = match entries.binary_search_by_key(&global, |entry| entry.graph.entry()) {
        Ok(index) => &entries[index],
        Err(_) if program[global].body.is_none() => return Ok(None),
        Err(_) => {
            let file = program[global].file;
            let call = program[local].global.filter(|_| file != FileId::ROOT).map(|(_, span)| span);
            checked_here = check_entry(context, global, Route { file, call })?;
            &checked_here
        }
    };
    let Entry { graph, projection, is_accepted, .. } = entry;
    if !is_accepted {
        return Ok(None);
    }
    let Context { names, meter, .. } = context;
    projection::pay_for_export(names, &projection.machines, meter)?;
    Ok(Some(projection::system(program, names, graph, &projection.machines)))
}
