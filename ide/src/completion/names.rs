//! Protocols, types, signatures and labels, from this file and its imports.

use std::collections::HashSet;

use mpst_analysis::{CRASH, FileId};
use mpst_syntax::Tree;
use mpst_syntax::ast::{DeclarationKind, Item, Message, Protocol, StatementKind};

use super::{Completer, Completion, Kind, SnippetPart, snippets};
use crate::signature::Signature;
use crate::{comments, own_role};

impl<'a> Completer<'_, 'a> {
    pub(super) fn callees(&self) -> Vec<Completion> {
        let Some(caller) = self.cursor.protocol else { return Vec::new() };
        let has_arguments = self.is_mid_statement();
        let callable = self.protocols().filter(|&(_, tree, it)| match &it.local {
            None => caller.local.is_none(),
            // An `aux` protocol without `at` is written with `self`, so any role can call it.
            Some(local) if it.is_aux && local.at.is_none() => caller.local.is_some(),
            Some(_) => caller.local.is_some() && own_role(tree, it) == self.own,
        });
        let mut callable: Vec<_> = callable.collect();
        callable.sort_by_key(|(.., protocol)| !protocol.is_aux);
        let complete = |(item, tree, protocol): (Completion, &Tree, &Protocol)| {
            let snippet = (!has_arguments).then(|| snippets::call(&item.label, tree, protocol));
            Completion { snippet, ..item }
        };
        callable.into_iter().map(complete).collect()
    }

    pub(super) fn globals(&self) -> Vec<Completion> {
        self.protocols().filter(|(.., it)| it.local.is_none()).map(|(item, ..)| item).collect()
    }

    /// Declared types, then those that the file uses without declaring them.
    pub(super) fn types(&self) -> Vec<Completion> {
        let mut items = self.declared(DeclarationKind::Type);
        let payloads = self.messages().flat_map(|message| message.payloads.iter().flatten());
        let parameters = self.tree.protocols().flat_map(|protocol| &protocol.parameters);
        let parameters: HashSet<&str> = parameters.map(|it| &self.tree[it.name]).collect();
        let used = payloads.filter(|it| it.delegated.is_none() && !it.path.is_qualified());
        let names = used.filter(|it| it.path.name != self.cursor.word);
        let names = names.map(|it| &self.tree[it.path.name]).filter(|it| !parameters.contains(it));
        items.extend(names.map(|name| Completion::new(name, Kind::Type)));
        items
    }

    pub(super) fn declared(&self, wanted: DeclarationKind) -> Vec<Completion> {
        let kind = if wanted == DeclarationKind::Type { Kind::Type } else { Kind::Message };
        let mut items = Vec::new();
        if let Some(protocol) = self.cursor.protocol.filter(|_| self.qualifier.is_empty()) {
            let parameters = protocol.parameters.iter().filter(|it| it.kind == wanted);
            items.extend(parameters.map(|it| Completion::new(&self.tree[it.name], kind)));
        }
        for (prefix, tree) in self.scopes() {
            items.extend(tree.items().iter().filter_map(|item| match item {
                Item::Declaration(it) if it.kind == wanted => Some(Completion {
                    detail: Some(tree[it.span].into()),
                    comment: comments::above(tree, it.span.start),
                    ..Completion::new(format!("{prefix}{}", &tree[it.name]), kind)
                }),
                _ => None,
            }));
        }
        items
    }

    /// The labels that the file uses, each with the payload of its first use.
    pub(super) fn labels(&self) -> Vec<Completion> {
        let next = self.tree.text()[self.cursor.word.end as usize..].trim_start();
        let has_payload = next.starts_with('(');
        let complete = |message: &Message| {
            let label = message.label.filter(|it| !it.is_qualified())?.name;
            let is_new = label == self.cursor.word || &self.tree[label] == CRASH;
            let written = &self.tree[message.span];
            (!is_new).then(|| Completion {
                detail: Some(written.into()),
                snippet: (!has_payload).then(|| vec![SnippetPart::Text(written.into())]),
                ..Completion::new(&self.tree[label], Kind::Message)
            })
        };
        self.messages().filter_map(complete).collect()
    }

    /// The messages of this file that have a direction; none after a qualifier.
    fn messages(&self) -> impl Iterator<Item = &'a Message> {
        let tree = self.tree;
        let protocols = tree.protocols().filter(|_| self.qualifier.is_empty());
        protocols.flat_map(|it| tree.statements(it.body)).filter_map(|it| match &it.kind {
            StatementKind::Transfer(it) if it.sender.is_some() || !it.receivers.is_empty() => {
                Some(&it.message)
            }
            _ => None,
        })
    }

    fn protocols(&self) -> impl Iterator<Item = (Completion, &'a Tree, &'a Protocol)> {
        self.scopes().into_iter().flat_map(|(prefix, tree)| {
            tree.protocols().filter_map(move |protocol| {
                let item = Completion {
                    detail: Some(Signature::of(tree, protocol).label),
                    comment: comments::above(tree, protocol.span.start),
                    ..Completion::new(format!("{prefix}{}", &tree[protocol.name?]), Kind::Protocol)
                };
                Some((item, tree, protocol))
            })
        })
    }

    /// Each file that the typed qualifier can lead to, with the part of its qualifier still to type.
    fn scopes(&self) -> Vec<(String, &'a Tree)> {
        let is_bare = self.qualifier.is_empty();
        let modules = self.analysis.modules(FileId::ROOT);
        let mut scopes: Vec<(String, FileId)> = modules
            .filter(|&(_, file)| !(is_bare && file == FileId::ROOT))
            .map(|(name, file)| (format!("{name}."), file))
            .chain([(String::new(), FileId::ROOT)])
            .filter_map(|(path, file)| Some((path.strip_prefix(&self.qualifier)?.into(), file)))
            .collect();
        scopes.sort_by(|one, other| one.0.cmp(&other.0));
        scopes.into_iter().map(|(path, file)| (path, self.analysis.source(file).tree())).collect()
    }
}
