//! A role's module: a type for each state, with a method for each step that it allows.

use mpst_analysis::{Action, Branch, State, prose};

use super::Scope;
use super::naming::{END, RequestNames, StateNames, UNNEEDED, signature, variables};
use super::writer::{Writer, with_fields};

const MUST_USE: &str = "#[must_use = \"a role that drops its state has crashed\"]";
const DURATION: &str = "std::time::Duration";

struct Module<'a> {
    scope: Scope<'a>,
    role: usize,
    states: &'a [StateNames],
    out: Writer,
}

pub(super) fn module(scope: Scope<'_>, role: usize) -> String {
    let (own, names) = (&scope.system.roles[role], &scope.names.roles[role]);
    let mut module = Module { scope, role, states: &names.states, out: Writer::default() };
    module.out.line("");
    module.out.doc(&format!("The states of `{}`", own.name));
    module.out.line(&format!("pub mod {} {{\nuse super::*;\n", names.module));
    module.out.doc("The first state");
    module.out.line(&format!("pub type Start = {};", names.states[0].name));
    for (state, names) in own.states.iter().zip(&names.states) {
        match state {
            State::End => {}
            State::Send(action) => module.sending(state, action, names),
            State::Receive(action) => module.waiting(state, action, names),
        }
    }
    module.start_and_end();
    module.out.line("}");
    module.out.text
}

impl<'a> Module<'a> {
    fn declare(&mut self, state: &State, name: &str) {
        let role = &self.scope.system.roles[self.role].name;
        self.out.line("");
        self.out.doc(&format!("`{role}` {}", self.scope.system.describe(state)));
        self.out.line(&format!("{MUST_USE}\npub struct {name}(Endpoint);"));
    }

    fn sending(&mut self, state: &State, action: &'a Action, names: &StateNames) {
        self.declare(state, &names.name);
        self.out.line(&format!("\nimpl {} {{", names.name));
        self.sends(action, names, &names.plain_branches());
        names.requests.iter().for_each(|request| self.checks_for(request));
        self.out.line("}");
        names.requests.iter().for_each(|request| self.answering(action, names, request));
    }

    /// A method for each of the `chosen` branches.
    fn sends(&mut self, action: &'a Action, names: &StateNames, chosen: &[usize]) {
        for (index, &branch) in chosen.iter().enumerate() {
            let (branch, method) = (&action.branches[branch], &names.branches[branch]);
            let (variables, next) = (variables(&branch.payload), &self.states[branch.next].name);
            let parameters = self.parameters(&branch.payload);
            let (peer, message) = (self.constant(branch), self.message(branch, &variables));
            if index > 0 {
                self.out.line("");
            }
            self.out.doc(&format!("Sends `{}` to `{}`", branch.message(), self.peer(branch)));
            let result = format!(") -> Result<{next}, Error> {{");
            self.out.list(&format!("pub async fn {method}("), &parameters, &result);
            self.out
                .line(&format!("self.0.send({peer}, {message}).await?;\nOk({next}(self.0))\n}}"));
        }
        if let count @ 2.. = chosen.len() {
            self.out.line("");
            self.out.doc(&format!("A number below {count}, to stand in for a real decision"));
            self.out.line("pub fn random_branch(&self) -> usize {");
            self.out.line(&format!("self.0.random_branch({count})\n}}"));
        }
    }

    /// The methods with which the chooser learns of a request.
    fn checks_for(&mut self, request: &RequestNames) {
        let RequestNames { method, returned, answering, .. } = request;
        let message = self.scope.wiring.messages.keys()[request.message];
        let (peer, signature) = (&self.scope.system.roles[request.peer].name, signature(&message));
        let arguments = format!("{}, {signature:?}", self.scope.names.roles[request.peer].constant);
        self.out.line("");
        self.out.doc(&format!("Whether `{peer}` has sent `{signature}`"));
        self.out.line(&format!("pub fn has_{method}(&mut self) -> Result<bool, Error> {{"));
        self.out.line(&format!("self.0.has_request({arguments})\n}}\n"));
        self.out.doc(&format!("Waits for `{signature}`, or gives false if `{peer}` is gone"));
        self.out.doc("The future may be dropped, as in `tokio::select!`");
        self.out.line(&format!("pub async fn await_{method}(&mut self) -> Result<bool, Error> {{"));
        self.out.line(&format!("self.0.await_request({arguments}).await\n}}\n"));
        self.out.doc(&format!("Takes the branch of `{signature}`, if that has come"));
        self.out.line(&format!("pub fn accept_{method}(mut self) -> Result<{returned}, Error> {{"));
        self.out.line(&format!("Ok(match self.0.take_request({arguments})? {{"));
        let mut fields = variables(message.payload);
        let pattern = format!("Some({})", self.message_at(request.message, &fields));
        fields.push(format!("{answering}(self.0)"));
        self.out.arm(&pattern, &format!("{returned}::{}", with_fields("Requested", &fields)));
        self.out.line(&format!("_ => {returned}::NotRequested(self),\n}})\n}}"));
    }

    /// The state that only an accepted request leads to.
    fn answering(&mut self, action: &'a Action, names: &StateNames, request: &RequestNames) {
        let RequestNames { returned, answering, .. } = request;
        let message = self.scope.wiring.messages.keys()[request.message];
        let mut fields = self.types(message.payload);
        fields.push(answering.clone());
        self.out.line("");
        self.out.doc(&format!("Whether `{}` has come to [`{}`]", signature(&message), names.name));
        self.out.line(&format!("{MUST_USE}\npub enum {returned} {{"));
        self.out.line(&format!("/// It has come.\n{},", with_fields("Requested", &fields)));
        self.out.line(&format!("/// It has not.\nNotRequested({}),\n}}\n", names.name));
        self.out.doc(&format!("The role answers `{}`", signature(&message)));
        self.out
            .line(&format!("{MUST_USE}\npub struct {answering}(Endpoint);\n\nimpl {answering} {{"));
        self.sends(action, names, &request.answers);
        self.out.line("}");
    }

    fn waiting(&mut self, state: &State, action: &'a Action, names: &StateNames) {
        self.declare(state, &names.name);
        self.returned_enum(action, names);
        self.out.line(&format!("\nimpl {} {{", names.name));
        self.receive(action, names);
        if !names.requests.is_empty() {
            self.out.line("");
            self.out.doc("Waits until a message or a crash is there to be received");
            self.out
                .doc("It never times out, and the future may be dropped, as in `tokio::select!`");
            self.out.line("pub async fn ready(&mut self) -> Result<(), Error> {");
            self.cases(action, &format!("{DURATION}::MAX"));
            self.out.line("self.0.ready(cases).await\n}");
        }
        names.requests.iter().for_each(|request| self.send_request(request));
        self.out.line("}");
    }

    fn send_request(&mut self, request: &RequestNames) {
        let message = self.scope.wiring.messages.keys()[request.message];
        let peer = &self.scope.system.roles[request.peer].name;
        self.out.line("");
        self.out.doc(&format!("Sends `{}` to `{peer}`, and goes on waiting", signature(&message)));
        let open = format!("pub async fn send_{}(", request.method);
        self.out.list(&open, &self.parameters(message.payload), ") -> Result<Self, Error> {");
        let peer = &self.scope.names.roles[request.peer].constant;
        let message = self.message_at(request.message, &variables(message.payload));
        self.out.line(&format!("self.0.request({peer}, {message}).await?;\nOk(self)\n}}"));
    }

    /// Declares `cases`. A time-out among them comes after `time`.
    fn cases(&mut self, action: &'a Action, time: &str) {
        self.out.line("let cases = &[");
        for branch in &action.branches {
            let peer = self.constant(branch);
            self.out.line(&match self.scope.wiring.message(branch) {
                Some(message) => {
                    let signature = signature(&self.scope.wiring.messages.keys()[message]);
                    format!("Case::Message({peer}, {signature:?}),")
                }
                None if branch.is_timeout() => format!("Case::TimedOut({peer}, {time}),"),
                None => format!("Case::Crashed({peer}),"),
            });
        }
        if action.may_end {
            self.out.line("Case::Unneeded,");
        }
        self.out.line("];");
    }

    fn receive(&mut self, action: &'a Action, names: &StateNames) {
        let returned = &names.returned;
        let result = format!("Result<{returned}, Error>");
        if let Some(timeout) = action.branches.iter().find(|branch| branch.is_timeout()) {
            if let Some(time) = timeout.timeout_after() {
                self.out.doc(&format!(
                    "Waits for one of the branches, for at most {}",
                    prose::time(time)
                ));
                self.out.line(&format!("pub async fn receive(self) -> {result} {{"));
                let time = format!("{DURATION}::from_millis({})", time.as_millis());
                self.out.line(&format!("self.receive_within({time}).await\n}}\n"));
            }
            self.out.doc("Waits for one of the branches, for at most `time`");
            let parameters = ["mut self".to_owned(), format!("time: {DURATION}")];
            self.out.list(
                "pub async fn receive_within(",
                &parameters,
                &format!(") -> {result} {{"),
            );
        } else {
            self.out.doc("Waits for one of the branches");
            self.out.line(&format!("pub async fn receive(mut self) -> {result} {{"));
        }
        self.cases(action, "time");
        let wait = if action.sole_peer().is_some() { "receive" } else { "select" };
        self.out.line(&format!("Ok(match self.0.{wait}(cases).await? {{"));
        for (branch, variant) in action.branches.iter().zip(names.branches.values()) {
            let (peer, mut fields) = (self.constant(branch), variables(&branch.payload));
            let pattern = match branch.is_crash() {
                true => format!("Crashed({peer})"),
                false if branch.is_timeout() => "TimedOut".to_owned(),
                false => format!("Message({peer}, {})", self.message(branch, &fields)),
            };
            fields.push(format!("{}(self.0)", self.states[branch.next].name));
            let value = format!("{returned}::{}", with_fields(variant, &fields));
            self.out.arm(&format!("Received::{pattern}"), &value);
        }
        if action.may_end {
            self.out.line(&format!("Received::Unneeded => {returned}::{UNNEEDED}({END}(self.0)),"));
        }
        self.out.line("_ => unreachable!(\"a wait ends in one of its cases\"),\n})\n}");
    }

    fn returned_enum(&mut self, action: &Action, names: &StateNames) {
        self.out.line("");
        self.out.doc(&format!("How [`{}`] ends, with the state that follows", names.name));
        self.out.line(&format!("{MUST_USE}\npub enum {} {{", names.returned));
        for (branch, variant) in action.branches.iter().zip(names.branches.values()) {
            let peer = self.peer(branch);
            self.out.doc(&match branch.is_crash() {
                true => format!("`{peer}` has crashed, and all that it sent has been read"),
                false if branch.is_timeout() => {
                    format!("`{peer}` has not answered in time, and its answer will be dropped")
                }
                false => format!("`{peer}` has sent `{}`", branch.message()),
            });
            let mut fields = self.types(&branch.payload);
            fields.push(self.states[branch.next].name.clone());
            self.out.line(&format!("{},", with_fields(variant, &fields)));
        }
        if action.may_end {
            self.out.doc("Nothing more will come");
            self.out.line(&format!("{UNNEEDED}({END}),"));
        }
        self.out.line("}");
    }

    fn start_and_end(&mut self) {
        self.out.line("");
        self.out.doc("The last state, which the role's function returns");
        self.out.line(&format!(
            "{MUST_USE}
pub struct {END}(Endpoint);

impl Start {{
/// The name of the session.
pub fn session(&self) -> &str {{
self.0.session()
}}
}}

impl runtime::Role for Start {{
type Message = Message;
type End = {END};
const INDEX: usize = {};

fn start(endpoint: Endpoint) -> Self {{
Self(endpoint)
}}

fn end(end: {END}) -> Endpoint {{
end.0
}}
}}",
            self.scope.names.roles[self.role].constant
        ));
    }

    fn peer(&self, branch: &Branch) -> &'a str {
        &self.scope.system.roles[branch.peer].name
    }

    fn constant(&self, branch: &Branch) -> &'a str {
        &self.scope.names.roles[branch.peer].constant
    }

    fn types(&self, payload: &[String]) -> Vec<String> {
        payload.iter().map(|name| self.scope.names.payload_path(name)).collect()
    }

    /// Those of a method that sends `payload`.
    fn parameters(&self, payload: &[String]) -> Vec<String> {
        let typed = variables(payload).into_iter().zip(self.types(payload));
        let parameters = typed.map(|(name, kind)| format!("{name}: {kind}"));
        ["mut self".to_owned()].into_iter().chain(parameters).collect()
    }

    /// The value or the pattern of a message.
    fn message(&self, branch: &'a Branch, variables: &[String]) -> String {
        let message = self.scope.wiring.message(branch).expect("a crash is never sent");
        self.message_at(message, variables)
    }

    fn message_at(&self, message: usize, variables: &[String]) -> String {
        format!("Message::{}", with_fields(&self.scope.names.messages[message], variables))
    }
}
