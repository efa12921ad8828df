//! In words, what a role waits for in one state of its machine.

use indexmap::IndexMap;
use mpst_analysis::{Action, Branch, Role, State, System, prose};

/// The most items of a list that are spelt out.
pub(crate) const MAX_LISTED: usize = 8;

pub(crate) fn expectation(system: &System, role: usize, state: usize) -> String {
    let own = &system.roles[role];
    let Some(action) = own.states[state].action() else { return String::new() };
    let name = &own.name;
    let mut text = format!("`{name}` waits here for {}.", exchanges(system, action, "from"));
    if let Some(peer) = action.sole_peer().map(|peer| &system.roles[peer]).filter(|it| it.reliable)
    {
        text += &format!(" `{}` never crashes.", peer.name);
    }
    let sentence = |branch: &Branch| {
        let (peer, then) =
            (&system.roles[branch.peer], next_step(system, &own.states[branch.next]));
        let Role { name: peer, reliable, .. } = peer;
        if branch.is_timeout() {
            let time = branch
                .timeout_after()
                .map_or("in time".into(), |it| format!("in {}", prose::time(it)));
            Some(format!(" If nothing comes {time}, `{name}` {then}."))
        } else if branch.is_crash() {
            (!reliable).then(|| format!(" If `{peer}` has crashed, `{name}` {then}."))
        } else {
            let request = branch.request()?.message();
            Some(format!(
                " Meanwhile `{name}` may send `{request}`, to ask for `{}`.",
                branch.label
            ))
        }
    };
    let (messages, notices): (Vec<_>, Vec<_>) =
        action.branches.iter().partition(|it| it.is_message());
    for branches in [messages, notices] {
        text.extend(branches.into_iter().filter_map(sentence).take(MAX_LISTED));
    }
    if action.may_end {
        let why = if own.passive { "is passive" } else { "has no connection" };
        text += &format!(" `{name}` {why}, and the protocol may have nothing more for it.");
    }
    text
}

fn next_step(system: &System, state: &State) -> String {
    match state {
        State::Send(action) => format!("sends {}", exchanges(system, action, "to")),
        State::Receive(action) => format!("waits for {}", exchanges(system, action, "from")),
        State::End => "stops".to_owned(),
    }
}

/// "`a()` or `b()` from `P`, or `c()` from `Q`", where `direction` is "from".
fn exchanges(system: &System, action: &Action, direction: &str) -> String {
    let mut by_peer: IndexMap<usize, Vec<&Branch>> = IndexMap::new();
    for branch in &action.branches {
        by_peer.entry(branch.peer).or_default().extend(branch.is_message().then_some(branch));
    }
    let with_peer = |(&peer, branches): (&usize, &Vec<&Branch>)| {
        let peer = &system.roles[peer].name;
        if branches.is_empty() {
            return format!("`{peer}` to be gone");
        }
        let messages = branches.iter().map(|it| format!("`{}`", it.message()));
        format!("{} {direction} `{peer}`", list(messages))
    };
    let mut phrases = Vec::from_iter(by_peer.iter().take(MAX_LISTED).map(with_peer));
    let rest = by_peer.len() - phrases.len();
    phrases.extend((rest > 0).then(|| format!("{rest} more")));
    phrases.join(", or ")
}

pub(crate) fn list(items: impl Iterator<Item = String>) -> String {
    prose::join(items, "or", MAX_LISTED)
}
