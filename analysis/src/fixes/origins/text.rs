//! What the text of a statement says about indices and the loops around it, whatever the size.

use mpst_syntax::ast::{self, Form, StatementKind, Transfer};
use mpst_syntax::{Span, Tree};

use crate::Location;
use crate::graph::RoleId;

/// A role as a statement names it.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::fixes) struct Mention {
    /// The role, or any member of its family.
    pub(in crate::fixes) role: RoleId,
    /// What follows the name, such as `[i + 1]` or `[1..N]`. A plain role has nothing.
    pub(in crate::fixes) index: String,
}

impl From<RoleId> for Mention {
    fn from(role: RoleId) -> Self {
        Self { role, index: String::new() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::fixes) enum ScopeKind {
    Foreach,
    /// A range in a message, seen as the `foreach` that it is short for.
    Range,
    /// The first block of `choice at A (i:1..N)`.
    ChoiceOver,
    /// The first block of `select at A (i:1..N)`.
    SelectOver,
    /// One block of a `par`.
    Par,
}

/// A block around a statement, of a kind that the graph does not show.
#[derive(Clone, PartialEq, Eq)]
pub(in crate::fixes) struct Scope {
    pub(in crate::fixes) kind: ScopeKind,
    /// The statement that has the block.
    pub(in crate::fixes) statement: Location,
    pub(in crate::fixes) block: Span,
    /// What opens such a statement, such as `foreach (i:1..N)`.
    pub(in crate::fixes) head: String,
    pub(in crate::fixes) variables: Vec<Variable>,
}

#[derive(Clone, PartialEq, Eq)]
pub(in crate::fixes) struct Variable {
    pub(in crate::fixes) name: String,
    pub(in crate::fixes) first: String,
    /// Its whole range, such as `1..N`.
    pub(in crate::fixes) range: String,
}

impl Scope {
    pub(in crate::fixes) fn is_loop(&self) -> bool {
        matches!(self.kind, ScopeKind::Foreach | ScopeKind::Range)
    }
}

/// The sender and one receiver of a message.
pub(in crate::fixes) struct Ends {
    pub(in crate::fixes) written: [Mention; 2],
    /// The same, with a variable in the place of each range.
    pub(in crate::fixes) single: [Mention; 2],
    /// The loops that give those variables their values, outermost first.
    pub(in crate::fixes) ranges: Vec<Scope>,
}

/// The index of the role that is named at the start of `mention`, with its brackets.
pub(in crate::fixes) fn index_in(tree: &Tree, mention: Span) -> &str {
    let indices = tree.protocol_at(mention.start).map_or(&[][..], |protocol| &protocol.indices);
    let index = indices.get(indices.partition_point(|it| it.role.start < mention.start));
    let index = index.filter(|it| it.role.start == mention.start);
    index.map_or("", |it| &tree[Span::new(it.role.end, it.span.end)])
}

/// The text of a statement before its first block.
pub(in crate::fixes) fn head(tree: &Tree, statement: Span, first_block: Span) -> &str {
    let mut tokens = tree.tokens_in(Span::new(statement.start, first_block.start)).iter();
    let last = tokens.rfind(|token| !token.kind.is_trivia());
    &tree[Span::new(statement.start, last.map_or(statement.start, |token| token.span.end))]
}

pub(super) fn blocks_around(tree: &Tree, at: Location) -> Vec<Scope> {
    let path = Vec::from_iter(tree.ancestors(at.span.start));
    let scope = |(&(outer, index), &(block, _)): (&(ast::BlockId, usize), &(ast::BlockId, _))| {
        let statement = &tree[outer].statements[index];
        let StatementKind::Choice(choice) = &statement.kind else { return None };
        let kind = match choice.form {
            Form::Foreach(_) => ScopeKind::Foreach,
            Form::ChoiceOver(_) if choice.branches[0] == block => ScopeKind::ChoiceOver,
            Form::Select(ref ranges) if !ranges.is_empty() && choice.branches[0] == block => {
                ScopeKind::SelectOver
            }
            Form::Parallel => ScopeKind::Par,
            _ => return None,
        };
        let named = choice.form.ranges().iter().filter_map(|range| Some((range.variable?, range)));
        Some(Scope {
            kind,
            statement: Location { span: statement.span, ..at },
            block: tree[block].span,
            head: head(tree, statement.span, tree[choice.branches[0]].span).to_owned(),
            variables: named.map(|(name, range)| Variable::new(tree, &tree[name], range)).collect(),
        })
    };
    path.iter().zip(path.iter().skip(1)).filter_map(scope).collect()
}

impl Variable {
    fn new(tree: &Tree, name: &str, range: &ast::Range) -> Self {
        let first = range.first.span;
        let all = first.cover(range.last.as_ref().map_or(first, |last| last.span));
        Self { name: name.to_owned(), first: tree[first].to_owned(), range: tree[all].to_owned() }
    }
}

impl Ends {
    /// The ends of the message at `at`, for the receiver at this position among those written.
    pub(in crate::fixes) fn of(
        tree: &Tree,
        at: Location,
        transfer: &Transfer,
        receiver: usize,
        roles: [RoleId; 2],
    ) -> Option<Self> {
        let protocol = tree.protocol_at(at.span.start)?;
        let names = [transfer.sender?, *transfer.receivers.get(receiver)?];
        let written = [0, 1]
            .map(|end| Mention { role: roles[end], index: index_in(tree, names[end]).to_owned() });
        let range_of = |name| {
            let range = &protocol.index_of(name)?.range;
            let last = range.last.as_ref()?.span;
            let has_several = range.variable.is_some() || tree[last] != tree[range.first.span];
            has_several.then_some((range, last))
        };
        // An index variable is in scope in the whole statement, so its range is the outer loop.
        let all = || std::iter::once(&names[0]).chain(&transfer.receivers).copied();
        let outer = all().find(|&name| range_of(name).is_some_and(|(it, _)| it.variable.is_some()));
        let outer = outer.unwrap_or(names[0]);
        let inner = names.into_iter().filter(|&name| name != outer).map(|name| (name, names[1]));
        let (mut single, mut ranges) = (written.clone(), Vec::new());
        for (name, block) in std::iter::once((outer, at.span)).chain(inner) {
            let Some((range, last)) = range_of(name) else { continue };
            let variable = match range.variable {
                Some(variable) => tree[variable].to_owned(),
                None => free_variables(tree, at.span).nth(ranges.len())?,
            };
            if let Some(end) = names.iter().position(|&it| it == name) {
                single[end].index = format!("[{variable}]");
            }
            ranges.push(Scope {
                kind: ScopeKind::Range,
                statement: at,
                block,
                head: format!("foreach ({variable}:{}..{})", &tree[range.first.span], &tree[last]),
                variables: vec![Variable::new(tree, &variable, range)],
            });
        }
        Some(Self { written, single, ranges })
    }
}

/// Names for a loop variable that hide nothing in `statement`, nor in the heads around it.
fn free_variables(tree: &Tree, statement: Span) -> impl Iterator<Item = String> {
    let around = tree.ancestors(statement.start).map(|(block, at)| &tree[block].statements[at]);
    let heads = around.map(|it| {
        let end = it.blocks().first().map_or(it.span.end, |&first| tree[first].span.start);
        Span::new(it.span.start, end)
    });
    let tokens = heads.flat_map(|it| tree.tokens_in(it));
    let tokens = tokens.flat_map(|&it| std::iter::once(it).chain(tree.tokens_inside(it)));
    let words = Vec::from_iter(tokens.map(|it| &tree[it.span]));
    let numbered = (2..).map(|number| format!("i{number}"));
    let names = ["i", "j", "k"].map(str::to_owned).into_iter().chain(numbered);
    names.filter(move |name| !words.contains(&name.as_str()))
}
