//! Writes a crash branch into the text of one statement, with its indices as they are.

use mpst_syntax::ast::{Block, Protocol, Range, Statement, StatementKind, Transfer};
use mpst_syntax::{Span, TokenKind, Tree};

use crate::CRASH;
use crate::fixes::new_names::NewNames;
use crate::fixes::style::{Style, todo_line};
use crate::fixes::{Edit, apply_edits};

/// A statement that lacks a crash branch.
pub(super) struct Site<'a> {
    pub(super) style: Style<'a>,
    pub(super) tree: &'a Tree,
    pub(super) protocol: &'a Protocol,
    pub(super) statement: &'a Statement,
    block: &'a Block,
    /// The statements after it in its block.
    pub(super) rest: &'a [Statement],
}

/// What a new crash branch holds after `crash`.
#[derive(Clone, Copy)]
pub(super) enum Handler<'a> {
    Lines(&'a [String]),
    /// What follows the first message of this branch.
    Like(&'a Block),
    /// A comment that asks whether it is right to go on without this.
    GoOnWithout(&'a str),
    /// A comment that asks for the rest.
    Unfinished,
}

impl<'a> Site<'a> {
    pub(super) fn at(tree: &'a Tree, span: Span) -> Option<Self> {
        let (block, index) = tree.ancestors(span.start).last()?;
        let (statement, rest) = tree[block].statements[index..].split_first()?;
        let protocol = tree.protocol_at(span.start)?;
        Some(Self { style: Style::of(tree), tree, protocol, statement, block: &tree[block], rest })
    }

    /// The role's name at `name`, with its index.
    pub(super) fn mention(&self, name: Span) -> Span {
        self.protocol.with_index(name)
    }

    /// The range after `name`, if it can have several values.
    fn range(&self, name: Span) -> Option<&'a Range> {
        let range = &self.protocol.index_of(name)?.range;
        let last = range.last.as_ref()?;
        (range.variable.is_some() || self.tree[last.span] != self.tree[range.first.span])
            .then_some(range)
    }

    /// The branches of a choice that start with a message, each with that message.
    pub(super) fn branches(&self) -> impl DoubleEndedIterator<Item = (&'a Block, &'a Transfer)> {
        let tree = self.tree;
        self.statement.blocks().iter().filter_map(move |&block| {
            match &tree[block].statements.first()?.kind {
                StatementKind::Transfer(transfer) => Some((&tree[block], transfer)),
                _ => None,
            }
        })
    }

    /// The message itself, or the first of the last branch. A choice over a family has its variable
    /// only in the first.
    pub(super) fn message(&self) -> Option<&'a Transfer> {
        match &self.statement.kind {
            StatementKind::Transfer(transfer) => Some(transfer),
            _ => Some(self.branches().next_back()?.1),
        }
    }

    /// With `takes_rest`, the rest of the block moves into the branch without the crash.
    pub(super) fn write(&self, handler: Handler<'_>, takes_rest: bool) -> Option<Edit> {
        let indent = self.style.indent_of_line(self.statement.span.start);
        let transfer = self.message()?;
        let [sender, receiver] = [transfer.sender?, *transfer.receivers.first()?];
        let is_single =
            transfer.receivers.len() == 1 && self.range(sender).or(self.range(receiver)).is_none();
        let ends = [sender, receiver].map(|it| &self.tree[self.mention(it)]);
        if !matches!(self.statement.kind, StatementKind::Transfer(_)) {
            let first_member = self.first_member(receiver);
            let branch = self.crash_branch(
                [ends[0], first_member.as_deref().unwrap_or(ends[1])],
                handler,
                indent,
            );
            return (is_single && !takes_rest)
                .then(|| Edit::insert(self.statement.span.end, branch));
        }
        let whole = if takes_rest {
            self.to_end_of(self.block, self.statement.span.start)
        } else {
            self.with_remark()
        };
        if is_single {
            let mut body = String::new();
            self.style.copy(whole, indent, &self.deeper(indent), &mut body);
            return Some(Edit::replace(whole, self.choice(&body, ends, handler, indent)));
        }
        let each = transfer
            .receivers
            .iter()
            .map(|&it| self.for_each_member(transfer, it, handler, indent));
        let each = each.collect::<Option<Vec<String>>>().filter(|_| !takes_rest)?;
        Some(Edit::replace(whole, each.join(&self.line(indent, ""))))
    }

    /// `W[1]` for the `W[i]` that `choice at A (i:1..N)` picks. A new branch has no `i`.
    fn first_member(&self, name: Span) -> Option<String> {
        let StatementKind::Choice(choice) = &self.statement.kind else { return None };
        let (tree, range) = (self.tree, choice.form.ranges().first()?);
        let is_picked = tree[range.variable?] == tree[self.protocol.index_of(name)?.range.span];
        is_picked.then(|| format!("{}[{}]", &tree[name], &tree[range.first.span]))
    }

    /// The message to one of its receivers, in a `foreach` for each of its ranges.
    fn for_each_member(
        &self,
        transfer: &Transfer,
        receiver: Span,
        handler: Handler<'_>,
        indent: &str,
    ) -> Option<String> {
        let (tree, sender, mut names) = (self.tree, transfer.sender?, NewNames::of(self.tree));
        let ranges = [sender, receiver].map(|name| self.range(name));
        // A member sends only to the others, which no `foreach` can say.
        if ranges.iter().all(Option::is_some) && tree[sender] == tree[receiver] {
            return None;
        }
        let mut loops = Vec::new();
        let ends = [sender, receiver].map(|name| {
            let Some(range) = self.range(name) else { return tree[self.mention(name)].to_owned() };
            let variable = range.variable.map_or_else(
                || self.free_variable(&mut names, loops.len()),
                |it| tree[it].to_owned(),
            );
            let [first, last] = [Some(&range.first), range.last.as_ref()]
                .map(|it| it.map_or("", |it| &tree[it.span]));
            loops.push(format!("foreach ({variable}:{first}..{last}) {{"));
            format!("{}[{variable}]", &tree[name])
        });
        let whole = self.with_remark();
        let receivers =
            self.mention(transfer.receivers[0]).cover(self.mention(*transfer.receivers.last()?));
        let within = |span: Span| Span::new(span.start - whole.start, span.end - whole.start);
        let edits = [(self.mention(sender), &ends[0]), (receivers, &ends[1])];
        let message = apply_edits(
            &tree[whole],
            &edits.map(|(span, end)| Edit::replace(within(span), end.as_str())),
        );

        let indent_at = |depth| [indent, &self.style.unit.repeat(depth)].concat();
        let mut text =
            self.choice(&message, [&ends[0], &ends[1]], handler, &indent_at(loops.len()));
        for (depth, head) in loops.iter().enumerate().rev() {
            text = [
                head.clone(),
                self.line(&indent_at(depth + 1), &text),
                self.line(&indent_at(depth), "}"),
            ]
            .concat();
        }
        Some(text)
    }

    /// A variable that hides no name which the statement or a loop around it has.
    fn free_variable(&self, names: &mut NewNames<'_>, loops_so_far: usize) -> String {
        let tree = self.tree;
        let around = tree
            .ancestors(self.statement.span.start)
            .map(|(block, index)| &tree[block].statements[index]);
        let heads = around.map(|it| {
            Span::new(
                it.span.start,
                it.blocks().first().map_or(it.span.end, |&first| tree[first].span.start),
            )
        });
        let words = Vec::from_iter(
            heads.flat_map(|head| tree.tokens_in(head)).map(|token| &tree[token.span]),
        );
        let free = ["i", "j", "k"].into_iter().filter(|it| !words.contains(it)).nth(loops_so_far);
        free.map_or_else(|| names.fresh("i"), str::to_owned)
    }

    fn choice(&self, body: &str, ends: [&str; 2], handler: Handler<'_>, indent: &str) -> String {
        let (body, close) = (self.line(&self.deeper(indent), body), self.line(indent, "}"));
        format!("choice at {} {{{body}{close}{}", ends[0], self.crash_branch(ends, handler, indent))
    }

    fn crash_branch(
        &self,
        [sender, receiver]: [&str; 2],
        handler: Handler<'_>,
        indent: &str,
    ) -> String {
        let inner = self.deeper(indent);
        let mut text =
            format!(" or {{{}", self.line(&inner, &self.style.message(CRASH, sender, receiver)));
        match handler {
            Handler::Lines(lines) => text.extend(lines.iter().map(|it| self.line(&inner, it))),
            Handler::GoOnWithout(missing) => {
                let todo = todo_line(&format!(
                    "{receiver} goes on without {missing} from {sender}. Is that right?"
                ));
                text += &self.line(&inner, &todo);
            }
            Handler::Unfinished => {
                let todo = todo_line(&format!("say what the others do when {sender} has crashed."));
                text += &self.line(&inner, &todo);
            }
            Handler::Like(branch) => {
                if let Some(second) = branch.statements.get(1) {
                    text += &self.line(&inner, "");
                    let old = self.style.indent_of_line(second.span.start);
                    self.style.copy(
                        self.to_end_of(branch, second.span.start),
                        old,
                        &inner,
                        &mut text,
                    );
                }
            }
        }
        text + &self.line(indent, "}")
    }

    fn with_remark(&self) -> Span {
        let span = self.statement.span;
        span.cover(self.style.remark_after(span.end).unwrap_or(span))
    }

    /// From `start` to the last statement or comment of `block`.
    fn to_end_of(&self, block: &Block, start: u32) -> Span {
        let mut tokens = self.tree.tokens_in(Span::new(start, block.span.end - 1)).iter();
        Span::new(
            start,
            tokens.rfind(|it| it.kind != TokenKind::Whitespace).map_or(start, |it| it.span.end),
        )
    }

    fn deeper(&self, indent: &str) -> String {
        [indent, self.style.unit].concat()
    }

    fn line(&self, indent: &str, text: &str) -> String {
        [self.style.newline, indent, text].concat()
    }
}
