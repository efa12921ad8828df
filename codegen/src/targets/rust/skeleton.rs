//! A function that plays a role, for the user to fill in.
//!
//! A large role is split into several functions, its parts. A function cannot `continue` its
//! caller's loop, and async functions cannot recurse or nest without limit. Where a role would need
//! that, each part returns the next one instead of calling it, and a loop in `run` does the calls.

use super::naming::{RequestNames, StateNames, Trigger, UNNEEDED, variables};
use super::writer::{Writer, escaped, with_fields};
use super::{Scope, reserved};
use crate::targets::{DefinitionId, Incoming, LoopStyle, Outgoing, RoleCode, Term, snake};

/// How many functions may call each other, well within the compiler's limit on nested types.
const MAX_CALLS: usize = 8;
/// How a skeleton waits where the protocol gives a time-out no time.
const RECEIVE_WITHIN: &str = "receive_within(std::time::Duration::from_secs(1))";

struct Skeleton<'a> {
    scope: Scope<'a>,
    role: usize,
    states: &'a [StateNames],
    code: &'a RoleCode,
    /// Whether a part returns the next, and does not call it.
    returns_next_part: bool,
    /// The loops around what is being written, each with its first state.
    loops: Vec<usize>,
    uses_payloads: bool,
    out: Writer,
}

pub(super) fn text(scope: Scope<'_>, role: usize) -> String {
    let cut = |style| RoleCode::new(scope.system, scope.wiring, role, style);
    let direct = [LoopStyle::Separate, LoopStyle::Inline].into_iter().map(cut).find(calls_suffice);
    let code = direct.unwrap_or_else(|| cut(LoopStyle::Calls));
    let names = &scope.names.roles[role];
    let mut skeleton = Skeleton {
        scope,
        role,
        states: &names.states,
        code: &code,
        returns_next_part: code.style == LoopStyle::Calls,
        loops: Vec::new(),
        uses_payloads: false,
        out: Writer::default(),
    };
    skeleton.functions();
    format!(
        "//! What `{}` does.\n\n{}use crate::protocol::{}::*;\nuse crate::runtime::Result;\n{}",
        escaped(&scope.system.roles[role].name),
        if skeleton.uses_payloads { "use crate::payloads::*;\n" } else { "" },
        names.module,
        skeleton.out.text,
    )
}

/// The definitions that become functions, each with its first state.
fn parts(code: &RoleCode) -> impl Iterator<Item = (usize, &Term)> {
    code.definitions.iter().filter_map(|(id, definition)| match (*id, &definition.body) {
        (DefinitionId::Match { .. }, _) | (DefinitionId::Role, Term::Call(_)) => None,
        (DefinitionId::Role, body) => Some((0, body)),
        (DefinitionId::From(state), body) => Some((state, body)),
    })
}

/// Whether the parts can call each other directly.
fn calls_suffice(code: &RoleCode) -> bool {
    let contains_its_loops = |(_, body)| {
        let terms = terms_in(code, body);
        let has_loop =
            |start| terms.iter().any(|it| matches!(it, Term::Loop(it, _) if it == start));
        terms.iter().all(|term| !matches!(term, Term::Repeat(start) if !has_loop(start)))
    };
    code.style != LoopStyle::Calls
        && parts(code).count() <= MAX_CALLS
        && parts(code).all(contains_its_loops)
}

/// `term`, and all that is written inside it.
fn terms_in<'a>(code: &'a RoleCode, term: &'a Term) -> Vec<&'a Term> {
    let (mut terms, mut visited) = (vec![term], 0);
    while let Some(&term) = terms.get(visited) {
        visited += 1;
        match term {
            Term::Call(id @ DefinitionId::Match { .. }) => terms.push(&code.definitions[id].body),
            Term::End | Term::Repeat(_) | Term::Call(_) => {}
            Term::Loop(_, body) => terms.push(body),
            Term::Send(branches) => terms.extend(branches.iter().map(|branch| &branch.then)),
            Term::Receive { senders, .. } => {
                terms.extend(
                    senders
                        .iter()
                        .flat_map(|it| [&it.then].into_iter().chain(&it.crash).chain(&it.timeout)),
                );
            }
            Term::Match { branches, .. } => terms.extend(branches.iter().map(|(_, then)| then)),
        }
    }
    terms
}

/// The name of the variable that holds the state at the start of `term`.
fn variable(term: &Term) -> &'static str {
    if matches!(term, Term::End) { "end" } else { "state" }
}

/// The label of a loop, which is also the name of the variable that holds its first state.
fn loop_label(depth: usize) -> String {
    if depth == 0 { "round".to_owned() } else { format!("round{}", depth + 1) }
}

impl<'a> Skeleton<'a> {
    fn functions(&mut self) {
        if self.returns_next_part {
            self.driver();
        }
        for (state, body) in parts(self.code) {
            let (name, variable) = (&self.states[state].name, variable(body));
            let result = if self.returns_next_part { "Next" } else { "End" };
            self.out.line(&match state {
                0 if !self.returns_next_part => {
                    format!("\npub async fn run({variable}: Start) -> Result<End> {{")
                }
                _ => format!("\nasync fn {}(state: {name}) -> Result<{result}> {{", snake(name)),
            });
            self.statements(body, variable);
            self.out.line("}");
        }
    }

    fn driver(&mut self) {
        let parts = Vec::from_iter(parts(self.code).map(|(state, _)| &self.states[state].name));
        self.out.line("\n/// Where a part of the role leaves off.\npub enum Next {");
        parts.iter().for_each(|name| self.out.line(&format!("{name}({name}),")));
        self.out.line("End(End),\n}\n\npub async fn run(state: Start) -> Result<End> {");
        self.out.line(&format!("let mut next = Next::{}(state);", self.states[0].name));
        self.out.line("loop {\nnext = match next {");
        for name in parts {
            self.out.line(&format!("Next::{name}(state) => {}(state).await?,", snake(name)));
        }
        self.out.line("Next::End(end) => return Ok(end),\n};\n}\n}");
    }

    /// Writes `term` as the rest of a block. Its state is in the variable `state`.
    fn statements(&mut self, term: &'a Term, state: &str) {
        if let Some(jump) = self.jump(term, state) {
            self.out.line(&jump);
            return self.out.append(if self.loops.is_empty() { "" } else { ";" });
        }
        match term {
            Term::Repeat(start) => {
                let label =
                    loop_label(self.loops.iter().position(|it| it == start).unwrap_or_default());
                self.out.line(&format!("{label} = {state};\ncontinue '{label};"));
            }
            Term::Loop(start, body) => self.repeat(*start, body, state),
            Term::Send(branches) => {
                self.check_requests(branches, &self.states[branches[0].state].requests, state);
            }
            Term::Receive { senders, may_end } => self.receive(senders, *may_end, state),
            Term::End | Term::Call(_) | Term::Match { .. } => {
                unreachable!("see `jump`, `arms`")
            }
        }
    }

    /// `term` as one short expression, if it only returns, calls or repeats.
    fn jump(&self, term: &Term, state: &str) -> Option<String> {
        let result = match *term {
            Term::Repeat(start) if self.loops.last() == Some(&start) => {
                return Some(format!("{} = {state}", loop_label(self.loops.len() - 1)));
            }
            Term::End if self.returns_next_part => format!("Ok(Next::End({state}))"),
            Term::End => format!("Ok({state})"),
            Term::Call(DefinitionId::From(part)) => match &self.states[part].name {
                name if self.returns_next_part => format!("Ok(Next::{name}({state}))"),
                name => format!("{}({state}).await", snake(name)),
            },
            _ => return None,
        };
        Some(if self.loops.is_empty() { result } else { format!("return {result}") })
    }

    fn repeat(&mut self, start: usize, body: &'a Term, state: &str) {
        let repeats = |term: &&Term| matches!(term, Term::Repeat(it) if *it == start);
        let is_inner_loop_that_repeats = |term: &'a Term| {
            matches!(term, Term::Loop(..)) && terms_in(self.code, term).iter().any(repeats)
        };
        let has_label = terms_in(self.code, body).into_iter().any(is_inner_loop_that_repeats);
        let label = loop_label(self.loops.len());
        self.out.line(&format!("let mut {label} = {state};"));
        self.out.line(&if has_label { format!("'{label}: loop {{") } else { "loop {".to_owned() });
        self.loops.push(start);
        self.statements(body, &label);
        self.loops.pop();
        self.out.line("}");
    }

    /// Answers the first of `requests` that has come, or else takes a plain branch.
    fn check_requests(&mut self, branches: &'a [Outgoing], requests: &[RequestNames], state: &str) {
        let pick = |indices: &[usize]| Vec::from_iter(indices.iter().map(|&it| &branches[it]));
        let mut state = state;
        for RequestNames { message, answers, method, returned, .. } in requests {
            let mut fields = self.unused_variables(*message);
            fields.push("state".to_owned());
            self.out.line(&format!("match {state}.accept_{method}()? {{"));
            self.out.line(&format!("{returned}::{} => {{", with_fields("Requested", &fields)));
            self.choose(&pick(answers), "state");
            self.out.line(&format!("}}\n{returned}::NotRequested(state) => {{"));
            state = "state";
        }
        self.choose(&pick(&self.states[branches[0].state].plain_branches()), state);
        requests.iter().for_each(|_| self.out.line("}\n}"));
    }

    fn unused_variables(&self, message: usize) -> Vec<String> {
        let payload = self.scope.wiring.messages.keys()[message].payload;
        variables(payload).iter().map(|it| format!("_{it}")).collect()
    }

    fn choose(&mut self, branches: &[&'a Outgoing], state: &str) {
        if let [only] = branches {
            return self.send(only, state);
        }
        self.out.line(&format!("match {state}.random_branch() {{"));
        for (index, branch) in branches.iter().enumerate() {
            let is_last = index + 1 == branches.len();
            self.out.line(&if is_last { "_ => {".to_owned() } else { format!("{index} => {{") });
            self.send(branch, state);
            self.out.line("}");
        }
        self.out.line("}");
    }

    fn send(&mut self, branch: &'a Outgoing, state: &str) {
        let payload = self.scope.wiring.messages.keys()[branch.message].payload;
        let value = |name: &String| match reserved::built_in(name) {
            Some((_, value)) => value.to_owned(),
            None => {
                self.uses_payloads = true;
                format!("{}::default()", self.scope.names.payloads[&**name])
            }
        };
        let values = Vec::from_iter(payload.iter().map(value)).join(", ");
        let method = &self.states[branch.state].branches
            [&(branch.channel, Trigger::Message(branch.message))];
        let call = format!("{method}({values})");
        match branch.then {
            Term::Repeat(start) if self.loops.last() == Some(&start) => {
                self.out.step(&loop_label(self.loops.len() - 1), state, &call);
            }
            ref then => {
                self.out.step(&format!("let {}", variable(then)), state, &call);
                self.statements(then, variable(then));
            }
        }
    }

    fn receive(&mut self, senders: &'a [Incoming], may_end: bool, state: &str) {
        let mut arms = Vec::from_iter(senders.iter().flat_map(|sender| self.arms(sender)));
        if may_end {
            let returned = &self.states[senders[0].state].returned;
            arms.push((format!("{returned}::{UNNEEDED}(end)"), &Term::End));
        }
        if let [(pattern, then)] = &arms[..] {
            self.out.step(&format!("let {pattern}"), state, "receive()");
            return self.statements(then, variable(then));
        }
        let branches = self.scope.system.roles[self.role].states[senders[0].state].branches();
        let needs_time = branches.iter().any(|it| it.is_timeout() && it.timeout_after().is_none());
        let call = if needs_time { RECEIVE_WITHIN } else { "receive()" };
        self.out.line(&format!("match {state}.{call}.await? {{"));
        for (pattern, then) in arms {
            let short = self.jump(then, variable(then)).map(|jump| format!("{pattern} => {jump},"));
            if let Some(arm) = short.filter(|arm| self.out.fits(arm)) {
                self.out.line(&arm);
            } else if self.is_match(then) {
                self.out.start(&format!("{pattern} => "));
                self.statements(then, "state");
                self.out.append(",");
            } else {
                self.out.line(&format!("{pattern} => {{"));
                self.statements(then, variable(then));
                self.out.line("}");
            }
        }
        self.out.line("}");
    }

    /// Whether `term` is written as a `match` and nothing else.
    fn is_match(&self, term: &Term) -> bool {
        match term {
            Term::Send(branches) => branches.len() > 1,
            Term::Receive { senders, may_end } => {
                *may_end || self.states[senders[0].state].branches.len() > 1
            }
            _ => false,
        }
    }

    /// A pattern for each branch of one sender, and what follows it.
    fn arms(&self, sender: &'a Incoming) -> Vec<(String, &'a Term)> {
        let messages = match &sender.then {
            Term::Call(id @ DefinitionId::Match { .. }) => &self.code.definitions[id].body,
            only => only,
        };
        let mut branches: Vec<_> = match messages {
            Term::Match { branches, .. } => {
                branches.iter().map(|(it, then)| (Trigger::Message(*it), then)).collect()
            }
            only => {
                sender.messages.iter().map(|&message| (Trigger::Message(message), only)).collect()
            }
        };
        branches.extend(sender.crash.as_ref().map(|then| (Trigger::Crash, then)));
        branches.extend(sender.timeout.as_ref().map(|then| (Trigger::Timeout, then)));
        let StateNames { returned, branches: variants, .. } = &self.states[sender.state];
        let arm = |(trigger, then): (Trigger, &'a Term)| {
            let mut fields = match trigger {
                Trigger::Message(message) => self.unused_variables(message),
                Trigger::Crash | Trigger::Timeout => Vec::new(),
            };
            fields.push(variable(then).to_owned());
            let variant = with_fields(&variants[&(sender.channel, trigger)], &fields);
            (format!("{returned}::{variant}"), then)
        };
        branches.into_iter().map(arm).collect()
    }
}
