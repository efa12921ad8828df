//! Finds the protocols that `do` can call, for features that look up many or have no whole path.

use std::collections::HashMap;

use mpst_analysis::{Analysis, FileId};
use mpst_syntax::Tree;
use mpst_syntax::ast::{Path, Protocol};

use super::lookup;

/// Whether a protocol is local, and to which role. Protocols call only their own kind.
type Side<'a> = (bool, Option<&'a str>);

pub(super) fn side<'a>(tree: &'a Tree, protocol: &Protocol) -> Side<'a> {
    (protocol.local.is_some(), lookup::own_role(tree, protocol))
}

/// The protocols of the analysed file and its imports, by name.
pub(super) struct Callees<'a> {
    analysis: &'a Analysis,
    named: HashMap<(FileId, Side<'a>, &'a str), &'a Protocol>,
}

impl<'a> Callees<'a> {
    pub(super) fn new(analysis: &'a Analysis) -> Self {
        let mut named = HashMap::new();
        for (file, source) in analysis.sources() {
            let tree = source.tree();
            for (protocol, name) in tree.protocols().filter_map(|it| Some((it, it.name?))) {
                named.entry((file, side(tree, protocol), &tree[name])).or_insert(protocol);
            }
        }
        Self { analysis, named }
    }

    /// What a protocol of the analysed file, on this `side`, means by `path`.
    pub(super) fn at(&self, side: Side<'a>, path: Path) -> Option<(&'a Tree, &'a Protocol)> {
        self.named(side, &lookup::tree(self.analysis, FileId::ROOT).dotted(path))
    }

    pub(super) fn named(&self, side: Side<'a>, dotted: &str) -> Option<(&'a Tree, &'a Protocol)> {
        let (file, name) = match dotted.rsplit_once('.') {
            Some((qualifier, name)) => (self.analysis.module(FileId::ROOT, qualifier)?, name),
            None => (FileId::ROOT, dotted),
        };
        let protocol: &'a Protocol = self.named.get(&(file, side, name))?;
        Some((lookup::tree(self.analysis, file), protocol))
    }
}
