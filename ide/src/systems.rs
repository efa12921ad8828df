//! What a file offers to draw and to run.

use indexmap::IndexMap;
use mpst_analysis::{Analysis, System};

use crate::{projections, root};

/// Each global protocol that runs by itself, and then each system of local ones, by name. One that
/// has errors has no system.
pub fn listed(analysis: &Analysis) -> IndexMap<String, Option<System>> {
    let tree = root(analysis);
    let mut listed: IndexMap<String, Option<System>> =
        projections::entries(analysis).map(|name| (tree[name].to_owned(), None)).collect();
    for system in analysis.all_systems() {
        listed.entry(system.name.clone()).or_default().get_or_insert(system);
    }
    listed
}

/// The roles as they are implemented: by the file's local protocols, where it has them.
pub fn implemented(analysis: &Analysis, name: &str) -> Option<System> {
    analysis.all_systems().find(|system| system.name == name)
}

/// The roles as the global protocol has them, or else as they are implemented.
pub fn projected(analysis: &Analysis, name: &str) -> Option<System> {
    let projected = analysis.all_projections().find(|system| system.name == name);
    projected.or_else(|| implemented(analysis, name))
}
