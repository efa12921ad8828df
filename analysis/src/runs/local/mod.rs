//! Local protocols: each conforms to its global protocol, or forms a system with its siblings.

mod assemble;
mod explore;
mod protocol;
mod reliability;
mod siblings;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::FileId;
use crate::diagnostics::Route;
use crate::graph::{Context, crashes};
use crate::limits::Limit;
use crate::projection::{self, Entry, Session, check_entry};
use crate::resolve::{ProtocolId, Siblings, system_name};
pub(crate) use explore::{Depth, Standalone, explore};
use protocol::LocalProtocol;
pub(crate) use reliability::{Crashing, crashing_roles};
pub(crate) use siblings::downgrade_sibling_errors;

/// The systems that the local protocols of a file make.
#[derive(Default)]
pub(crate) struct Locals {
    /// For each global protocol, its projections, with the file's local protocols replacing those
    /// of their roles.
    pub(crate) implemented: IndexMap<ProtocolId, Session, FxBuildHasher>,
    /// Those of these global protocols that are not among the file's entries.
    pub(crate) other_globals: Vec<Entry>,
    pub(crate) standalone: Vec<Standalone>,
    /// The names of the local protocols that do not make up a whole system.
    pub(crate) incomplete: Vec<String>,
}

/// What local protocols that belong together share: a global protocol, or else a name.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum SystemKey<'a> {
    Global(ProtocolId),
    Named(&'a str),
}

/// Checks all but the runs of the standalone systems. `entries` are the file's global protocols.
pub(crate) fn check(context: &mut Context<'_>, entries: &[Entry]) -> Result<Locals, Limit> {
    let program = context.program;
    let mut systems = IndexMap::<SystemKey<'_>, Vec<ProtocolId>, FxBuildHasher>::default();
    for id in program.own_protocols() {
        let syntax = program.syntax(id);
        if syntax.local.is_some() && !syntax.is_aux && !program[id].is_for_another_size {
            let named = SystemKey::Named(system_name(program.tree(FileId::ROOT), syntax));
            let key = program[id].global.map_or(named, |(global, _)| SystemKey::Global(global));
            systems.entry(key).or_default().push(id);
        }
    }
    let mut locals = Locals::default();
    for (key, ids) in systems {
        if let Err(limit) = locals.add(context, entries, key, &ids) {
            context.report_limit(ids[0], limit)?;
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
        key: SystemKey<'_>,
        ids: &[ProtocolId],
    ) -> Result<(), Limit> {
        let (program, own) = (context.program, ids[0]);
        let ids = [ids, program[own].siblings.locals()].concat();
        let protocols = ids.iter().filter_map(|&id| {
            LocalProtocol::new(context, id, siblings::route(program, id, own)).transpose()
        });
        let protocols = protocols.collect::<Result<Vec<LocalProtocol>, Limit>>()?;
        match (key, &program[own].siblings) {
            (SystemKey::Named(name), found) => {
                if let &Siblings::Ambiguous(rivals) = found {
                    let fault = siblings::ambiguous(program, name, own, rivals);
                    context.reporter.add(Route::DIRECT, fault)?;
                }
                let whole = Some(protocols).filter(|protocols| protocols.len() == ids.len());
                match whole
                    .map_or(Ok(None), |protocols| assemble::standalone(context, name, protocols))?
                {
                    Some(standalone) => {
                        let fault = siblings::global_not_found(program, &ids);
                        fault.map_or(Ok(()), |it| context.reporter.add(Route::DIRECT, it))?;
                        self.standalone.push(standalone);
                    }
                    None => self.incomplete.push(name.to_owned()),
                }
            }
            (SystemKey::Global(global), _) => match self
                .projections(context, entries, global, own)?
            {
                Some(projections) => {
                    let session = assemble::with_global(context, global, projections, protocols)?;
                    self.implemented.insert(global, session);
                }
                None if program.has_siblings(own) => {
                    self.incomplete.push(program.name(global).to_owned())
                }
                None => {}
            },
        }
        Ok(())
    }

    /// The projections of `global`, if it has no error but for broken rules. If it is not among
    /// `entries`, it is checked here.
    fn projections(
        &mut self,
        context: &mut Context<'_>,
        entries: &[Entry],
        global: ProtocolId,
        local: ProtocolId,
    ) -> Result<Option<Session>, Limit> {
        let program = context.program;
        let entry = match entries.binary_search_by_key(&global, |entry| entry.graph.entry()) {
            Ok(index) => &entries[index],
            Err(_) if program[global].body.is_none() => return Ok(None),
            Err(_) => {
                let file = program[global].file;
                let call =
                    program[local].global.filter(|_| file != FileId::ROOT).map(|(_, span)| span);
                // A sibling's own `assume-reliable` comment applies, as it does when that file is
                // checked by itself.
                let (tree, own_assumption) = (program.tree(file), context.assumes_reliable);
                context.assumes_reliable |= program.has_siblings(local)
                    && program[file].source.directives().assume_reliable.is_some()
                    && crashes::is_classic(tree);
                let checked = check_entry(context, global, Route { file, call });
                context.assumes_reliable = own_assumption;
                self.other_globals.push(checked?);
                &self.other_globals[self.other_globals.len() - 1]
            }
        };
        let Entry { graph, projection, is_sound, .. } = entry;
        if !is_sound {
            return Ok(None);
        }
        // `Analysis::systems_with_timeouts` exports the result and cannot fail, so charge for that now.
        projection::pay_for_export(&context.names, &projection.machines, context.meter)?;
        Ok(Some(Session::new(program, graph, &projection.machines)))
    }
}
