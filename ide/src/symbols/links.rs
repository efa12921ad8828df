//! Which meanings of a spelling must be renamed together, or the protocols would change.

use std::collections::{HashMap, HashSet};

use mpst_analysis::NameKind::{self, Declaration, Label, Parameter, Role};
use mpst_syntax::Tree;
use mpst_syntax::ast::DeclarationKind::{Signature, Type};
use mpst_syntax::ast::Item;

use super::protocols::{ProtocolRef, Protocols};
use super::{FileRef, FileSet, Meaning, Mention, UNDECLARED};

/// A directed graph over meanings.
#[derive(Default)]
pub(super) struct Links(HashMap<Meaning, Vec<Meaning>>);

impl Links {
    /// The links between the meanings of `name`, of which `mentions` are all the mentions.
    pub(super) fn new(protocols: &Protocols, name: &str, mentions: &[Mention]) -> Self {
        let mut links = Self::default();
        let mut used: Vec<Meaning> = mentions.iter().map(|it| it.meaning).collect();
        // A signature's name is its label when it is sent, so it is linked to labels of that name.
        for mention in mentions.iter().filter(|it| it.kind() == Declaration(Signature)) {
            if let Some(sender) = protocols.at(mention.place) {
                links.join(mention.meaning, sender.meaning(Label));
                used.push(sender.meaning(Label));
            }
        }
        // An edge leads from each protocol to those that include its messages, such as its callers.
        let mut users = Self::default();
        let mut includes = |user: ProtocolRef, part: ProtocolRef| {
            for kind in UNDECLARED {
                users.add_edge(part.meaning(kind), user.meaning(kind));
            }
        };
        for protocol in protocols.all() {
            let namesake = protocol.name().and_then(|own| protocols.named(protocol.file, own));
            for other in namesake
                .into_iter()
                .chain(protocols.representative(protocol))
                .chain(protocols.siblings(protocol))
            {
                let mut share = |kind| links.join(protocol.meaning(kind), other.meaning(kind));
                if other.name() == protocol.name() {
                    share(NameKind::Protocol);
                }
                if protocol.syntax.local.is_some() {
                    [Role, Parameter(Type), Parameter(Signature)].into_iter().for_each(share);
                    includes(protocol, other);
                    includes(other, protocol);
                }
            }
            for callee in protocols.callees(protocol) {
                includes(protocol, callee);
                // Other roles are passed by position. But a local protocol's own role decides, by its
                // name, which of the local protocols with the callee's name is called.
                if [protocol, callee].iter().all(|it| it.own_role() == Some(name)) {
                    links.join(protocol.meaning(Role), callee.meaning(Role));
                }
            }
        }
        // Two callers share a label only if the protocol that both call can send it too.
        for part in users.reachable_from(used) {
            for &user in users.0.get(&part).into_iter().flatten() {
                links.join(part, user);
            }
        }
        links
    }

    /// Links the sizes called `name` in the files of each analysis, which all mean one size. The
    /// exception is a constant with a single value in an imported module, which is private to it.
    pub(super) fn join_sizes(&mut self, files: &FileSet, name: &str, mentions: &[Mention]) {
        let sizes = mentions.iter().filter(|it| it.kind() == NameKind::Constant);
        let by_file = HashMap::<_, _>::from_iter(sizes.map(|it| (it.place.file, it.meaning)));
        for analysis in (0..files.analyses.len()).filter(|_| by_file.len() > 1) {
            let root = files.canonical(FileRef::root_of(analysis));
            let shares = |&file: &FileRef| file == root || !has_one_value(files.tree(file), name);
            let sharing = files.read_by(analysis).filter(shares);
            let meanings = Vec::from_iter(sharing.filter_map(|file| by_file.get(&file).copied()));
            meanings.windows(2).for_each(|pair| self.join(pair[0], pair[1]));
        }
    }

    pub(super) fn reachable_from(&self, mut pending: Vec<Meaning>) -> HashSet<Meaning> {
        let mut reached = HashSet::new();
        while let Some(meaning) = pending.pop() {
            if reached.insert(meaning) {
                pending.extend(self.0.get(&meaning).into_iter().flatten());
            }
        }
        reached
    }

    fn join(&mut self, one: Meaning, other: Meaning) {
        self.add_edge(one, other);
        self.add_edge(other, one);
    }

    fn add_edge(&mut self, from: Meaning, to: Meaning) {
        self.0.entry(from).or_default().push(to);
    }
}

fn has_one_value(tree: &Tree, constant: &str) -> bool {
    tree.items().iter().any(|item| {
        matches!(item, Item::Constant(it) if tree[it.name] == *constant && it.range.last.is_none())
    })
}
