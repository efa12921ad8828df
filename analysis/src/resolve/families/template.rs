//! A protocol whose names are resolved, and whose indices are still to be worked out.

use mpst_syntax::ast::{BlockId, Form, Guard, GuardKind, Protocol, Statement, StatementKind};
use mpst_syntax::{Span, Tree};
use rustc_hash::FxHashMap;

use crate::resolve::body::Body;
use crate::resolve::conditions::{self, Rule};
use crate::resolve::{Definition, Program, ProtocolId};

pub(super) struct Template<'a> {
    pub(super) id: ProtocolId,
    pub(super) program: &'a Program,
    pub(super) definition: &'a Definition,
    pub(super) tree: &'a Tree,
    pub(super) protocol: &'a Protocol,
    pub(super) body: &'a Body,
    /// By where they start.
    statements: FxHashMap<u32, &'a Statement>,
    guards: FxHashMap<Span, &'a Guard>,
    /// For each name of a role, its first declaration. `role W[1], role W[2]` is one family.
    families: FxHashMap<&'a str, usize>,
    rules: FxHashMap<BlockId, Vec<&'a Rule>>,
}

/// Whether `protocol` stands for a longer text.
pub(super) fn needs_expansion(tree: &Tree, protocol: &Protocol) -> bool {
    let unrolls = |statement: &Statement| match &statement.kind {
        StatementKind::Choice(choice) => match &choice.form {
            Form::Choice | Form::If(_) => false,
            Form::Select(ranges) => !ranges.is_empty(),
            _ => true,
        },
        _ => false,
    };
    !protocol.indices.is_empty()
        || tree.statements(protocol.body).any(unrolls)
        || conditions::bounds(tree, protocol).any(|bound| conditions::digits(bound).is_none())
}

impl<'a> Template<'a> {
    /// `None` if the protocol has no body.
    pub(super) fn new(program: &'a Program, id: ProtocolId) -> Option<Self> {
        let (definition, protocol) = (&program[id], program.syntax(id));
        let (tree, body) = (program.tree(definition.file), definition.body.as_ref()?);
        let statements = tree.statements(protocol.body).map(|it| (it.span.start, it)).collect();
        let guards = tree.statements(protocol.body).flat_map(|statement| match &statement.kind {
            StatementKind::Choice(choice) => &choice.guards[..],
            _ => &[],
        });
        let guards = guards.map(|guard| (guard.span, guard)).collect();
        let roles = definition.roles.iter().enumerate().rev();
        let families =
            roles.flat_map(|(slot, it)| [(&tree[it.name_span], slot), (&*it.name, slot)]);
        let families = families.collect();
        let mut rules = FxHashMap::<_, Vec<_>>::default();
        body.rules.iter().for_each(|rule| rules.entry(rule.block).or_default().push(rule));
        Some(Self {
            id,
            program,
            definition,
            tree,
            protocol,
            body,
            statements,
            guards,
            families,
            rules,
        })
    }

    pub(super) fn rules_in(&self, block: BlockId) -> &[&'a Rule] {
        self.rules.get(&block).map_or(&[], Vec::as_slice)
    }

    pub(super) fn statement(&self, span: Span) -> &'a Statement {
        self.statements[&span.start]
    }

    pub(super) fn is_guard(&self, span: Span) -> bool {
        self.guards.contains_key(&span)
    }

    /// The names after `from` and `to` in the `or on` at `span`.
    pub(super) fn request_roles(&self, span: Span) -> [Option<Span>; 2] {
        match &self.guards[&span].kind {
            GuardKind::On(request) => [request.sender, request.receiver],
            _ => [None, None],
        }
    }

    pub(super) fn family_named(&self, name: Span) -> Option<usize> {
        self.families.get(&self.tree[name]).copied()
    }

    /// The family that the declaration at `slot` adds to.
    pub(super) fn family_at(&self, slot: usize) -> usize {
        self.family_named(self.definition.roles[slot].name_span).unwrap_or(slot)
    }
}
