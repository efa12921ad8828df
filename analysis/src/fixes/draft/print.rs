//! Prints a draft in the style of its file.

use mpst_syntax::ast::{self, DeclarationKind, Protocol};
use mpst_syntax::{MAX_FILE_SIZE, Span, TokenKind};

use super::Task;
use super::load::without_note;
use super::protocols::{Origin, Unit, UnitId, Units};
use super::statements::{Block, Call, Guard, Kind, Line, Statement, Suffix};
use crate::CRASH;
use crate::fixes::origins::{Mention, index_in};
use crate::fixes::style::{has_line_break, is_comment};
use crate::fixes::{Edit, apply_edits};
use crate::graph::{Binding, RoleId};
use crate::resolve::Role;

const OR: &str = " or {";
const ELSE: &str = " else {";

/// `Name<a, b>`, or just `Name`.
pub(super) fn with_arguments(name: &str, arguments: &[impl AsRef<str>]) -> String {
    let arguments: Vec<&str> = arguments.iter().map(AsRef::as_ref).collect();
    if arguments.is_empty() { name.to_owned() } else { format!("{name}<{}>", arguments.join(", ")) }
}

pub(super) fn file(task: &Task<'_>, units: &Units<'_>) -> Option<String> {
    let (style, tree) = (&task.style, task.style.tree);
    let mut edits = Vec::new();
    let mut room = MAX_FILE_SIZE.min(task.effort.left());
    for unit in &units.all {
        let mut printer = Printer { task, units, unit, out: String::new(), room };
        let protocol = printer.protocol(unit);
        let indent = style.indent_before(protocol.span.start).unwrap_or_default();
        if unit.origin == Origin::InPlace {
            let extra = unit.roles.iter().skip(task.origins.header(unit.instance).len());
            let extra: String =
                extra.map(|&role| format!(", {}", printer.declaration(role))).collect();
            edits.push(Edit::insert(protocol.roles.last()?.span.end, extra));
            printer.out.push('{');
            printer.block(&unit.body, indent);
            edits.push(Edit::replace(tree[protocol.body].span, printer.out));
        } else {
            printer.out = format!("{0}{0}{indent}{1} {{", style.newline, printer.header());
            printer.block(&unit.body, indent);
            let end = style.comment_after(protocol.span.end).unwrap_or(protocol.span).end;
            edits.push(Edit::insert(end, printer.out));
        }
        let printed = edits.last()?.text.len();
        if printed > room {
            task.effort.spend(MAX_FILE_SIZE);
            return None;
        }
        room -= printed;
    }
    edits.sort_by_key(|edit| edit.span);
    let is_disjoint = edits.windows(2).all(|pair| pair[0].span.end <= pair[1].span.start);
    is_disjoint.then(|| apply_edits(tree.text(), &edits))
}

/// `lines` of the protocol `unit`, to stand where a statement with this `indent` stood.
pub(super) fn lines(
    task: &Task<'_>,
    units: &Units<'_>,
    unit: UnitId,
    lines: &[Line],
    indent: &str,
) -> Option<String> {
    let text = fragment(task, units, unit, |printer| printer.lines(lines, indent))?;
    Some(text.trim_start().to_owned())
}

/// ` or { … }`, to follow the last branch of a choice with this `indent`.
pub(super) fn added_branch(
    task: &Task<'_>,
    units: &Units<'_>,
    unit: UnitId,
    branch: &Block,
    indent: &str,
) -> Option<String> {
    Some(OR.to_owned() + &fragment(task, units, unit, |printer| printer.block(branch, indent))?)
}

fn fragment(
    task: &Task<'_>,
    units: &Units<'_>,
    unit: UnitId,
    print: impl FnOnce(&mut Printer<'_>),
) -> Option<String> {
    let (unit, room) = (&units[unit], MAX_FILE_SIZE);
    let mut printer = Printer { task, units, unit, out: String::new(), room };
    print(&mut printer);
    (printer.out.len() <= room).then_some(printer.out)
}

struct Printer<'a> {
    task: &'a Task<'a>,
    units: &'a Units<'a>,
    unit: &'a Unit,
    out: String,
    /// Printing stops past this many bytes. Long names and indents are repeated on many lines, so
    /// the text can be far larger than the draft.
    room: usize,
}

impl<'a> Printer<'a> {
    fn binding(&self, unit: &Unit) -> &'a Binding {
        &self.task.graph.instances[unit.instance as usize].binding
    }

    fn protocol(&self, unit: &Unit) -> &'a Protocol {
        self.task.analysis.program.syntax(self.binding(unit).protocol)
    }

    /// What the protocol that the unit comes from knows of `role`, if it has that role.
    fn bound(&self, unit: &Unit, role: RoleId) -> Option<&'a Role> {
        let slot = self.binding(unit).roles.iter().position(|&bound| bound == role)?;
        self.task.analysis.program[self.binding(unit).protocol].roles.get(slot)
    }

    /// The declaration of `role` in that protocol.
    fn listed(&self, unit: &Unit, role: RoleId) -> Option<&'a ast::Role> {
        let name = self.bound(unit, role)?.name_span;
        self.protocol(unit).roles.iter().find(|listed| listed.name == name)
    }

    /// The unit's own name for `role`, and whether it counts on it being reliable.
    fn role(&self, unit: &Unit, role: RoleId) -> (String, bool) {
        let (graph, tree) = (self.task.graph, self.task.style.tree);
        if let Some(listed) = self.listed(unit, role) {
            return (
                tree[listed.alias.unwrap_or(listed.name)].to_owned(),
                listed.reliable.is_some(),
            );
        }
        let declared = &self.protocol(unit).roles;
        let name_of = |role| self.task.origins.family_name(0, role);
        let is_declared = |name: &str| {
            declared
                .iter()
                .flat_map(|it| [it.name].into_iter().chain(it.alias))
                .any(|it| &tree[it] == name)
        };
        let mut name = name_of(role).to_owned();
        while is_declared(&name)
            || (name != name_of(role) && graph.roles().any(|other| name_of(other) == name))
        {
            name.push('\'');
        }
        (name, graph.is_reliable[role as usize])
    }

    fn names(&self, roles: &[Mention]) -> String {
        let name = |Mention { role, index }: &Mention| {
            // A member that was passed for a plain role goes by that role's name.
            let is_plain = self.bound(self.unit, *role).is_some_and(|it| it.member.is_none());
            self.role(self.unit, *role).0 + if is_plain { "" } else { index }
        };
        Vec::from_iter(roles.iter().map(name)).join(", ")
    }

    /// The roles of a call, each with `as` and its name among `parameters`, if there are any.
    fn arguments(&self, roles: &[Mention], parameters: &[String]) -> String {
        let argument = |(index, role): (usize, &Mention)| {
            let name = self.names(std::slice::from_ref(role));
            parameters.get(index).map_or(name.clone(), |parameter| format!("{name} as {parameter}"))
        };
        Vec::from_iter(roles.iter().enumerate().map(argument)).join(", ")
    }

    fn declaration(&self, role: RoleId) -> String {
        let (name, is_reliable) = self.role(self.unit, role);
        let reliable = if is_reliable { "reliable " } else { "" };
        let (tree, listed) = (self.task.style.tree, self.listed(self.unit, role));
        let in_entry = || self.task.graph.declaration(&self.task.analysis.program, role);
        let range = match listed {
            Some(listed) => index_in(tree, listed.name),
            None => index_in(self.task.analysis.tree(), in_entry().span),
        };
        match listed.filter(|listed| listed.alias.is_some()) {
            Some(listed) => format!("{reliable}role {}{range} as {name}", &tree[listed.name]),
            None => format!("{reliable}role {name}{range}"),
        }
    }

    fn header(&self) -> String {
        let (tree, protocol) = (self.task.style.tree, self.protocol(self.unit));
        let keywords = tree.tokens_in(Span::new(
            protocol.span.start,
            protocol.name.unwrap_or(protocol.header).start,
        ));
        let keywords = keywords.iter().filter(|token| token.kind == TokenKind::Name);
        let keywords: Vec<&str> = keywords
            .map(|token| &tree[token.span])
            .filter(|&word| !matches!(word, "aux" | "explicit"))
            .collect();
        let parameters: Vec<&str> =
            protocol.parameters.iter().map(|parameter| &tree[parameter.span]).collect();
        let roles: Vec<String> =
            self.unit.roles.iter().map(|&role| self.declaration(role)).collect();
        format!(
            "aux {} {}({})",
            keywords.join(" "),
            with_arguments(&self.unit.name, &parameters),
            roles.join(", ")
        )
    }

    /// A call of `callee` that passes `own` first, and then whatever else it needs.
    fn call(&self, callee: &Unit, own: &[Mention], is_by_name: bool) -> String {
        let (names, tree) = (&self.task.analysis.names, self.task.style.tree);
        let pairs = self.protocol(callee).parameters.iter().zip(&self.binding(callee).arguments);
        let mut length = 0;
        let arguments: Vec<String> = pairs
            .map(|(parameter, &argument)| match parameter.kind {
                _ if callee.instance == self.unit.instance => tree[parameter.name].to_owned(),
                DeclarationKind::Type => names.text(argument.label).to_owned(),
                DeclarationKind::Signature => names.message(argument, self.room),
            })
            .take_while(|argument| {
                let had_room = length <= self.room;
                length += argument.len();
                had_room
            })
            .collect();
        let named = callee.roles.iter().filter(|_| is_by_name);
        let parameters = Vec::from_iter(named.map(|&role| self.role(callee, role).0));
        let extra = callee.roles.iter().skip(own.len()).map(|&role| Mention::from(role));
        let roles = self.arguments(&Vec::from_iter(own.iter().cloned().chain(extra)), &parameters);
        format!("do {}({roles});", with_arguments(&callee.name, &arguments))
    }

    fn new_line(&mut self, indent: &str) {
        self.out.push_str(self.task.style.newline);
        self.out.push_str(indent);
    }

    /// What follows a block's `{`, up to and with its `}`.
    fn block(&mut self, block: &Block, indent: &str) {
        block.remark.into_iter().for_each(|remark| self.copy(remark, remark.start, indent));
        let inner = format!("{indent}{}", block.inset.as_deref().unwrap_or(self.task.style.unit));
        self.lines(&block.lines, &inner);
        self.new_line(indent);
        self.out.push('}');
    }

    /// Each of `lines` on a new line.
    fn lines(&mut self, lines: &[Line], indent: &str) {
        for line in lines {
            if self.out.len() > self.room {
                return;
            }
            self.new_line(if matches!(line, Line::Blank) { "" } else { indent });
            match line {
                Line::Blank => {}
                // A comment inside an index is no token of its own.
                Line::Comment(comment) if self.task.style.tree.tokens_in(*comment).is_empty() => {
                    self.out.push_str(&self.task.style.tree[*comment]);
                }
                Line::Comment(text) | Line::Rule(text) => self.copy(*text, text.start, indent),
                Line::Note(note) => self.out.push_str(note),
                Line::Statement(statement) => self.statement(statement, indent),
            }
        }
    }

    fn statement(&mut self, statement: &Statement, indent: &str) {
        let has_new_header = |callee: &Unit, roles: usize| {
            callee.origin != Origin::InPlace || callee.roles.len() != roles
        };
        if let Some(note) = statement.leading_note {
            self.out.push_str(&self.task.style.tree[note]);
            self.new_line(indent);
        }
        match (&statement.kind, statement.written) {
            (Kind::Call(Call { unit: Some(unit), roles, parameters, .. }), _)
                if has_new_header(&self.units[*unit], roles.len()) =>
            {
                self.out += &self.call(&self.units[*unit], roles, !parameters.is_empty());
            }
            (_, Some(span)) => {
                self.copy(without_note(self.task.style.tree, span), span.start, indent)
            }
            (Kind::Message { text, roles, notation, .. }, None) => {
                self.out +=
                    &notation.spell(text, &self.names(&roles[..1]), &self.names(&roles[1..]));
            }
            (Kind::Choice { chooser, is_select, head, arms }, None) => {
                let keyword = if *is_select { "select" } else { "choice" };
                let plain =
                    || format!("{keyword} at {}", self.names(std::slice::from_ref(chooser)));
                self.blocks(&head.clone().unwrap_or_else(plain), OR, arms, indent);
            }
            (Kind::If { survivors, arms, .. }, None) => {
                let name = |role| self.names(std::slice::from_ref(role));
                let tests = survivors.iter().map(|it| format!("not {CRASH} from {}", name(it)));
                let head = format!("if {}", Vec::from_iter(tests).join(" and "));
                self.blocks(&head, ELSE, arms, indent);
            }
            // No fix writes a `retry`, so its first block has its head.
            (Kind::Retry { arms, .. }, None) => self.blocks("", ELSE, arms, indent),
            (Kind::Group { head, blocks, .. }, None) => self.blocks(head, " and {", blocks, indent),
            (Kind::Rec { label, body, .. }, None) => {
                self.blocks(&format!("rec {label}"), "", std::slice::from_ref(body), indent);
            }
            (Kind::Continue { label, .. }, None) if label.is_empty() => self.out += "continue;",
            (Kind::Continue { label, .. }, None) => self.out += &format!("continue {label};"),
            (Kind::Call(call), None) => {
                self.out +=
                    &format!("do {}({});", call.text, self.arguments(&call.roles, &call.parameters))
            }
            (Kind::Do(unit), None) => self.out += &self.call(&self.units[*unit], &[], false),
        }
        let Suffix { note, remark } = &statement.suffix;
        self.out.push_str(note);
        self.copy(*remark, remark.start, indent);
    }

    /// A statement with blocks. `head` and `between` open those that the author has not written.
    fn blocks(&mut self, head: &str, between: &str, arms: &[Block], indent: &str) {
        let tree = self.task.style.tree;
        let start = arms[0].opener.map(|opener| opener.start);
        // A new branch opens the way the author's do, but a new `else` must not repeat a test, nor a
        // new branch a guard.
        let plain = arms[1..].iter().filter(|arm| between != ELSE && arm.guard.is_none());
        let mut usual = plain.filter_map(|arm| arm.opener);
        let usual = usual.find(|&opener| !tree.tokens_in(opener).iter().any(is_comment));
        for (index, arm) in arms.iter().enumerate() {
            if self.out.len() > self.room {
                return;
            }
            match (arm.opener.or(usual.filter(|_| arm.guard.is_none())).zip(start), index) {
                (Some((opener, start)), _) => self.copy(opener, start, indent),
                (None, 0) => self.out += &format!("{head} {{"),
                (None, _) => match arm.guard.as_deref() {
                    None => self.out.push_str(between),
                    Some(Guard::Timeout(text)) => self.out += &format!(" or {text} {{"),
                    Some(Guard::On { request, asker }) => {
                        let asker = self.names(std::slice::from_ref(asker));
                        self.out += &format!(" or on {request} from {asker} {{");
                    }
                },
            }
            self.block(arm, indent);
        }
    }

    /// Copies text of the statement at `owner`, moving its lines along with that statement.
    fn copy(&mut self, span: Span, owner: u32, indent: &str) {
        let (style, tree) = (&self.task.style, self.task.style.tree);
        let old = if has_line_break(&tree[span]) { style.indent_of_line(owner) } else { indent };
        style.copy(span, old, indent, &mut self.out);
    }
}
