//! Which global protocol or system a local protocol belongs to, by the rules of the analysis.

use mpst_syntax::Span;

use super::protocols::{Owner, Protocols};
use super::{FileSet, FileSpan, Kind, Symbol};

impl<'a> Owner<'a> {
    /// The name that a local protocol shares with its siblings and its global protocol.
    pub(super) fn family(self) -> Option<&'a str> {
        let local = self.syntax.local.as_ref().filter(|_| !self.syntax.is_aux)?;
        local.projects.map(|path| &self.tree[path.name]).or(self.stem()).or(self.name())
    }

    /// The `P` of `P_A(self A)`, where nothing else says what it is a part of.
    fn stem(self) -> Option<&'a str> {
        let local = self.syntax.local.as_ref().filter(|_| !self.syntax.is_aux)?;
        let stem = self.name()?.strip_suffix(self.own_role()?)?.strip_suffix('_')?;
        (local.at.is_none() && local.projects.is_none() && !stem.is_empty()).then_some(stem)
    }

    fn place(self) -> Option<FileSpan> {
        Some(FileSpan { file: self.file, span: self.syntax.name? })
    }
}

impl<'a> Protocols<'a> {
    /// The global protocol that `local` must keep to.
    pub(super) fn global(&self, local: Owner<'a>) -> Option<Owner<'a>> {
        let name = match local.syntax.local.as_ref()?.projects {
            Some(path) if path.is_qualified() => {
                let file = self.sources.file_of(local.file, path)?;
                return self.global_named(file, &local.tree[path.name]);
            }
            Some(path) => &local.tree[path.name],
            None if self.global_named(local.file, local.name()?).is_some() => local.name()?,
            None => local.family()?,
        };
        let imports = self.sources.imports(local.file);
        let imported = imports.filter_map(|file| self.global_named(file, name));
        self.global_named(local.file, name).or_else(|| imported.min_by_key(|it| it.file))
    }

    /// The global protocol of `local`, or else the first local protocol of its system.
    pub(super) fn head(&self, local: Owner<'a>) -> Option<Owner<'a>> {
        self.global(local).or_else(|| self.systems.get(&(local.file, local.family()?)).copied())
    }
}

/// The name of each local protocol, with the name of [its head](Protocols::head).
pub(crate) fn memberships(sources: &FileSet) -> Vec<(FileSpan, Option<FileSpan>)> {
    let protocols = Protocols::new(sources);
    let locals = protocols.all.iter().filter(|it| it.family().is_some());
    locals
        .filter_map(|&it| Some((it.place()?, protocols.head(it).and_then(Owner::place))))
        .collect()
}

impl Symbol {
    /// Where it is one half of a name such as `P_A`, which says whose part of what that is.
    pub(crate) fn halves(&self, sources: &FileSet) -> Vec<FileSpan> {
        let (protocols, length) = (Protocols::new(sources), self.name.len() as u32);
        let mut halves = Vec::new();
        for &local in &protocols.all {
            let (Some(stem), Some(name)) = (local.stem(), local.place()) else { continue };
            let whole = protocols.global(local).or_else(|| protocols.named(local.file, stem));
            if whole.is_some_and(|it| it.name() != Some(stem)) {
                continue;
            }
            let is_stem = stem == self.name
                && whole.is_some_and(|it| self.keys.contains(&it.key(Kind::Protocol)));
            let is_role =
                local.own_role() == Some(&self.name) && self.keys.contains(&local.key(Kind::Role));
            if !is_stem && !is_role {
                continue;
            }
            let compound = Self::at(sources, name.file, name.span.start);
            for FileSpan { file, span } in
                compound.iter().flat_map(|it| &it.mentions).map(|it| it.place)
            {
                let start = if is_stem { span.start } else { span.end - length };
                halves.push(FileSpan { file, span: Span::new(start, start + length) });
            }
        }
        halves
    }
}
