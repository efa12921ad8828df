//! Finds the mentions of one spelling: items, headers and statements here, the rest in `messages`.

use std::collections::{HashMap, HashSet};

use mpst_syntax::ast::{Damage, DeclarationKind, Item, Path, StatementKind};
use mpst_syntax::{Span, Tree};

use super::protocols::{Owner, Protocols};
use super::{FileRef, FileSet, FileSpan, Key, Kind, Links, Mention, Usage};
use crate::lookup;

pub(super) struct Collector<'a> {
    pub(super) sources: &'a FileSet<'a>,
    pub(super) protocols: &'a Protocols<'a>,
    pub(super) name: &'a str,
    /// The files that declare a type or signature of this name.
    pub(super) declared: HashMap<FileRef, DeclarationKind>,
    /// The files that import a module under this name.
    aliased: HashSet<FileRef>,
    pub(super) found: Vec<Mention>,
    pub(super) links: Links,
}

pub(super) fn collect<'a>(
    sources: &'a FileSet<'a>,
    protocols: &'a Protocols<'a>,
    name: &'a str,
) -> (Vec<Mention>, Links) {
    let (declared, aliased, found, links) = Default::default();
    let mut collector = Collector { sources, protocols, name, declared, aliased, found, links };
    sources.files().for_each(|file| collector.items(file));
    for &owner in protocols.all.iter().filter(|it| it.tree[it.syntax.span].contains(name)) {
        let first = collector.found.len();
        collector.header(owner);
        collector.body(owner);
        if owner.syntax.damage != Damage::None {
            collector.skipped_text(owner, first);
        }
    }
    (collector.found, collector.links)
}

/// The role that `word` stands for, if it is `self` in a local protocol.
pub(super) fn meant_role(tree: &Tree, word: Span) -> Option<&str> {
    let protocol = tree.protocol_at(word.start)?;
    Some(lookup::meant_role(tree, protocol, &tree[word])).filter(|&role| *role != tree[word])
}

impl<'a> Collector<'a> {
    /// Notes the word at `span`, if it is the one that is looked for.
    pub(super) fn add(&mut self, file: FileRef, span: Span, key: Key, usage: Usage) {
        if usage == Usage::Pronoun || &self.sources.tree(file)[span] == self.name {
            self.found.push(Mention { place: FileSpan { file, span }, usage, key });
        }
    }

    fn items(&mut self, file: FileRef) {
        let tree = self.sources.tree(file);
        let key = |kind| Key { kind, file, owner: None };
        for item in tree.items() {
            match item {
                Item::Module(module) => {
                    for span in tree.segments(module.path) {
                        self.add(file, span, key(Kind::Module), Usage::Declaration);
                    }
                }
                Item::Import(import) => {
                    let dotted = tree.dotted(import.path);
                    let qualifier = import.alias.map_or(&*dotted, |alias| &tree[alias]);
                    self.module(file, qualifier, tree.segments(import.path));
                    if let Some(alias) = import.alias.filter(|_| qualifier == self.name) {
                        self.aliased.insert(file);
                        self.add(file, alias, key(Kind::Alias), Usage::Declaration);
                    }
                }
                Item::Declaration(it) if &tree[it.name] == self.name => {
                    self.declared.entry(file).or_insert(it.kind);
                    self.add(file, it.name, key(Kind::Declaration), Usage::Declaration);
                }
                _ => {}
            }
        }
    }

    fn module(&mut self, file: FileRef, qualifier: &str, segments: impl Iterator<Item = Span>) {
        let Some(target) = self.sources.module(file, qualifier) else { return };
        let key = Key { kind: Kind::Module, file: target, owner: None };
        segments.for_each(|span| self.add(file, span, key, Usage::Reference));
    }

    /// The names before the last dot of `path`.
    pub(super) fn qualifier(&mut self, Owner { file, tree, .. }: Owner, path: Path) {
        let dotted = tree.dotted(path);
        let Some((qualifier, _)) = dotted.rsplit_once('.') else { return };
        let segments = tree.segments(path).filter(|&span| span != path.name);
        if qualifier == self.name && self.aliased.contains(&file) {
            let key = Key { kind: Kind::Alias, file, owner: None };
            segments.for_each(|span| self.add(file, span, key, Usage::Reference));
        } else {
            self.module(file, qualifier, segments);
        }
    }

    fn header(&mut self, owner: Owner<'a>) {
        let Owner { file, syntax, .. } = owner;
        let name = syntax.name.map(|name| (name, Kind::Protocol));
        let parameters = syntax.parameters.iter().map(|it| (it.name, Kind::Parameter));
        let roles = syntax.roles.iter().map(|role| (role.name, Kind::Role));
        for (span, kind) in name.into_iter().chain(parameters).chain(roles) {
            self.add(file, span, owner.key(kind), Usage::Declaration);
        }
        let Some(local) = &syntax.local else { return };
        self.roles(owner, &local.at);
        if let Some(path) = local.projects {
            self.protocol(owner, path, self.protocols.global(owner));
        }
    }

    fn body(&mut self, owner: Owner<'a>) {
        let Owner { file, tree, syntax } = owner;
        // The loops of this name around the statement, innermost last.
        let mut loops: Vec<Span> = Vec::new();
        let loop_key = |span: Span| Key { kind: Kind::Loop, file, owner: Some(span.start) };
        for statement in tree.statements(syntax.body) {
            while loops.pop_if(|around| around.end <= statement.span.start).is_some() {}
            match &statement.kind {
                StatementKind::Transfer(transfer) => {
                    self.message(owner, &transfer.message);
                    self.roles(owner, transfer.sender.iter().chain(&transfer.receivers));
                }
                StatementKind::Choice(choice) => self.roles(owner, &choice.chooser),
                StatementKind::Rec(rec) => {
                    if let Some(label) = rec.label.filter(|&label| &tree[label] == self.name) {
                        loops.push(statement.span);
                        self.add(file, label, loop_key(statement.span), Usage::Declaration);
                    }
                }
                StatementKind::Continue(Some(label)) => {
                    let key = loop_key(*loops.last().unwrap_or(&syntax.span));
                    self.add(file, *label, key, Usage::Reference);
                }
                StatementKind::Continue(None) => {}
                StatementKind::Call(call) => {
                    let callee = self.protocols.callee(owner, call);
                    if let Some(path) = call.callee {
                        self.protocol(owner, path, callee);
                    }
                    self.arguments(owner, &call.arguments, callee);
                    self.roles(owner, &call.roles);
                }
            }
        }
    }

    fn roles<'s>(&mut self, owner: Owner, names: impl IntoIterator<Item = &'s Span>) {
        for &span in names {
            let is_pronoun = meant_role(owner.tree, span) == Some(self.name);
            let usage = if is_pronoun { Usage::Pronoun } else { Usage::Reference };
            self.add(owner.file, span, owner.key(Kind::Role), usage);
        }
    }

    /// `path` names `callee`, or failing that, any protocol of its name.
    pub(super) fn protocol(&mut self, owner: Owner<'a>, path: Path, callee: Option<Owner<'a>>) {
        self.qualifier(owner, path);
        if let Some(target) = callee.or_else(|| self.protocols.at_path(owner, path)) {
            self.add(owner.file, path.name, target.key(Kind::Protocol), Usage::Reference);
        }
    }
}
