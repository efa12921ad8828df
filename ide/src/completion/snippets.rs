//! Whole statements and items, with the likeliest roles filled in.

use mpst_syntax::ast::Protocol;
use mpst_syntax::{Span, Tree};

use super::{Completer, Completion, Kind};

#[non_exhaustive]
pub enum SnippetPart {
    Text(String),
    /// Text to type over. Fields with one number change together, and the cursor ends at 0.
    Field(usize, String),
}

/// The label, detail and template of each form of rule.
const RULES: [(&str, &str, &str); 5] = [
    ("rule only after", "A must wait for B", "rule «1:A» only after «2:B»;"),
    ("rule never after", "no A once B is sent", "rule never «1:A» after «2:B»;"),
    ("rule never with", "no run has both A and B", "rule never «1:A» with «2:B»;"),
    ("rule at most", "a limit on how often A is sent", "rule «1:A» at most «2:once»;"),
    ("rule leads to", "a B follows each A", "rule «1:A» leads to «2:B»;"),
];

/// Reads fields written as `«1:text»`.
fn parse_template(template: &str) -> Vec<SnippetPart> {
    let piece = |(index, text): (usize, &str)| {
        let field = text.split_once(':').filter(|_| index % 2 == 1);
        let field = field.and_then(|(number, text)| Some((number.parse().ok()?, text.into())));
        field.map_or_else(
            || SnippetPart::Text(text.into()),
            |(number, text)| SnippetPart::Field(number, text),
        )
    };
    template.split(['«', '»']).enumerate().map(piece).collect()
}

fn snippet(label: &str, detail: &str, template: &str) -> Completion {
    let (detail, snippet) = (Some(detail.into()), Some(parse_template(template)));
    Completion { detail, snippet, ..Completion::new(label, Kind::Snippet) }
}

pub(super) fn protocols() -> [Completion; 3] {
    let rest = "(role «2:A», reliable role «3:B») {\n\t«0:»\n}";
    let local = "local protocol «1:Name» at «2:A»(role «2:A», reliable role «3:B») {\n\t«0:»\n}";
    [
        snippet("global protocol", "a conversation", &format!("global protocol «1:Name»{rest}")),
        snippet("aux protocol", "a part to call", &format!("aux global protocol «1:Name»{rest}")),
        snippet("local protocol", "one role's side", local),
    ]
}

/// `name<…>(…);`, with a field for each of the callee's parameters.
pub(super) fn call(name: &str, tree: &Tree, callee: &Protocol) -> Vec<SnippetPart> {
    let fields = |names: Vec<Span>, first: usize| {
        let field = |(number, name): (usize, Span)| format!("«{number}:{}»", &tree[name]);
        (first..).zip(names).map(field).collect::<Vec<_>>().join(", ")
    };
    let parameters = fields(callee.parameters.iter().map(|it| it.name).collect(), 1);
    let parameters = if parameters.is_empty() { parameters } else { format!("<{parameters}>") };
    let roles = callee.roles.iter().map(|it| it.name).collect();
    parse_template(&format!("{name}{parameters}({});", fields(roles, callee.parameters.len() + 1)))
}

impl Completer<'_, '_> {
    pub(super) fn statement_snippets(&self) -> Vec<Completion> {
        if self.is_mid_statement() {
            return Vec::new();
        }
        let sender = self.best(self.likely_sender(), self.own).unwrap_or("A".into());
        let not_receiver = self.own.or(Some(&sender));
        let receiver = self.best(self.likely_receiver(), not_receiver).unwrap_or("B".into());
        let message = |label, detail, direction: String| {
            snippet(label, detail, &format!("«1:label»(«2:») {direction};"))
        };
        let (mut items, chooser, direction) = if self.cursor.is_local() {
            let send = message("send", "label() to Role;", format!("to «3:{receiver}»"));
            let receive = message("receive", "label() from Role;", format!("from «3:{sender}»"));
            (vec![send, receive], self.own.unwrap_or("self").into(), "to".to_owned())
        } else {
            let both = format!("from «3:{sender}» to «4:{receiver}»");
            let items = vec![message("message", "label() from Role to Role;", both)];
            (items, format!("«1:{sender}»"), format!("from «1:{sender}» to"))
        };
        let yes = format!("«2:yes»() {direction} «3:{receiver}»;");
        let no = format!("«4:no»() {direction} «5:{receiver}»;");
        let choice = format!("choice at {chooser} {{\n\t{yes}\n}} or {{\n\t{no}\n}}");
        items.push(snippet("choice at", "a choice with two branches", &choice));
        items.push(snippet(
            "rec loop",
            "a loop",
            "rec «1:Loop» {\n\t«0:»\n\tcontinue «1:Loop»;\n}",
        ));
        items.extend(self.family_snippets());
        items.extend(self.rule_snippets());
        if !self.cursor.is_local() {
            let retry = "retry «1:3» {\n\t«2:»\n} else {\n\t«0:»\n}";
            items.push(snippet("retry else", "a few attempts, and then the last block", retry));
            let other = self.best(None, Some(&sender)).unwrap_or("B".into());
            let branch = |label, from, role| {
                format!("{{\n\t«{label}:ask»() from «{from}:{role}» to «1:{sender}»;\n}}")
            };
            let (first, second) = (branch(2, 3, other), branch(4, 5, "Role".into()));
            let select = format!("select at «1:{sender}» {first} or {second}");
            items.push(snippet("select at", "whichever message comes first", &select));
        }
        items
    }

    fn rule_snippets(&self) -> Vec<Completion> {
        let mut items = Vec::new();
        if self.cursor.follows_if || self.cursor.follows_retry {
            items.push(snippet("else block", "what happens otherwise", "else {\n\t«0:»\n}"));
        }
        if !self.cursor.is_local() {
            let template = "if «1:label» {\n\t«2:»\n} else {\n\t«0:»\n}";
            items.push(snippet("if else", "steps that depend on earlier messages", template));
        }
        if self.cursor.allows_rule() {
            items.extend(RULES.map(|(label, detail, template)| snippet(label, detail, template)));
        }
        items
    }

    fn family_snippets(&self) -> Vec<Completion> {
        let Some(range) = self.range() else { return Vec::new() };
        let variable = format!("«1:{}»", self.free_variable());
        let head = format!("({variable}:«2:{range}»)");
        let each = format!("foreach {head} {{\n\t«0:»\n}}");
        let mut items = vec![snippet("foreach loop", "a block for each index", &each)];
        if let Some((family, _)) = self.family() {
            let chooser = self.plain_role().unwrap_or("A");
            let from = if self.cursor.is_local() {
                String::new()
            } else {
                format!("from «3:{chooser}» ")
            };
            let message = format!("«4:label»() {from}to {family}[{variable}];");
            let choice = format!("choice at «3:{chooser}» {head} {{\n\t{message}\n}}");
            items.push(snippet("choice over a family", "a branch for each member", &choice));
        }
        items
    }

    /// A time-out and a request, after a branch of a choice.
    pub(super) fn guard_snippets(&self) -> Vec<Completion> {
        let branch = self.cursor.closed_branch.filter(|_| !self.is_mid_statement());
        let Some(chooser) = branch.and_then(|it| it.chooser) else { return Vec::new() };
        let is_own = chooser == "self" || self.own == Some(chooser);
        let asker = branch.and_then(|it| it.first_receiver).unwrap_or("Role");
        let (request, answer) = match (self.cursor.is_local(), is_own) {
            (false, _) => (format!("from {asker}"), format!("from {chooser} to {asker}")),
            (true, true) => (format!("from {asker}"), format!("to {asker}")),
            (true, false) => (format!("to {chooser}"), format!("from {chooser}")),
        };
        let on = format!("or on «1:cancel»() {request} {{\n\t«2:cancelled»() {answer};«0:»\n}}");
        let slow = format!("what happens if {chooser} is too slow");
        let timeout = snippet("or timeout", &slow, "or timeout «1:5s» {\n\t«0:»\n}");
        let on = snippet("or on cancel", &format!("a branch that {chooser} can be asked for"), &on);
        (!is_own).then_some(timeout).into_iter().chain([on]).collect()
    }

    /// The crash branch that a choice still lacks: after a branch, or at the head of a new one.
    pub(super) fn crash_snippets(&self) -> Vec<Completion> {
        let branch = self.cursor.closed_branch.unwrap_or(self.cursor.block());
        let is_after = self.cursor.closed_branch.is_some();
        let chooser = if is_after { branch.chooser } else { branch.next_sender };
        let fits = !branch.handles_crash && !self.is_mid_statement();
        let Some(chooser) = chooser.filter(|it| fits && self.can_handle_crash_of(it)) else {
            return Vec::new();
        };
        let statement = match branch.first_receiver {
            _ if self.cursor.is_local() => format!("crash from {chooser};"),
            Some(receiver) => format!("crash from {chooser} to {receiver};"),
            None => {
                let receiver = self.best(None, Some(chooser)).unwrap_or("B".into());
                format!("crash from {chooser} to «1:{receiver}»;")
            }
        };
        let detail = format!("what happens if {chooser} has crashed");
        vec![if is_after {
            snippet("or crash", &detail, &format!("or {{\n\t{statement}«0:»\n}}"))
        } else {
            snippet("crash from", &detail, &statement)
        }]
    }
}
