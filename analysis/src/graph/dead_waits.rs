//! Warns of a role that has noticed a crash, and then waits for the crashed role as if it could
//! come back. That is mostly a time-out which has been written as a crash.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use super::{Context, Edge, Graph, NodeId, RoleId};
use crate::digraph::BreadthFirstSearch;
use crate::limits::Limit;
use crate::{Code, Diagnostic};

/// Reports `retries-crashed-role` in a graph without flaws.
pub(crate) fn check(context: &mut Context<'_>, graph: &Graph) -> Result<(), Limit> {
    let edges =
        || graph.exchanges().flat_map(|node| graph.edges(node).iter().map(move |it| (node, it)));
    let crashes =
        edges().filter(|(_, it)| it.message.is_crash() && !graph.is_reliable[it.sender as usize]);
    let mut sources = None;
    for [sender, receiver] in BTreeSet::from_iter(crashes.map(|(_, it)| [it.sender, it.receiver])) {
        // A warning is not worth refusing the file for.
        if context.meter.spend(Limit::WarningSteps, 4 * graph.size()).is_err() {
            break;
        }
        let is_between = |edge: &Edge| (edge.sender, edge.receiver) == (sender, receiver);
        let is_notice = |edge: &Edge| is_between(edge) && edge.message.is_crash();
        // A wait that lacks a crash branch has an error of its own.
        let is_wait = |node| graph.messages(node).any(is_between) && graph.is_watched(node, sender);
        let notices = Vec::from_iter(edges().map(|it| it.1).filter(|it| is_notice(it)));
        // Of the dead role's edges, only those are left on which nobody reads its message.
        let is_possible = |node, edge: &Edge| {
            edge.sender != sender
                || edge.message.is_crash()
                || edge.is_late()
                || !graph.is_watched(node, sender)
        };
        let after = graph.reached_from(notices.iter().map(|it| it.next), |node| {
            graph.edges(node).iter().filter(move |it| is_possible(node, it))
        });
        let waits =
            Vec::from_iter(graph.exchanges().filter(|&node| after[node.index()] && is_wait(node)));
        if waits.is_empty() {
            continue;
        }
        // An `if` makes copies of a statement, and one that hopes for an answer is enough.
        let without_notice =
            graph.reached(|node| graph.edges(node).iter().filter(|it| !is_notice(it)));
        let without_notice = graph.exchanges().filter(|node| without_notice[node.index()]);
        let without_notice =
            FxHashSet::from_iter(without_notice.map(|node| graph[node].origin.without_past()));
        let sources = sources.get_or_insert_with(|| {
            let mut sources = vec![Vec::new(); graph.nodes.len()];
            edges().for_each(|(node, edge)| sources[edge.next.index()].push((*edge, node)));
            sources
        });
        let [ends, ends_without_it] = [true, false].map(|is_alive| {
            BreadthFirstSearch::complete([NodeId::END], |node: NodeId| {
                let back = sources[node.index()].iter();
                back.filter(move |(edge, from)| is_alive || is_possible(*from, edge))
                    .map(|it| ((), it.1))
            })
        });
        for node in waits {
            let is_endless =
                ends.distance(&node).is_some() && ends_without_it.distance(&node).is_none();
            if is_endless || !without_notice.contains(&graph[node].origin.without_past()) {
                let own = graph.edges(node).iter().find(|it| is_endless && is_notice(it));
                report(context, graph, node, own.unwrap_or(notices[0]), is_endless)?;
                break;
            }
        }
    }
    Ok(())
}

fn report(
    context: &mut Context<'_>,
    graph: &Graph,
    wait: NodeId,
    notice: &Edge,
    is_endless: bool,
) -> Result<(), Limit> {
    let (program, at) = (context.program, graph[wait].origin);
    if !context.reporter.is_new(Code::RetriesCrashedRole, graph.cause(program, at)) {
        return Ok(());
    }
    let roles: [RoleId; 2] = [notice.receiver, notice.sender];
    let [waiting, crashed] = roles.map(|role| graph.name_at(program, at, role));
    let title = graph.title(
        program,
        at,
        "`{}` waits again for `{}`, which it knows to have crashed",
        roles,
    );
    let fault = Diagnostic::titled(Code::RetriesCrashedRole, graph.locate(program, at).span, title)
        .label(match is_endless {
            true => format!("only `{crashed}` could end this loop"),
            false => format!("no message from `{crashed}` can come here"),
        })
        .related(graph.locate(program, notice.origin), format!("`{waiting}` notices the crash here"))
        .note("a role that has crashed never comes back")
        .help(format!("if `{crashed}` may only be slow, write `or timeout {{ … }}` in place of the crash branch; otherwise give up there"));
    context.reporter.add(graph.instance(at).route, fault)
}
