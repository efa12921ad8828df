//! What a file offers to draw and to run.

use indexmap::{IndexMap, IndexSet};
use mpst_analysis::{Analysis, Code, Diagnostic, System};
use mpst_syntax::ast::Protocol;

use crate::{own_role, projections, root};

/// Each global protocol that runs by itself, and then each system of local ones, by name. One that
/// has errors has no system.
pub fn listed_with_timeouts(analysis: &Analysis) -> IndexMap<String, Option<System>> {
    let tree = root(analysis);
    let mut listed: IndexMap<String, Option<System>> =
        projections::entries(analysis).map(|name| (tree[name].to_owned(), None)).collect();
    for system in analysis.systems_with_timeouts() {
        listed.entry(system.name.clone()).or_default().get_or_insert(system);
    }
    listed
}

/// The protocols of the file that make up each system: the global one first, then the local ones.
pub fn members(analysis: &Analysis) -> IndexMap<&str, Vec<&Protocol>> {
    let mut members = IndexMap::<_, Vec<&Protocol>>::new();
    for (system, protocol) in analysis.system_members() {
        members.entry(system).or_default().push(protocol);
    }
    members.values_mut().for_each(|all| all.sort_by_key(|it| it.local.is_some()));
    members
}

/// The errors in the [`members`] of the system with this name. An `unsafe-system` is left out,
/// since it may need a long search.
pub fn errors<'a>(analysis: &'a Analysis, name: &str) -> impl Iterator<Item = &'a Diagnostic> {
    let members = members(analysis).swap_remove(name).unwrap_or_default();
    let errors = analysis.early_diagnostics().iter();
    let errors = errors.filter(|it| it.is_error() && it.code != Code::UnsafeSystem);
    errors.filter(move |error| members.iter().any(|it| it.span.contains(error.span)))
}

/// The names of the file's `aux` protocols, each once.
pub fn aux_names(analysis: &Analysis) -> IndexSet<&str> {
    let tree = root(analysis);
    tree.protocols().filter(|it| it.is_aux).filter_map(|it| Some(&tree[it.name?])).collect()
}

/// Whether [`projected_with_timeouts`] gives `role` the user's own local protocol, and no projection.
pub fn is_hand_written(analysis: &Analysis, name: &str, role: &str) -> bool {
    let members = members(analysis).swap_remove(name).unwrap_or_default();
    members.iter().all(|it| it.local.is_some())
        && members.iter().any(|it| own_role(root(analysis), it) == Some(role))
}

/// The roles as they are implemented: by the file's local protocols, where it has them.
pub fn implemented_with_timeouts(analysis: &Analysis, name: &str) -> Option<System> {
    analysis.systems_with_timeouts().find(|system| system.name == name)
}

/// The roles as the global protocol has them, or else as they are implemented.
pub fn projected_with_timeouts(analysis: &Analysis, name: &str) -> Option<System> {
    let projected = analysis.projections_with_timeouts().find(|system| system.name == name);
    projected.or_else(|| implemented_with_timeouts(analysis, name))
}

/// Like [`listed_with_timeouts`], for a caller that knows no time-outs. One that has them has no system.
pub fn listed(analysis: &Analysis) -> IndexMap<String, Option<System>> {
    let all = listed_with_timeouts(analysis).into_iter();
    all.map(|(name, system)| (name, without_timeouts(system))).collect()
}

/// Like [`implemented_with_timeouts`], for a caller that knows no time-outs.
pub fn implemented(analysis: &Analysis, name: &str) -> Option<System> {
    without_timeouts(implemented_with_timeouts(analysis, name))
}

/// Like [`projected_with_timeouts`], for a caller that knows no time-outs.
pub fn projected(analysis: &Analysis, name: &str) -> Option<System> {
    without_timeouts(projected_with_timeouts(analysis, name))
}

fn without_timeouts(system: Option<System>) -> Option<System> {
    system.filter(|system| !system.has_timeouts())
}
