//! What has been typed before the cursor.
//!
//! This reads tokens and not the tree: the parser drops or guesses the very statement that is being
//! written, and ends an unclosed block before the cursor.

use mpst_analysis::Analysis;
use mpst_syntax::ast::{Protocol, StatementKind};
use mpst_syntax::{Span, Token, TokenKind, Tree};

use crate::arguments::{given_names, role_indices};
use crate::{callee, protocol_at, root};

pub(crate) struct Cursor<'a> {
    /// The name that is being typed, or the empty span at the cursor.
    pub(crate) word: Span,
    /// The tokens of the statement or item, up to that name. A role and its index count as one.
    pub(crate) before: Vec<&'a str>,
    /// The last protocol that starts before the cursor.
    pub(crate) protocol: Option<&'a Protocol>,
    /// The open blocks, outermost first.
    pub(crate) blocks: Vec<Block<'a>>,
    /// The branch that ended right before the statement, which `or` would follow.
    pub(crate) closed_branch: Option<Block<'a>>,
    /// Whether the block of a test ended right before the statement, so that `else` may follow.
    pub(crate) follows_if: bool,
    /// Whether the first block of a `retry` ended there, which `else` may follow too.
    pub(crate) follows_retry: bool,
    /// The index variables in scope, each with the nesting depth of the block that it is bound in.
    /// Those that the current statement declares count as one level deeper.
    variables: Vec<(usize, &'a str)>,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Block<'a> {
    pub(crate) loop_label: Option<&'a str>,
    /// In a branch, the role that chooses.
    pub(crate) chooser: Option<&'a str>,
    /// In a branch of a `select`, the role that takes whichever message comes first.
    selector: Option<&'a str>,
    /// The role that the choice's first message goes to.
    pub(crate) first_receiver: Option<&'a str>,
    /// The role that the first message of the choice's latest branch goes to.
    pub(crate) branch_receiver: Option<&'a str>,
    /// Whether this or an earlier branch of the choice starts with `crash`.
    pub(crate) handles_crash: bool,
    /// The role that has to send next, because a branch has had no message yet.
    pub(crate) next_sender: Option<&'a str>,
    /// Who sent the latest message, and who received it.
    pub(crate) latest: [Option<&'a str>; 2],
    /// Whether a rule may stand in it, if the protocol is a global one.
    is_scope: bool,
    /// Whether it follows the test of an `if`.
    has_test: bool,
    /// Whether it is the first block of a `retry`.
    pub(crate) is_attempt: bool,
}

/// The parts of the language that are made of patterns.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Sentence {
    Rule,
    /// What follows `if`.
    Test,
}

/// The cursor is between the brackets of `do P<…>(…)`.
pub(crate) struct OpenCall<'p, 'a> {
    pub(crate) callee: String,
    /// Whether it is among the roles, and not the `<…>` arguments.
    pub(crate) in_roles: bool,
    pub(crate) index: usize,
    /// Whether it is in the payload of a `<…>` argument.
    pub(crate) in_payload: bool,
    /// What stands between the opening bracket and the cursor.
    pub(crate) given: &'p [&'a str],
}

impl<'p, 'a> OpenCall<'p, 'a> {
    /// The words of each argument so far.
    pub(crate) fn roles(&self) -> impl Iterator<Item = &'p [&'a str]> {
        self.given.split(|&word| word == ",")
    }
}

pub(crate) fn is_name(word: &str) -> bool {
    word.starts_with(|first: char| first.is_alphanumeric() || matches!(first, '_' | '\''))
}

impl<'a> Cursor<'a> {
    /// `None` inside a comment, a string or a refinement.
    pub(crate) fn at(tree: &'a Tree, offset: u32) -> Option<Self> {
        use TokenKind::*;
        let word = match tree.tokens_in(Span::new(0, offset)).last().map(|it| (it.kind, it.span)) {
            Some((Name, span)) => span,
            Some((LineComment | UnclosedComment | UnclosedString, _)) => return None,
            Some((BlockComment | String | Refinement, span)) if offset < span.end => return None,
            _ => Span::at(offset),
        };
        let mut starts = tree.items().iter().rev().map(|item| item.span().start);
        let start = starts.find(|&start| start <= word.start).unwrap_or(0);
        let protocol = tree.protocols().take_while(|it| it.span.start <= word.start).last();
        let (before, blocks, variables) = Default::default();
        let mut cursor = Self {
            word,
            before,
            protocol,
            blocks,
            closed_branch: None,
            follows_if: false,
            follows_retry: false,
            variables,
        };
        let (mut starts_line, mut latest) = (false, Span::default());
        // The indentation of the current line, and of the one on which the statement starts.
        let (mut indent, mut first_indent) = (0, 0);
        for token in tree.tokens_in(Span::new(start, word.start)) {
            let text = &tree[token.span];
            if token.kind.is_trivia() {
                let seen = Span::new(token.span.start, token.span.end.min(word.start));
                if let Some((_, margin)) = tree[seen].rsplit_once(mpst_syntax::lines::ENDS) {
                    (starts_line, indent) = (true, margin.len());
                }
                continue;
            }
            if std::mem::take(&mut starts_line) && cursor.ends_before(text, indent > first_indent) {
                cursor.end_statement();
            }
            if cursor.before.is_empty() {
                first_indent = indent;
            }
            match token.kind {
                OpenBrace => cursor.open_block(),
                CloseBrace => cursor.close_block(),
                Semicolon => cursor.end_statement(),
                String if cursor.before == ["@"] => cursor.before.clear(),
                Refinement => cursor.add_index(tree, latest, *token),
                Colon if cursor.is_in_ranges() => {
                    cursor.declare(&tree[latest]);
                    cursor.before.push(text);
                }
                _ => cursor.before.push(text),
            }
            latest = token.span;
        }
        let is_left = match cursor.sentence() {
            Some(_) => indent <= first_indent,
            None => cursor.lacks_only_semicolon(),
        };
        if starts_line && is_left {
            cursor.end_statement();
        }
        Some(cursor)
    }

    /// The innermost block.
    pub(crate) fn block(&self) -> Block<'a> {
        self.blocks.last().copied().unwrap_or_default()
    }

    /// The index variables that are in scope at the cursor, the innermost first.
    pub(crate) fn variables(&self) -> impl Iterator<Item = &'a str> {
        self.variables.iter().rev().map(|&(_, name)| name)
    }

    /// Whether it is past the `(` of `foreach (…)`, `choice at A (…)` or `select at A (…)`.
    pub(crate) fn is_in_ranges(&self) -> bool {
        matches!(self.before[..], ["foreach", "(", ..] | ["choice" | "select", "at", _, "(", ..])
    }

    /// Whether a rule may start here.
    pub(crate) fn allows_rule(&self) -> bool {
        self.block().is_scope && !self.is_local()
    }

    /// The rule or test that is being written, and how many words of `before` introduce it.
    pub(crate) fn sentence(&self) -> Option<(Sentence, usize)> {
        let is_message = |words: &[&str]| {
            matches!(words, ["from" | "to" | "." | "->", ..] | ["connect", _, "to", ..])
                && words.get(1) != Some(&"(")
        };
        match self.before[..] {
            _ if self.blocks.is_empty() || self.is_local() => None,
            ["rule", "(", ..] => None,
            ["rule" | "if", ref rest @ ..] if is_message(rest) => None,
            ["rule", ..] => Some((Sentence::Rule, 1)),
            ["if", "(", ref rest @ ..] => {
                // The brackets of a message are short, and a limit keeps the whole scan linear.
                let end = rest.iter().take(64).position(|&word| word == ")");
                let has_payloads = end.is_some_and(|end| end == 0 || is_message(&rest[end + 1..]));
                (!has_payloads).then_some((Sentence::Test, 1))
            }
            ["if", ..] => Some((Sentence::Test, 1)),
            ["else", "if", ..] => Some((Sentence::Test, 2)),
            _ => None,
        }
    }

    /// The sender so far, and the words from the first receiver on, in any spelling of a message.
    pub(crate) fn ends(&self) -> (Option<&'a str>, Option<&[&'a str]>) {
        match &self.before[..] {
            _ if self.sentence().is_some() => (None, None),
            [sender, "->", rest @ ..] => (Some(sender), Some(rest)),
            ["connect", sender, "to", rest @ ..] | ["disconnect", sender, "and", rest @ ..] => {
                (Some(sender), Some(rest))
            }
            _ => {
                let sender = self.after("from").or_else(|| self.after("connect"));
                (sender.and_then(|words| words.first().copied()), self.after("to"))
            }
        }
    }

    pub(crate) fn is_local(&self) -> bool {
        self.protocol.is_some_and(|protocol| protocol.local.is_some())
    }

    /// What follows `keyword` in a message. The first word is a label, whatever it spells.
    pub(crate) fn after(&self, keyword: &str) -> Option<&[&'a str]> {
        let start = self.before.iter().rposition(|&word| word == ")").unwrap_or(0) + 1;
        let rest = self.before.get(start..)?;
        Some(&rest[rest.iter().position(|&word| word == keyword)? + 1..])
    }

    pub(crate) fn open_call(&self) -> Option<OpenCall<'_, 'a>> {
        let ["do", rest @ ..] = self.before.as_slice() else { return None };
        let (callee, rest) = rest.split_at(rest.iter().position(|&it| matches!(it, "<" | "("))?);
        let (mut depth, mut opening, mut index) = (0_usize, 0, 0);
        for (place, &word) in rest.iter().enumerate() {
            match word {
                "<" | "(" if depth == 0 => (depth, opening, index) = (1, place, 0),
                "<" | "(" => depth += 1,
                ">" | ")" => depth = depth.saturating_sub(1),
                "," if depth == 1 => index += 1,
                _ => {}
            }
        }
        (depth > 0).then(|| OpenCall {
            callee: callee.concat(),
            in_roles: rest[opening] == "(",
            index,
            in_payload: depth > 1,
            given: &rest[opening + 1..],
        })
    }

    /// The protocol that `open` calls, as far as it is written.
    pub(crate) fn callee<'b>(
        &self,
        analysis: &'b Analysis,
        open: &OpenCall,
    ) -> Option<(&'b Tree, &'b Protocol)> {
        // If the parser kept the statement, the roles after the cursor count too.
        let parsed = match root(analysis).statement_at(self.word.start).map(|it| &it.kind) {
            Some(StatementKind::Call(call)) => callee(analysis, call),
            _ => None,
        };
        parsed.or_else(|| {
            let roles = Vec::from_iter(open.roles().filter_map(|words| words.first().copied()));
            protocol_at(analysis, analysis.lookup_callee(self.protocol?, &open.callee, &roles)?)
        })
    }

    /// The index among the roles of `callee` of the one that the cursor's argument stands for.
    pub(crate) fn place(
        &self,
        own: &Tree,
        open: &OpenCall,
        (tree, callee): (&Tree, &Protocol),
    ) -> Option<usize> {
        let typed = open.roles().map(|words| match words {
            [_, "as", name] => Some(*name),
            [_, "as"] => Some(&own[self.word]),
            _ => None,
        });
        let mut names = match own.statement_at(self.word.start).map(|it| &it.kind) {
            Some(StatementKind::Call(call)) if !call.named.is_empty() => given_names(own, call),
            _ => typed.collect(),
        };
        names.resize(names.len().max(open.index + 1), None);
        role_indices(&names, tree, callee)[open.index]
    }

    /// Joins `brackets` to the role at `name`, which they follow.
    fn add_index(&mut self, tree: &'a Tree, name: Span, brackets: Token) {
        let is_index = tree[brackets.span].starts_with('[') && is_name(&tree[name]);
        match &mut self.before[..] {
            ["rec" | "continue", ..] | [.., "within"] => {}
            [.., role] if is_index => {
                *role = &tree[name.cover(brackets.span)];
                let mut inside = tree.tokens_inside(brackets);
                inside.retain(|token| !token.kind.is_trivia());
                if let [variable, Token { kind: TokenKind::Colon, .. }, ..] = inside[..] {
                    self.declare(&tree[variable.span]);
                }
            }
            _ => {}
        }
    }

    fn declare(&mut self, variable: &'a str) {
        self.variables.push((self.blocks.len() + 1, variable));
    }

    fn forget_inner_variables(&mut self) {
        while self.variables.pop_if(|(depth, _)| *depth > self.blocks.len()).is_some() {}
    }

    /// Whether a line that starts with `next` is a new statement, though a `;` is missing.
    ///
    /// Any label could go on with a rule or a test, so there it is the indentation that tells.
    fn ends_before(&self, next: &str, is_indented: bool) -> bool {
        if self.sentence().is_some() {
            return is_name(next) && !is_indented;
        }
        let is_keyword = matches!(next, "choice" | "rec" | "continue" | "do");
        let is_stray_word = !self.blocks.is_empty() && self.before.len() == 1;
        let goes_on = !is_name(next) || matches!(next, "from" | "to" | "at");
        is_keyword || (!goes_on && (is_stray_word || self.lacks_only_semicolon()))
    }

    fn lacks_only_semicolon(&self) -> bool {
        match self.before[..] {
            _ if self.blocks.is_empty() => false,
            ["continue", _] | ["do", .., ")"] => true,
            ["or", "on", ..] => false,
            [_, .., "to", role] => is_name(role),
            [_, .., "from", role] => self.is_local() && is_name(role),
            ["do", ..] => false,
            // Looking no further than a few receivers back keeps the whole scan linear.
            [.., ",", role] => {
                is_name(role) && self.before.iter().rev().take(64).any(|&word| word == "to")
            }
            _ => false,
        }
    }

    fn end_statement(&mut self) {
        let (sender, receivers) = self.ends();
        let roles = [sender, receivers.and_then(|words| words.first().copied())];
        if let Some(block) = self.blocks.last_mut().filter(|_| roles != [None, None]) {
            if block.next_sender.take().is_some() {
                block.first_receiver = block.first_receiver.or(roles[1]);
                block.branch_receiver = roles[1];
                block.handles_crash |= self.before[0] == mpst_analysis::CRASH;
            }
            block.latest = roles;
        }
        self.before.clear();
        (self.closed_branch, self.follows_if, self.follows_retry) = (None, false, false);
        self.forget_inner_variables();
    }

    fn open_block(&mut self) {
        let outer = self.block();
        let plain = Block { latest: outer.latest, ..Block::default() };
        let has_test = self.sentence().is_some_and(|(sentence, _)| sentence == Sentence::Test);
        let is_scope = match self.before[..] {
            ["foreach", ..] => outer.is_scope,
            _ => self.blocks.is_empty() || matches!(self.before[..], [.., "rec", _]),
        };
        let is_attempt = matches!(self.before[..], ["retry", _, ..]);
        let in_select = |role| Block { selector: Some(role), latest: [Some(role), None], ..plain };
        let inside = Block { loop_label: None, chooser: None, selector: None, ..outer };
        let block = match (&self.before[..], self.closed_branch.take()) {
            (["or"], Some(Block { selector: Some(role), .. })) => in_select(role),
            (["or"] | ["or", "on", ..], Some(branch)) => {
                Block { next_sender: branch.chooser, latest: outer.latest, ..branch }
            }
            // The role that has stopped waiting is the likeliest to send next.
            (["or", "timeout", ..], Some(branch)) => {
                Block { latest: [branch.chooser, branch.first_receiver], ..plain }
            }
            (&[.., "choice", "at", role] | &["choice", "at", role, "(", ..], _) => {
                Block { chooser: Some(role), next_sender: Some(role), ..plain }
            }
            (&["select", "at", role, ..], _) => in_select(role),
            (&[.., "rec", label], _) => Block { loop_label: Some(label), ..inside },
            (["foreach" | "retry", ..], _) => inside,
            _ => plain,
        };
        self.blocks.push(Block { is_scope, has_test, is_attempt, ..block });
        self.before.clear();
        (self.follows_if, self.follows_retry) = (false, false);
    }

    fn close_block(&mut self) {
        self.end_statement();
        let Some(inner) = self.blocks.pop() else { return };
        self.forget_inner_variables();
        if let Some(outer) = self.blocks.last_mut() {
            if outer.next_sender.take().is_some() {
                outer.first_receiver = outer.first_receiver.or(inner.first_receiver);
                outer.branch_receiver = inner.branch_receiver;
            }
            self.closed_branch = inner.chooser.or(inner.selector).map(|_| inner);
            (self.follows_if, self.follows_retry) = (inner.has_test, inner.is_attempt);
        }
    }
}
