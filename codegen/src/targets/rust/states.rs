//! A role's module: a type for each state, with a method for each step that it allows.

use mpst_analysis::{Action, Branch, State};

use super::Scope;
use super::naming::{END, StateNames, UNNEEDED, signature, variables};
use super::writer::{Writer, with_fields};

const MUST_USE: &str = "#[must_use = \"a role that drops its state has crashed\"]";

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
        for (index, (branch, method)) in
            action.branches.iter().zip(names.branches.values()).enumerate()
        {
            let (variables, next) = (variables(&branch.payload), &self.states[branch.next].name);
            let parameter = |(name, kind)| format!("{name}: {kind}");
            let mut parameters = vec!["mut self".to_owned()];
            parameters.extend(variables.iter().zip(self.types(branch)).map(parameter));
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
        if let count @ 2.. = action.branches.len() {
            self.out.line("");
            self.out.doc(&format!("A number below {count}, to stand in for a real decision"));
            self.out.line("pub fn random_branch(&self) -> usize {");
            self.out.line(&format!("self.0.random_branch({count})\n}}"));
        }
        self.out.line("}");
    }

    fn waiting(&mut self, state: &State, action: &'a Action, names: &StateNames) {
        self.declare(state, &names.name);
        self.returned_enum(action, names);
        let StateNames { name, returned, .. } = names;
        self.out.line(&format!("\nimpl {name} {{"));
        self.out.doc("Waits for one of the branches");
        self.out.line(&format!("pub async fn receive(mut self) -> Result<{returned}, Error> {{"));
        self.out.line("let cases = &[");
        for branch in &action.branches {
            let peer = self.constant(branch);
            self.out.line(&match self.scope.wiring.message(branch) {
                Some(message) => {
                    let signature = signature(&self.scope.wiring.messages.keys()[message]);
                    format!("Case::Message({peer}, {signature:?}),")
                }
                None => format!("Case::Crashed({peer}),"),
            });
        }
        if action.may_end {
            self.out.line("Case::Unneeded,");
        }
        self.out.line("];\nOk(match self.0.receive(cases).await? {");
        for (branch, variant) in action.branches.iter().zip(names.branches.values()) {
            let (peer, mut fields) = (self.constant(branch), variables(&branch.payload));
            let pattern = match branch.is_crash() {
                true => format!("Crashed({peer})"),
                false => format!("Message({peer}, {})", self.message(branch, &fields)),
            };
            fields.push(format!("{}(self.0)", self.states[branch.next].name));
            let value = format!("{returned}::{}", with_fields(variant, &fields));
            self.out.arm(&format!("Received::{pattern}"), &value);
        }
        if action.may_end {
            self.out.line(&format!("Received::Unneeded => {returned}::{UNNEEDED}({END}(self.0)),"));
        }
        self.out.line("_ => unreachable!(\"a wait ends in one of its cases\"),\n})\n}\n}");
    }

    fn returned_enum(&mut self, action: &Action, names: &StateNames) {
        self.out.line("");
        self.out.doc(&format!("How [`{}`] ends, with the state that follows", names.name));
        self.out.line(&format!("{MUST_USE}\npub enum {} {{", names.returned));
        for (branch, variant) in action.branches.iter().zip(names.branches.values()) {
            let peer = self.peer(branch);
            self.out.doc(&match branch.is_crash() {
                true => format!("`{peer}` has crashed, and all that it sent has been read"),
                false => format!("`{peer}` has sent `{}`", branch.message()),
            });
            let mut fields = self.types(branch);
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

    fn types(&self, branch: &Branch) -> Vec<String> {
        branch.payload.iter().map(|name| self.scope.names.payload_path(name)).collect()
    }

    /// The value or the pattern of a message.
    fn message(&self, branch: &'a Branch, variables: &[String]) -> String {
        let message = self.scope.wiring.message(branch).expect("a crash is never sent");
        format!("Message::{}", with_fields(&self.scope.names.messages[message], variables))
    }
}
