//! Leads from a node of the graph back to the text that it comes from.
//!
//! The graph is for one size, with ranges, `foreach` and `par` written out. A fix is worked out on
//! the graph but written into the text, so it must know that the `W[2]` of an edge is the `W[i]` of
//! a statement, and which blocks are around that statement.

mod text;

use mpst_syntax::Tree;
use mpst_syntax::ast::{self, StatementKind};

use crate::Location;
use crate::graph::{Graph, Position, RoleId};
use crate::resolve::body::{StepId, StepKind};
use crate::resolve::{Program, Role};
use text::blocks_around;
pub(super) use text::{Ends, Mention, Scope, ScopeKind, Variable, head, index_in};

/// How many calls are followed outwards from a statement.
const MAX_CALLS: usize = 64;

/// A statement in one instance of a protocol. All iterations of a loop have the same place.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Place {
    pub(super) instance: u32,
    /// The offset of the statement.
    pub(super) start: u32,
    /// Which of a message's receivers is meant, counted as they are written.
    pub(super) receiver: usize,
}

pub(super) struct Origins<'a> {
    program: &'a Program,
    graph: &'a Graph,
    /// For each instance but the entry's own, the first call that leads to it.
    callers: Vec<Option<Position>>,
}

impl<'a> Origins<'a> {
    pub(super) fn of(program: &'a Program, graph: &'a Graph) -> Self {
        let mut callers = vec![None; graph.instances.len()];
        for &(call, callee) in graph.calls.iter().rev().filter(|&&(_, callee)| callee != 0) {
            callers[callee as usize] = Some(call);
        }
        Self { program, graph, callers }
    }

    fn statement(&self, at: Position) -> (&'a Tree, Option<&'a ast::Statement>) {
        let Location { file, span } = self.graph.locate(self.program, at);
        let tree = self.program.tree(file);
        (tree, tree.statement_at(span.start))
    }

    /// `at`, and then the calls that lead to it.
    fn outwards(&self, at: Position) -> impl Iterator<Item = Position> {
        std::iter::successors(Some(at), |it| self.callers[it.instance as usize]).take(MAX_CALLS)
    }

    pub(super) fn place(&self, at: Position) -> Place {
        let body = self.graph.body(self.program, at.instance);
        let span = body[at.step].span;
        let receiver = match self.statement(at).1.map(|it| &it.kind) {
            Some(StatementKind::Transfer(transfer)) if transfer.receivers.len() > 1 => {
                // Each receiver has a step of its own, and they share the span of the statement.
                let steps = (0..=at.step.0).rev().map(StepId);
                let steps = steps.take_while(|&step| body[step].span == span);
                let first = steps.map(|step| body.origin(step)).min().unwrap_or(at.step);
                body.origin(at.step).index() - first.index()
            }
            _ => 0,
        };
        Place { instance: at.instance, start: span.start, receiver }
    }

    /// The scopes around `at` and around the calls that lead to it, outermost first.
    pub(super) fn scopes(&self, at: Position) -> Vec<Scope> {
        let mut scopes = Vec::from_iter(self.scopes_outwards(at).map(|(_, scope)| scope));
        scopes.reverse();
        scopes
    }

    /// Each scope comes with the step in it that is `at` or leads there.
    fn scopes_outwards(&self, at: Position) -> impl Iterator<Item = (Position, Scope)> {
        // Only an expanded protocol has sizes and scopes, and most protocols are not expanded.
        let may_have_scopes = !self.program.plan.sizes(self.graph.entry()).is_empty();
        self.outwards(at).take_while(move |_| may_have_scopes).flat_map(|at| {
            let here = self.graph.locate(self.program, at);
            let mut scopes = blocks_around(self.program.tree(here.file), here);
            scopes.extend(self.ends(at, at.instance).into_iter().flat_map(|ends| ends.ranges));
            scopes.into_iter().rev().map(move |scope| (at, scope))
        })
    }

    /// Whether the statement at `at` is in a loop over a range, or is short for one.
    pub(super) fn is_repeated(&self, at: Position) -> bool {
        self.scopes_outwards(at).any(|(_, scope)| scope.is_loop())
    }

    pub(super) fn is_member(&self, role: RoleId) -> bool {
        let roles = &self.program[self.graph.entry()].roles;
        roles.get(role as usize).is_some_and(|role| role.member.is_some())
    }

    /// Whether a step between `roles` at `at` may be another step, or several, at another size.
    pub(super) fn depends_on_size(&self, at: Position, roles: [RoleId; 2]) -> bool {
        roles.into_iter().any(|role| self.is_member(role)) || self.is_repeated(at)
    }

    /// The latest point at which a branch at `at` must go back into the protocol, if it cannot end
    /// the protocol.
    ///
    /// No statement leaves a `foreach` or a `par` early, so this is after the current iteration or
    /// block. A protocol that is called in a loop is shared by all iterations, so there it is the
    /// return.
    pub(super) fn forced_exit(&self, at: Position) -> Option<Position> {
        let (inside, scope) = self
            .scopes_outwards(at)
            .find(|(_, scope)| scope.is_loop() || scope.kind == ScopeKind::Par)?;
        if inside != at && scope.is_loop() {
            return Some(Position { step: StepId::RETURN, ..at });
        }
        let body = self.graph.body(self.program, inside.instance);
        let order = |step: StepId| (body[step].span.start, body.origin(step));
        // A step that lies earlier in the text belongs to the next iteration.
        let is_in_turn = |&step: &StepId| {
            step != StepId::RETURN
                && scope.block.contains(body[step].span)
                && order(step) > order(inside.step)
        };
        let later = std::iter::successors(Some(inside.step), |&step| Some(body[step].next));
        Some(Position { step: later.skip(1).find(|step| !is_in_turn(step))?, ..inside })
    }

    /// The ends of the message at `at`, with the indices that they have in the instance `home`.
    pub(super) fn ends(&self, at: Position, home: u32) -> Option<Ends> {
        let (program, graph) = (self.program, self.graph);
        let StepKind::Send { sender, receiver, .. } = graph.step(program, at).kind else {
            return None;
        };
        let bound = &graph.instance(at).binding.roles;
        let roles = [sender, receiver].map(|slot| bound[slot as usize]);
        if !roles.iter().any(|&role| self.is_member(role)) {
            let written = roles.map(Mention::from);
            return Some(Ends { single: written.clone(), written, ranges: Vec::new() });
        }
        let (tree, statement) = self.statement(at);
        let StatementKind::Transfer(transfer) = &statement?.kind else { return None };
        let receiver = self.place(at).receiver;
        let mut ends = Ends::of(tree, graph.locate(program, at), transfer, receiver, roles)?;
        // A plain role of a callee has the index with which its caller passes it.
        let callees = self.outwards(at).take_while(|it| it.instance != home);
        for (callee, call) in callees.zip(self.outwards(at).skip(1)) {
            let StepKind::Call(resolved) = &graph.step(program, call).kind else { return None };
            let passed = graph.body(program, call.instance).passed.roles(resolved);
            let bound = &graph.instance(callee).binding.roles;
            for end in ends.written.iter_mut().chain(&mut ends.single) {
                if end.index.is_empty() {
                    let &(_, argument) =
                        passed.get(bound.iter().position(|&it| it == end.role)?)?;
                    end.index = index_in(self.statement(call).0, argument).to_owned();
                }
            }
        }
        for end in ends.written.iter_mut().chain(&mut ends.single) {
            end.role = self.first_member(home, end.role);
        }
        Some(ends)
    }

    /// What the protocol around the message at `at` calls its sender and its receiver.
    pub(super) fn names(&self, at: Position, ends: &[Mention; 2]) -> [String; 2] {
        ends.each_ref().map(|end| self.family_name(at.instance, end.role).to_owned() + &end.index)
    }

    /// The instance that declares `role`, which is `instance` or else the entry, and its slot there.
    fn declared(&self, instance: u32, role: RoleId) -> (u32, usize) {
        let bound = &self.graph.instances[instance as usize].binding.roles;
        let slot = bound.iter().position(|&bound| bound == role);
        slot.map_or((0, role as usize), |slot| (instance, slot))
    }

    /// What `instance` calls `role`, without an index, or else what the entry does.
    pub(super) fn family_name(&self, instance: u32, role: RoleId) -> &'a str {
        let (instance, slot) = self.declared(instance, role);
        let protocol = self.graph.instances[instance as usize].binding.protocol;
        family_name(&self.program[protocol].roles[slot])
    }

    /// The first of the roles that share the declaration of `role`. It stands for that declaration.
    pub(super) fn first_member(&self, instance: u32, role: RoleId) -> RoleId {
        if !self.is_member(role) {
            return role;
        }
        let (instance, slot) = self.declared(instance, role);
        let binding = &self.graph.instances[instance as usize].binding;
        let roles = &self.program[binding.protocol].roles;
        let first = roles.iter().position(|it| it.name_span == roles[slot].name_span);
        binding.roles[first.unwrap_or(slot)]
    }

    /// One role for each declaration in the header of `instance`.
    pub(super) fn header(&self, instance: u32) -> Vec<RoleId> {
        let bound = self.graph.instances[instance as usize].binding.roles.iter().copied();
        bound.filter(|&role| self.first_member(instance, role) == role).collect()
    }
}

/// What the body of its protocol calls `role`, without an index.
pub(super) fn family_name(role: &Role) -> &str {
    role.member.as_ref().map_or(&role.name, |member| &member.family)
}
