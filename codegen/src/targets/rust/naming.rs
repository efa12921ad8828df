//! The Rust name of everything in a system.

use std::collections::{BTreeSet, HashMap};

use indexmap::IndexMap;
use mpst_analysis::{Branch, Role, State, System};

use super::reserved;
use crate::targets::{Message, Namer, Wiring, candidates, message_candidates, snake, upper_camel};

pub(super) const END: &str = "End";
const CRASHED: &str = "Crashed";
const TIMED_OUT: &str = "TimedOut";
/// The variant of a wait in which nothing more will come.
pub(super) const UNNEEDED: &str = "Unneeded";

pub(super) struct Names<'a> {
    pub(super) roles: Vec<RoleNames>,
    /// The types in the user's file of payloads.
    pub(super) payloads: IndexMap<&'a str, String>,
    /// The variants of `Message`.
    pub(super) messages: Vec<String>,
}

pub(super) struct RoleNames {
    pub(super) module: String,
    /// The path of the constant that holds its index.
    pub(super) constant: String,
    pub(super) states: Vec<StateNames>,
}

/// Identifies a branch by its channel and by what happens there.
pub(super) type BranchKey = (usize, Trigger);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Trigger {
    Message(usize),
    Crash,
    Timeout,
}

/// One request of an `or on`, in a state of either side.
pub(super) struct RequestNames {
    pub(super) peer: usize,
    pub(super) message: usize,
    /// The branches that answer it, as indices into those of the state.
    pub(super) answers: Vec<usize>,
    /// What its methods end in.
    pub(super) method: String,
    /// For the chooser, the enum that tells whether it has come.
    pub(super) returned: String,
    /// For the chooser, the state that can send the answers.
    pub(super) answering: String,
}

pub(super) struct StateNames {
    pub(super) name: String,
    /// For a wait, the enum that it returns.
    pub(super) returned: String,
    /// The method or the variant for each branch, in their order.
    pub(super) branches: IndexMap<BranchKey, String>,
    pub(super) requests: Vec<RequestNames>,
}

impl StateNames {
    /// The indices of the branches that answer no request.
    pub(super) fn plain_branches(&self) -> Vec<usize> {
        let is_plain = |index: &usize| !self.requests.iter().any(|it| it.answers.contains(index));
        (0..self.branches.len()).filter(is_plain).collect()
    }
}

impl<'a> Names<'a> {
    pub(super) fn new(system: &'a System, wiring: &Wiring<'a>) -> Self {
        let mut modules = Namer::new(reserved::is_module);
        let claim = |role: &Role| modules.claim(&candidates(&role.name, "Role"));
        let role_words = Vec::from_iter(system.roles.iter().map(claim));

        let (mut types, mut payloads) = (Namer::new(reserved::is_type), IndexMap::new());
        let all_payloads = wiring.messages.keys().flat_map(|message| message.payload);
        for name in all_payloads.filter(|name| *name != reserved::STRING) {
            payloads.entry(&**name).or_insert_with(|| types.claim(&candidates(name, "Payload")));
        }

        let mut variants = Namer::new(|name| name == "Self");
        let messages = wiring.messages.keys().map(|it| variants.claim(&message_candidates(it)));
        let role = |(role, word): (usize, &String)| {
            let namer = StateNamer::new(system, wiring, &role_words, role);
            let module = snake(word);
            let constant = format!("role::{}", module.to_ascii_uppercase());
            RoleNames { module, constant, states: namer.name_all(types.clone()) }
        };
        let roles = role_words.iter().enumerate().map(role).collect();
        Self { roles, payloads, messages: messages.collect() }
    }

    /// The type of a payload, as the protocol's module has it.
    pub(super) fn payload_path(&self, name: &str) -> String {
        self.payloads.get(name).map_or(name.to_owned(), |name| format!("payloads::{name}"))
    }
}

/// A variable for each of these payloads.
pub(super) fn variables(payload: &[String]) -> Vec<String> {
    let mut namer =
        Namer::new(|name| reserved::is_keyword(name) || name.eq_ignore_ascii_case("cases"));
    let variable = |name: &String| match reserved::built_in(name) {
        Some(_) => namer.claim(&["Value".to_owned()]),
        None => namer.claim(&candidates(name, "Value")),
    };
    payload.iter().map(variable).map(|name| snake(&name)).collect()
}

struct StateNamer<'a, 'b> {
    wiring: &'b Wiring<'a>,
    role_words: &'b [String],
    role: usize,
    states: &'a [State],
    /// The peers that the role sends each label to.
    receivers: HashMap<&'a str, BTreeSet<usize>>,
}

impl<'a, 'b> StateNamer<'a, 'b> {
    fn new(
        system: &'a System,
        wiring: &'b Wiring<'a>,
        role_words: &'b [String],
        role: usize,
    ) -> Self {
        let states = &system.roles[role].states;
        let mut receivers = HashMap::<_, BTreeSet<_>>::new();
        let sending = states.iter().filter(|state| matches!(state, State::Send(_)));
        for branch in sending.flat_map(State::branches) {
            receivers.entry(&*branch.label).or_default().insert(branch.peer);
        }
        Self { wiring, role_words, role, states, receivers }
    }

    /// A name that is taken gets the label that leads to its state, since a number would be more
    /// likely to change with the protocol: `SendRelease`, then `SendReleaseAfterCancel`.
    fn name_all(&self, mut types: Namer) -> Vec<StateNames> {
        let mut entered_by = HashMap::new();
        for branch in self.states.iter().flat_map(State::branches) {
            entered_by.entry(branch.next).or_insert(branch);
        }
        let names = |(index, state): (usize, &'a State)| {
            let mut claim = |name: String| {
                let after = entered_by.get(&index).map(|it| format!("{name}After{}", word(it)));
                types.claim(&Vec::from_iter([name].into_iter().chain(after)))
            };
            let (name, returned) = match state {
                State::End => (END.to_owned(), String::new()),
                State::Send(action) => {
                    let verb = if action.branches.len() == 1 { "Send" } else { "Choose" };
                    (claim(format!("{verb}{}", word(&action.branches[0]))), String::new())
                }
                State::Receive(action) => (
                    claim(format!("Await{}", word(&action.branches[0]))),
                    claim(format!("From{}", self.senders(state))),
                ),
            };
            let requests = self.requests(state, claim);
            StateNames { name, returned, branches: self.branches(state), requests }
        };
        self.states.iter().enumerate().map(names).collect()
    }

    fn requests(
        &self,
        state: &'a State,
        mut claim: impl FnMut(String) -> String,
    ) -> Vec<RequestNames> {
        let mut answers = IndexMap::<_, Vec<_>>::new();
        for (index, branch) in state.branches().iter().enumerate() {
            if let Some(request) = branch.request() {
                answers.entry((branch.peer, Message::of_request(request))).or_default().push(index);
            }
        }
        let mut methods = Namer::new(|_| false);
        let names = |((peer, request), answers): ((usize, Message<'a>), Vec<usize>)| {
            let word = methods.claim(&message_candidates(&request));
            let (returned, answering) = match state {
                State::Send(_) => (claim(format!("On{word}")), claim(format!("Answer{word}"))),
                _ => Default::default(),
            };
            let message = self.wiring.messages.get_index_of(&request).expect("it has been wired");
            RequestNames { peer, message, answers, method: snake(&word), returned, answering }
        };
        answers.into_iter().map(names).collect()
    }

    fn senders(&self, state: &State) -> String {
        let peers = BTreeSet::from_iter(state.branches().iter().map(|branch| branch.peer));
        let words = Vec::from_iter(peers.into_iter().map(|peer| &*self.role_words[peer]));
        if words.len() > 2 { "Any".to_owned() } else { words.join("Or") }
    }

    fn branches(&self, state: &'a State) -> IndexMap<BranchKey, String> {
        let mut namer = Namer::new(|name| ["Self", CRASHED, UNNEEDED].contains(&name));
        // The name is taken only where there is a time-out, since messages elsewhere may have it.
        if state.branches().iter().any(Branch::is_timeout) {
            namer.claim(&[TIMED_OUT.to_owned()]);
        }
        let has_several_peers = state.action().is_some_and(|action| action.sole_peer().is_none());
        let name = |branch: &'a Branch| {
            let peer = &self.role_words[branch.peer];
            let name = match (state, branch.is_crash(), has_several_peers) {
                (State::Send(_), ..) => self.method(branch, &mut namer),
                _ if branch.is_timeout() => TIMED_OUT.to_owned(),
                (_, true, false) => CRASHED.to_owned(),
                (_, true, true) => namer.claim(&[format!("{peer}{CRASHED}")]),
                (_, false, false) => namer.claim(&candidates(&word(branch), "Message")),
                (_, false, true) => {
                    namer.claim(&candidates(&format!("{} From {peer}", word(branch)), "Message"))
                }
            };
            let trigger = match self.wiring.message(branch) {
                Some(message) => Trigger::Message(message),
                None if branch.is_timeout() => Trigger::Timeout,
                None => Trigger::Crash,
            };
            ((self.wiring.channel(self.role, state, branch), trigger), name)
        };
        state.branches().iter().map(name).collect()
    }

    /// The method that sends `branch`. It names the receiver if the label also goes to another
    /// role.
    fn method(&self, branch: &Branch, namer: &mut Namer) -> String {
        let mut name = format!("Send{}", word(branch));
        if self.receivers[&*branch.label].len() > 1 {
            name += &format!("To{}", self.role_words[branch.peer]);
        }
        format!("send_{}", snake(&namer.claim(&[name])["Send".len()..]))
    }
}

/// What a branch is called within a longer name. It is never empty.
fn word(branch: &Branch) -> String {
    let words = [upper_camel(&branch.label), upper_camel(&branch.payload.join(" "))];
    words.into_iter().find(|word| !word.is_empty()).unwrap_or_else(|| "Message".to_owned())
}

/// A message as the protocol writes it, which is also its name on a connection.
pub(super) fn signature(message: &Message<'_>) -> String {
    format!("{}({})", message.label, message.payload.join(", "))
}
