//! Builds the graph of an entry protocol, one node for each place where something is sent.

use mpst_syntax::ast::StatementKind;
use rustc_hash::{FxHashMap, FxHashSet};

use super::Context;
use super::past::Pasts;
use super::selects::{Channel, watched_channels};
use super::{
    Binding, Decisions, Edge, Flaw, Graph, Manner, NOBODY, Node, NodeId, Position, RoleId,
};
use crate::diagnostics::{Route, Title};
use crate::limits::Limit;
use crate::resolve::ProtocolId;
use crate::resolve::body::{Step, StepId, StepKind, Template, TypeTemplate};
use crate::resolve::interner::{Message, Payload, Symbol};
use crate::{Code, Diagnostic, Location};

/// How many bytes of [`Limit::RepeatedNames`] it costs to pass one argument or bind one type.
pub(super) const ARGUMENT_SIZE: usize = 8;

/// Where a position leads before anything is sent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Target {
    /// A message, a choice, or a step with an error.
    Step(Position),
    End,
    /// A loop that sends no message.
    Nowhere,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Slot {
    pub(super) target: Option<Target>,
    pub(super) is_being_followed: bool,
    node: Option<NodeId>,
}

pub(super) struct Lowering<'a, 'b> {
    pub(super) context: &'b mut Context<'a>,
    pub(super) graph: Graph,
    pub(super) by_binding: FxHashMap<Binding, u32>,
    pub(super) slots: Vec<Slot>,
    pub(super) pasts: Pasts,
    /// The channels whose crashes take a sender out of a `select`.
    pub(super) watched: FxHashSet<Channel>,
    /// Whether the branches of a `select` are being followed, to see if it has a sender left.
    pub(super) is_in_select: bool,
    /// Nodes that have an id but no edges yet.
    pending: Vec<NodeId>,
    /// The node without edges that stands for [`Target::Nowhere`].
    nowhere: Option<NodeId>,
}

/// A message with its roles bound.
#[derive(Clone, Copy)]
pub(super) struct Exchange {
    pub(super) sender: RoleId,
    pub(super) receiver: RoleId,
    pub(super) message: Message,
    pub(super) manner: Manner,
    pub(super) origin: Position,
}

pub(crate) fn lower(
    context: &mut Context<'_>,
    entry: ProtocolId,
    route: Route,
) -> Result<Graph, Limit> {
    let mut watched = FxHashSet::default();
    loop {
        let graph = lower_with(context, entry, route, watched.clone())?;
        let known = watched.len();
        watched.extend(watched_channels(context.program, &graph));
        if watched.len() == known || graph.has_flaw() {
            return Ok(graph);
        }
    }
}

fn lower_with(
    context: &mut Context<'_>,
    entry: ProtocolId,
    route: Route,
    watched: FxHashSet<Channel>,
) -> Result<Graph, Limit> {
    let (protocol, tree) = (context.program.syntax(entry), context.program.tree(route.file));
    let roles = &context.program[entry].roles;
    let is_reliable =
        roles.iter().map(|role| role.is_reliable || context.assumes_reliable).collect();
    let is_passive = roles.iter().map(|role| role.is_passive).collect();
    // An entry's own parameters stand for themselves.
    let names = protocol.parameters.iter().map(|parameter| &tree[parameter.name]);
    let binding = Binding {
        protocol: entry,
        roles: (0..roles.len() as RoleId).collect(),
        arguments: names.map(|name| Message::bare(context.names.symbol(name))).collect(),
        returns_to: None,
    };
    let (nodes, edges, instances, calls, node_of_slot, rows) = Default::default();
    let mut bodies =
        context.program.called_from(entry).into_iter().flat_map(|id| &context.program[id].body);
    let decisions = (!watched.is_empty() || bodies.any(|body| body.ifs().next().is_some()))
        .then(Decisions::default);
    let mut lowering = Lowering {
        context,
        graph: Graph {
            start: NodeId::END,
            nodes,
            edges,
            instances,
            is_reliable,
            is_passive,
            calls,
            node_of_slot,
            rows,
            connections: None,
            decisions,
        },
        by_binding: FxHashMap::default(),
        slots: Vec::new(),
        pasts: Pasts::new(),
        watched,
        is_in_select: false,
        pending: Vec::new(),
        nowhere: None,
    };
    lowering.add_node(Position::new(0, StepId::RETURN), Flaw::None);
    let start = lowering.instantiate(binding, route)?;
    lowering.graph.start = lowering.node_at(start)?;
    while let Some(node) = lowering.pending.pop() {
        lowering.fill(node)?;
    }
    let Lowering { mut graph, slots, .. } = lowering;
    let node = |slot: &Slot| match slot.target? {
        Target::Step(origin) => slots[graph.slot(origin)].node,
        Target::End => Some(NodeId::END),
        Target::Nowhere => None,
    };
    graph.node_of_slot = slots.iter().map(node).collect();
    Ok(graph)
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn step(&self, position: Position) -> &'a Step {
        self.graph.step(self.context.program, position)
    }

    pub(super) fn slot(&mut self, position: Position) -> &mut Slot {
        &mut self.slots[self.graph.slot(position)]
    }

    pub(super) fn locate(&self, position: Position) -> Location {
        self.graph.locate(self.context.program, position)
    }

    pub(super) fn name_at(&self, position: Position, role: RoleId) -> &'a str {
        self.graph.name_at(self.context.program, position, role)
    }

    pub(super) fn title<const N: usize>(
        &self,
        position: Position,
        template: &str,
        roles: [RoleId; N],
    ) -> Title {
        self.graph.title(self.context.program, position, template, roles)
    }

    /// Reports the fault that `describe` builds at `position`, unless it has been reported.
    pub(super) fn report(
        &mut self,
        code: Code,
        position: Position,
        describe: impl FnOnce(&Self) -> Diagnostic,
    ) -> Result<(), Limit> {
        if !self.context.reporter.is_new(code, self.graph.cause(self.context.program, position)) {
            return Ok(());
        }
        let fault = describe(self);
        self.context.reporter.add(self.graph.instance(position).route, fault)
    }

    fn add_node(&mut self, origin: Position, flaw: Flaw) -> NodeId {
        self.graph.nodes.push(Node {
            sender: NOBODY,
            edges: 0..0,
            has_one_sender: true,
            is_directed: true,
            flaw,
            origin,
        });
        NodeId(self.graph.nodes.len() as u32 - 1)
    }

    fn node_at(&mut self, position: Position) -> Result<NodeId, Limit> {
        Ok(match self.follow(position)? {
            Target::End => NodeId::END,
            Target::Nowhere => {
                let node = self.nowhere.unwrap_or_else(|| self.add_node(position, Flaw::Shape));
                *self.nowhere.insert(node)
            }
            Target::Step(origin) => self.slot(origin).node.unwrap_or_else(|| {
                let node = self.add_node(origin, Flaw::None);
                self.pending.push(node);
                *self.slot(origin).node.insert(node)
            }),
        })
    }

    fn fill(&mut self, node: NodeId) -> Result<(), Limit> {
        let origin = self.graph[node].origin;
        let mut exchanges = Vec::new();
        let mut flaw = match &self.step(origin).kind {
            StepKind::Choice(choice) => self.flatten(origin, choice, &mut exchanges)?,
            StepKind::Lost => Flaw::Shape,
            _ => {
                exchanges.push(self.exchange(origin)?);
                Flaw::None
            }
        };
        if exchanges.iter().any(|exchange| exchange.sender == exchange.receiver) {
            flaw = Flaw::Shape;
        }
        self.context.meter.spend(Limit::GraphSize, exchanges.len())?;
        let (first_edge, first_pending) = (self.graph.edges.len() as u32, self.pending.len());
        for &Exchange { sender, receiver, message, manner, origin } in &exchanges {
            let after = self.go(origin, 0, Position { step: self.step(origin).next, ..origin })?;
            let next = self.node_at(after)?;
            self.graph.edges.push(Edge { sender, receiver, message, manner, next, origin });
        }
        // Take the first branch next, so that faults are found in the order of the text.
        self.pending[first_pending..].reverse();
        let known = exchanges.first().filter(|_| flaw != Flaw::Shape);
        let sender = known.map_or(NOBODY, |first| first.sender);
        self.graph.nodes[node.index()] =
            self.graph.node_of_last_edges(first_edge, sender, flaw, origin);
        Ok(())
    }

    /// The message at `origin`. For a step with an error, sender and receiver are both `NOBODY`.
    pub(super) fn exchange(&mut self, origin: Position) -> Result<Exchange, Limit> {
        let (sender, receiver, template) = match &self.step(origin).kind {
            StepKind::Send { sender, receiver, message, .. } => (*sender, *receiver, message),
            other => {
                let label =
                    if let StepKind::Unknown(label) = other { *label } else { Symbol::EMPTY };
                let message = Message::bare(label);
                return Ok(Exchange {
                    sender: NOBODY,
                    receiver: NOBODY,
                    message,
                    manner: Manner::Plain,
                    origin,
                });
            }
        };
        let roles = &self.graph.instance(origin).binding.roles;
        let (sender, receiver) = (roles[sender as usize], roles[receiver as usize]);
        let mut message = self.substitute(template, origin)?;
        if sender == receiver {
            self.report(Code::SelfMessage, origin, |this| this.self_message(origin, sender))?;
        }
        if message.is_crash() && message.payload != Payload::NONE {
            self.report(Code::CrashPayload, origin, |this| this.crash_payload(origin))?;
            message.payload = Payload::NONE;
        }
        Ok(Exchange { sender, receiver, message, manner: Manner::Plain, origin })
    }

    pub(super) fn substitute(
        &mut self,
        template: &Template,
        at: Position,
    ) -> Result<Message, Limit> {
        let arguments = &self.graph.instance(at).binding.arguments;
        Ok(match template {
            Template::Fixed(message) => *message,
            Template::Parameter(index) => arguments[*index as usize],
            Template::Generic(generic) => {
                let (label, types) = &**generic;
                self.context.meter.spend(Limit::RepeatedNames, ARGUMENT_SIZE * types.len())?;
                let bind = |template: &TypeTemplate| match *template {
                    TypeTemplate::Fixed(name) => name,
                    TypeTemplate::Parameter(index) => arguments[index as usize].label,
                };
                let types: Vec<Symbol> = types.iter().map(bind).collect();
                Message { label: *label, payload: self.context.names.payload(&types) }
            }
        })
    }

    fn self_message(&self, origin: Position, role: RoleId) -> Diagnostic {
        let (at, name) = (self.locate(origin), self.name_at(origin, role));
        let tree = self.context.program.tree(at.file);
        let (sender, receiver) = match tree.statement_at(at.span.start).map(|found| &found.kind) {
            Some(StatementKind::Transfer(transfer)) => {
                // Each receiver has a step, and they share the span of the statement.
                let before = &self.graph.body(self.context.program, origin.instance).steps
                    [..origin.step.index()];
                let near = &before[before.len().saturating_sub(transfer.receivers.len())..];
                let index = near.len() - near.partition_point(|step| step.span != at.span);
                let receiver = transfer.receivers.get(index).copied();
                (transfer.sender, receiver.filter(|&to| &tree[to] == name))
            }
            _ => (None, None),
        };
        let title = self.title(origin, "`{}` sends a message to itself", [role]);
        Diagnostic::titled(Code::SelfMessage, receiver.unwrap_or(at.span), title)
            .label(format!("`{name}` is the receiver"))
            .related(Location { span: sender.unwrap_or(at.span), ..at }, "and the sender")
            .help("name another role; what a role does alone needs no message")
    }

    fn crash_payload(&self, origin: Position) -> Diagnostic {
        let span = self.locate(origin).span;
        Diagnostic::new(Code::CrashPayload, span, "`crash` cannot carry a payload")
            .label("a role that has crashed sends nothing")
            .help("remove the payload, or use another label if this is a real message")
    }
}
