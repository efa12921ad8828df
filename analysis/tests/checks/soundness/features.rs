//! What an accepted protocol has in it, so that the tests can tell that they cover each thing.

use mpst_analysis::{Action, Branch, State, System};
use mpst_syntax::Tree;
use mpst_syntax::ast::{BlockId, Choice, Form, GuardKind, StatementKind};

use crate::reference::graph::{Edge, Graph};

pub(super) fn plain(system: &System, graph: &Graph) -> Vec<(String, bool)> {
    let states = || system.roles.iter().flat_map(|role| &role.states);
    let is_split = |action: &Action| action.sole_peer().is_none();
    let chooses = states().any(|state| matches!(state, State::Send(it) if is_split(it)));
    let waits = states().any(|state| matches!(state, State::Receive(it) if is_split(it)));
    let crashes = has_branch(system, Branch::is_crash);
    let features = [
        ("a choice between receivers", chooses),
        ("a wait for several senders", waits),
        ("a wait that may end", states().any(State::may_end)),
        ("a loop", has_loop(graph)),
        ("a crash branch", crashes),
        ("a crash branch and a choice between receivers", crashes && chooses),
        ("a crash branch and a wait for several senders", crashes && waits),
    ];
    features.map(|(name, has_it)| (name.to_owned(), has_it)).into()
}

/// Each of the four forms, alone and with each other thing.
pub(super) fn timed(system: &System, graph: &Graph, text: &str) -> Vec<(String, bool)> {
    let is_race = |edges: &Vec<Edge>| edges.iter().any(|edge| edge.sender != edges[0].sender);
    let forms = [
        ("a time-out", system.has_timeouts()),
        ("a second attempt", text.contains("continue;")),
        ("a request", has_branch(system, |it| it.request().is_some())),
        ("a `select`", graph.nodes.iter().any(is_race)),
    ];
    let others = [
        ("a crash branch", has_branch(system, Branch::is_crash)),
        ("a wait that may end", system.roles.iter().flat_map(|it| &it.states).any(State::may_end)),
        ("an `if`", text.contains("if ")),
        ("a loop", has_loop(graph)),
    ];
    let mut features = Vec::new();
    for (index, &(form, has_form)) in forms.iter().enumerate() {
        features.push((form.to_owned(), has_form));
        for (other, has_other) in forms[index + 1..].iter().chain(&others) {
            features.push((format!("{form} and {other}"), has_form && *has_other));
        }
    }
    features
}

/// Each form at the head of each kind of branch at which it may stand, and the patterns of an `if`
/// that speak of time-outs.
pub(super) fn rare(tree: &Tree) -> Vec<(String, bool)> {
    const NESTINGS: [(&str, &str); 8] = [
        ("retry", "or timeout"),
        ("retry", "or on"),
        ("retry", "select"),
        ("or on", "or timeout"),
        ("or on", "or on"),
        ("or on", "retry"),
        ("or timeout", "retry"),
        ("select", "retry"),
    ];
    let statements = tree.protocols().flat_map(|protocol| tree.statements(protocol.body));
    let mut found = Vec::new();
    for statement in statements {
        let StatementKind::Choice(outer) = &statement.kind else { continue };
        for inner in outer.branches.iter().filter_map(|&block| head_of(tree, block)) {
            for inner in forms_of(inner) {
                found.extend(forms_of(outer).into_iter().map(|outer| (inner, outer)));
            }
        }
    }
    let nestings =
        NESTINGS.map(|it| (format!("`{}` at a head in `{}`", it.0, it.1), found.contains(&it)));
    let patterns =
        ["late ", "timeout from "].map(|it| (format!("`{it}…`"), tree.text().contains(it)));
    nestings.into_iter().chain(patterns).collect()
}

fn head_of(tree: &Tree, block: BlockId) -> Option<&Choice> {
    match &tree[block].statements.first()?.kind {
        StatementKind::Choice(choice) => Some(choice),
        StatementKind::Rec(rec) => head_of(tree, rec.body),
        _ => None,
    }
}

fn forms_of(choice: &Choice) -> Vec<&'static str> {
    let guards = choice.guards.iter().map(|guard| match guard.kind {
        GuardKind::Timeout(_) => "or timeout",
        _ => "or on",
    });
    match choice.form {
        Form::Retry(_) => vec!["retry"],
        Form::Select(_) => vec!["select"],
        _ => guards.collect(),
    }
}

fn has_branch(system: &System, is_wanted: impl Fn(&Branch) -> bool) -> bool {
    system.roles.iter().flat_map(|role| &role.states).flat_map(State::branches).any(is_wanted)
}

fn has_loop(graph: &Graph) -> bool {
    graph.reach([graph.start], |_| true).into_iter().any(|node| {
        graph.reach(graph.nodes[node].iter().map(|edge| edge.next), |_| true).contains(&node)
    })
}
