//! Replays a trace on the output of `project --format json`, with no code of the product's.

use std::collections::{HashMap, VecDeque};

use serde_json::Value;

/// Where a run that loops is stopped.
pub(crate) const STEPS: usize = 200;

/// One element of `protocols`.
pub(crate) struct Machines(pub(crate) Value);

struct Player<'a> {
    states: &'a Value,
    /// `None` once it has crashed.
    state: Option<&'a Value>,
    actions: usize,
}

fn text<'a>(object: &'a Value, field: &str) -> &'a str {
    object[field].as_str().unwrap_or_default()
}

impl Machines {
    fn roles(&self) -> impl Iterator<Item = &Value> {
        self.0["roles"].as_array().unwrap().iter()
    }

    /// Whether some role has an `or timeout` or an `or on`.
    pub(crate) fn has_timeouts_or_requests(&self) -> bool {
        let states = self.roles().flat_map(|role| role["states"].as_array().unwrap());
        let mut branches = states.filter_map(|state| state["branches"].as_array()).flatten();
        branches.any(|branch| branch["timeout"] == true || branch["on"].is_object())
    }

    pub(crate) fn unreliable_roles(&self) -> Vec<&str> {
        self.roles()
            .filter(|role| role["reliable"] == false)
            .map(|role| text(role, "name"))
            .collect()
    }

    /// Each step must be possible, roles must crash just where `crashes` says, and the run must
    /// be stopped by the limit or leave no message unread but late ones, and no survivor waiting
    /// but in a state that may end.
    pub(crate) fn replay(&self, trace: &str, crashes: &[(&str, usize)]) -> Result<(), String> {
        let steps: Vec<Value> = trace
            .lines()
            .filter(|line| line.starts_with('{'))
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        let mut players: HashMap<&str, Player<'_>> = self
            .roles()
            .map(|role| {
                let states = &role["states"];
                (text(role, "name"), Player { states, state: Some(&states[0]), actions: 0 })
            })
            .collect();
        let mut queues = HashMap::<(&str, &str), VecDeque<&str>>::new();
        let mut owed = HashMap::<(&str, &str), usize>::new();
        for step in &steps {
            let [action, role, peer, label] =
                ["action", "role", "peer", "label"].map(|it| text(step, it));
            let is_peer_gone = players.get(peer).is_some_and(|peer| peer.state.is_none());
            let player = players.get_mut(role).ok_or(format!("no such role in {step}"))?;
            let state = player.state.ok_or(format!("{step} comes after a crash"))?;
            let late = owed.entry((peer, role)).or_default();
            if action == "discard" {
                let first = queues.entry((peer, role)).or_default().pop_front();
                let rest = late.checked_sub(1).filter(|_| first == Some(label));
                *late = rest.ok_or(format!("{step} drops no late message"))?;
                continue;
            }
            let is_due_to_crash = crashes.contains(&(role, player.actions));
            if (action == "crash") != is_due_to_crash || state["kind"] == "end" {
                return Err(format!("{step} comes after {} actions, in {state}", player.actions));
            }
            let (kind, label, is_possible) = match action {
                "crash" => {
                    player.state = None;
                    continue;
                }
                "send" => {
                    queues.entry((role, peer)).or_default().push_back(label);
                    ("send", label, true)
                }
                "receive" => (
                    "receive",
                    label,
                    *late == 0
                        && queues.entry((peer, role)).or_default().pop_front() == Some(label),
                ),
                "timeout" => {
                    *late += 1;
                    ("receive", label, true)
                }
                "detect" => (
                    "receive",
                    "crash",
                    is_peer_gone && queues.entry((peer, role)).or_default().is_empty(),
                ),
                _ => return Err(format!("{step} is no step")),
            };
            let mut branches = state["branches"].as_array().unwrap().iter();
            let branch = branches.find(|it| match it["timeout"] == true {
                true => action == "timeout" && it["peer"] == peer,
                false => action != "timeout" && it["label"] == label && it["peer"] == peer,
            });
            let branch = branch.filter(|_| is_possible && state["kind"] == kind);
            let next = branch.ok_or(format!("{step} is not possible in {state}"))?["next"].as_u64();
            player.state = Some(&player.states[next.unwrap() as usize]);
            player.actions += 1;
        }
        let is_final = |state: &Value| state["kind"] == "end" || state["may_end"] == true;
        let is_done = |player: &Player<'_>| player.state.is_none_or(is_final);
        let is_read = |(ends, queue): (&(&str, &str), &VecDeque<_>)| {
            queue.len() <= owed.get(ends).copied().unwrap_or(0) || players[ends.1].state.is_none()
        };
        match steps.len() == STEPS || players.values().all(is_done) && queues.iter().all(is_read) {
            true => Ok(()),
            false => Err("the run ends before the protocol does".to_owned()),
        }
    }
}
