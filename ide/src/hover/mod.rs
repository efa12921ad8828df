//! What a role, a message, a call, a rule, an `if` or a time-out means.

mod conditions;
mod families;
mod timeouts;

use mpst_analysis::{Analysis, CRASH, FileId, Location, NameKind};
use mpst_syntax::ast::DeclarationKind::Type;
use mpst_syntax::ast::{Connection, Item, Protocol, Role, StatementKind, Transfer};
use mpst_syntax::{Span, Tree, lines};

use crate::waits::{MAX_LISTED, expectation, list};
use crate::{callee, comments, name_in_body, projections, protocol_at, root};

/// Longer code is cut off, since a hover is read at a glance. The projections view shows all of it.
const MAX_LINES: usize = 60;

#[non_exhaustive]
pub struct Hover {
    pub span: Span,
    pub parts: Vec<Part>,
}

#[non_exhaustive]
pub enum Part {
    /// Scribble.
    Code(String),
    /// Our own words, with names between backticks.
    Prose(String),
    /// The author's words, in which nothing is markup.
    Comment(String),
}

pub fn hover(analysis: &Analysis, offset: u32) -> Option<Hover> {
    of_name(analysis, offset)
        .or_else(|| conditions::hover(analysis, offset))
        .or_else(|| of_statement(analysis, offset))
}

fn of_name(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let name = analysis.source_map(FileId::ROOT).name_at(offset)?;
    if name.kind == NameKind::Constant {
        return Some(Hover { span: name.span, parts: families::constant(analysis, name) });
    }
    let protocol = root(analysis).protocol_at(offset)?;
    let declared = name.declaration?;
    let parts = match name.kind {
        NameKind::Role if declared.file == FileId::ROOT => {
            let owner = root(analysis).protocol_at(declared.span.start)?;
            let found = owner.roles.iter().find(|it| it.span.contains(declared.span))?;
            role(analysis, owner, found, &root(analysis)[protocol.with_index(name.span)])
        }
        NameKind::Variable => families::variable(root(analysis), protocol, declared.span)?,
        NameKind::Protocol if protocol.header.contains(name.span) => {
            let (tree, named) = protocol_at(analysis, declared)?;
            header(tree, named)
        }
        NameKind::Declaration(Type) | NameKind::Parameter(Type) => declaration(analysis, declared)?,
        _ => return None,
    };
    Some(Hover { span: name.span, parts })
}

fn of_statement(analysis: &Analysis, offset: u32) -> Option<Hover> {
    let statement = root(analysis).statement_at(offset)?;
    let is_here = |span: &Span| span.touches(offset);
    match &statement.kind {
        StatementKind::Call(call) => {
            let span =
                Some(Span::new(statement.span.start, call.callee?.span.end)).filter(is_here)?;
            callee(analysis, call).map(|(tree, callee)| Hover { span, parts: header(tree, callee) })
        }
        StatementKind::Transfer(transfer) if transfer.connection != Some(Connection::Close) => {
            let span = Some(transfer.message.span).filter(is_here)?;
            let parts = message(analysis, statement.span, transfer);
            (!parts.is_empty()).then_some(Hover { span, parts })
        }
        StatementKind::Choice(choice) => timeouts::hover(root(analysis), choice, offset),
        StatementKind::Continue(None) => Some(timeouts::next_attempt(statement.span)),
        _ => None,
    }
}

fn header(tree: &Tree, protocol: &Protocol) -> Vec<Part> {
    described(tree, protocol.header)
}

fn described(tree: &Tree, span: Span) -> Vec<Part> {
    let comment = comments::above(tree, span.start).map(Part::Comment);
    [code(&tree[span])].into_iter().chain(comment).collect()
}

/// The `<…>` parameter or the item that declares `name`.
fn declaration(analysis: &Analysis, name: Location) -> Option<Vec<Part>> {
    let tree = analysis.source(name.file).tree();
    let parameters = tree.protocol_at(name.span.start).into_iter().flat_map(|it| &it.parameters);
    let mut spans = parameters.map(|it| it.span).chain(tree.items().iter().map(Item::span));
    Some(described(tree, spans.find(|span| span.contains(name.span))?))
}

fn code(text: &str) -> Part {
    let lines: Vec<&str> = lines::split(text.trim_end_matches(lines::ENDS)).collect();
    Part::Code(match lines.split_at_checked(MAX_LINES) {
        Some((shown, rest)) if rest.len() > 1 => {
            format!("{}\n// … {} more lines", shown.join("\n"), rest.len())
        }
        _ => lines.join("\n"),
    })
}

/// `mention` is the text under the cursor, which may name one member of a family.
fn role(analysis: &Analysis, protocol: &Protocol, role: &Role, mention: &str) -> Vec<Part> {
    let tree = root(analysis);
    let name = &tree[name_in_body(role)];
    let is_family = families::is_family(tree, protocol, role);
    let subject = if is_family { format!("Each member of `{name}`") } else { format!("`{name}`") };
    let reliability = match (role.reliable, analysis.may_crash(role.name)) {
        (Some(_), _) => "is reliable: it never crashes",
        (None, true) => "may crash at any time, so whoever waits for it needs a crash branch",
        (None, false) if protocol.is_aux || protocol.local.is_some() => {
            "is not declared reliable, but never crashes here"
        }
        (None, false) => "is taken to be reliable, because of `assume-reliable`",
    };
    let mut parts = vec![code(&tree[role.span]), Part::Prose(format!("{subject} {reliability}."))];
    if role.alias.is_some() {
        parts.push(Part::Prose(format!("`{name}` is the alias of `{}`.", &tree[role.name])));
    }
    let players = analysis.players_with_timeouts(role.name);
    // The entry protocol decides, whatever an `aux` one declares.
    let is_passive = match &players {
        Some((system, players)) if protocol.is_aux => {
            players.iter().all(|&it| system.roles[it].passive)
        }
        _ => role.passive.is_some(),
    };
    if is_passive {
        let meaning = "it may be left waiting in a run that does not need it";
        parts.push(Part::Prose(format!("{subject} is passive: {meaning}.")));
    }
    if let Some((system, players)) = players {
        let own = system.role_named(mention).or_else(|| system.role_named(name));
        let own = own.filter(|_| !protocol.is_aux);
        if protocol.is_aux {
            let names = list(players.iter().map(|&it| format!("`{}`", system.roles[it].name)));
            parts.push(Part::Prose(format!("In `{}` it stands for {names}.", system.name)));
        } else if is_family {
            parts.extend(families::members(&system, &players));
        }
        parts.push(code(&projections::of_role(&system, own.unwrap_or(players[0]))));
    } else if protocol.local.is_none() && !protocol.is_aux {
        parts.push(Part::Prose("Its local protocol shows once there are no errors.".into()));
    }
    parts
}

fn message(analysis: &Analysis, statement: Span, transfer: &Transfer) -> Vec<Part> {
    let Some((system, receivers)) = analysis.receivers_with_timeouts(statement) else {
        return as_written(analysis, transfer).into_iter().collect();
    };
    let mut sentences: Vec<String> = Vec::new();
    for (role, state) in receivers {
        let text = expectation(&system, role, state);
        if sentences.len() < MAX_LISTED && !sentences.contains(&text) {
            sentences.push(text);
        }
    }
    sentences.into_iter().map(Part::Prose).collect()
}

/// Without a projection, only the statement itself is known.
fn as_written(analysis: &Analysis, transfer: &Transfer) -> Option<Part> {
    let tree = root(analysis);
    let protocol = tree.protocol_at(transfer.message.span.start)?;
    let own = || transfer.receivers.first().and(mpst_analysis::own_role(protocol));
    let name = analysis.source_map(FileId::ROOT).name_at(transfer.sender.or_else(own)?.start)?;
    let declared = name.declaration?.span;
    let sender = &tree[protocol.index_of(name.span).map_or(declared, |index| index.span)];
    let is_crash = transfer.message.label.is_some_and(|label| &tree[label.span] == CRASH);
    Some(Part::Prose(match (is_crash, analysis.may_crash(declared)) {
        (true, _) if transfer.sender.is_none() => return None,
        (true, _) => {
            format!("Nobody sends this: the receiver notices that `{sender}` has crashed.")
        }
        (false, true) => format!("`{sender}` may crash before it sends this."),
        (false, false) => format!("`{sender}` never crashes, so this needs no crash branch."),
    }))
}
