//! Reads one item at the top of a file.

use super::Parser;
use super::blocks::Body;
use super::boundaries::{
    body_extent, garbage_length, header_length, is_header_word, is_item_word, item_length,
    starts_protocol,
};
use super::grammar::{Grammar, Header};
use super::input::{CodeToken, SyntaxKind, has_any, kind_at, kinds, span_of};
use super::limits::Limit;
use super::statements::{BlockKind, Head};
use crate::Span;
use crate::ast::{Damage, Form, Item, Local, Protocol};

impl<'a> Parser<'a> {
    /// Takes at least one token, and gives the item if enough of it is there.
    pub(super) fn item(&mut self, grammar: &Grammar<'a>) -> Result<Option<Item>, Limit> {
        let is_protocol = is_header_word(self.peek()) || starts_protocol(self.rest);
        if !is_protocol && !is_item_word(self.peek()) {
            self.skip_garbage(garbage_length(self.rest));
            return Ok(None);
        }
        self.is_in_garbage = false;
        if is_protocol {
            return Ok(Some(Item::Protocol(self.protocol(grammar)?)));
        }
        let parsed = self.parse_or_recover(&grammar.item, None, item_length);
        let item = parsed.output.flatten();
        let Some(error) = parsed.error else { return Ok(item) };
        self.report(parsed.tokens, error);
        // Keep a broken declaration, since even a guessed name is useful. Drop other broken items,
        // since half of a path would name the wrong module.
        Ok(item.filter(|item| error.is_only_semicolon || matches!(item, Item::Declaration(_))))
    }

    fn skip_garbage(&mut self, length: usize) {
        let Some(&first) = self.take(length).first() else { return };
        if !std::mem::replace(&mut self.is_in_garbage, true) {
            self.unexpected(first, "`global protocol`, `module`, `import` or a type declaration");
        }
    }

    fn protocol(&mut self, grammar: &Grammar<'a>) -> Result<Protocol, Limit> {
        (self.damage, self.extensions) = (Damage::None, Vec::new());
        let start = self.rest;
        let (Header { is_aux, local, name, parameters, roles, explicit }, head) =
            self.header(grammar);
        let header = head.span;

        let extent = body_extent(self.rest);
        let (inside, after) = self.rest.split_at(extent.length);
        self.rest = inside;
        let body = Body::new(self, extent.unclosed).read(grammar, head, local.is_some())?;
        let tokens = &start[..start.len() - after.len() - self.rest.len()];
        self.is_in_garbage = false;
        self.skip_garbage(self.rest.len());
        self.rest = after;
        self.rules.sort_by_key(|rule| rule.span);

        Ok(Protocol {
            span: span_of(tokens),
            header,
            is_aux,
            local,
            name,
            parameters,
            roles,
            body,
            refinements: refinements(tokens),
            damage: self.damage,
            indices: std::mem::take(&mut self.indices),
            new_roles: if self.extensions.is_empty() { Vec::new() } else { new_roles(inside) },
            explicit,
            timed: timed(tokens),
            rules: std::mem::take(&mut self.rules),
        })
    }

    pub(super) fn header(&mut self, grammar: &Grammar<'a>) -> (Header, Head) {
        let kind = BlockKind::Protocol;
        let parsed = self.parse_or_recover(&grammar.header, Some(kind), header_length);
        let head = Head {
            kind,
            span: span_of(parsed.tokens),
            name: None,
            form: Form::Choice,
            is_broken: parsed.error.is_some(),
        };
        let mut header = parsed.output.unwrap_or_default();
        if let Some(error) = parsed.error {
            self.mark_damage(Damage::Header);
            if header.local.is_none() && is_meant_as_local(parsed.tokens) {
                header.local = Some(Local { at: None, projects: None });
            }
            self.report(parsed.tokens, error);
        } else {
            self.check_header(parsed.tokens);
            self.read_indices(parsed.tokens, Damage::Header);
        }
        (header, head)
    }
}

/// Whether a broken header has lost only the word `local`, so that its body reads as a local one.
fn is_meant_as_local(header: &[CodeToken]) -> bool {
    use SyntaxKind::{At, Global, Projects, SelfRole};
    !has_any(header, &[Global]) && has_any(header, &[At, SelfRole, Projects])
}

/// The roles that a body brings in: `new W` in a call, and `role W` in a nested header or
/// after `connects`.
fn new_roles(body: &[CodeToken]) -> Vec<Span> {
    use SyntaxKind::{CloseParen, Comma, New, Role, Semicolon};
    let declares = |words: &&[CodeToken]| matches!(kinds(words), [New | Role, name, Comma | Semicolon | CloseParen] if name.is_name());
    body.windows(3).filter(declares).map(|words| words[1].span).collect()
}

fn timed(tokens: &[CodeToken]) -> Option<Span> {
    use SyntaxKind::{Bracketed, Interval, Protocol, Timed, Within};
    let mut keywords = tokens.iter().take(4).take_while(|token| token.kind != Protocol);
    let mut pairs = tokens.windows(2);
    let interval =
        || pairs.find(|it| matches!(kinds(it), [Within, Interval | Bracketed])).map(span_of);
    keywords.find(|token| token.kind == Timed).map(|token| token.span).or_else(interval)
}

/// The notes and refinements among `tokens`.
fn refinements(tokens: &[CodeToken]) -> Vec<Span> {
    let refinement = |index: usize| {
        let token = tokens[index];
        let before = |distance| kind_at(tokens, index.wrapping_sub(distance));
        match token.kind {
            SyntaxKind::Braced => Some(token.span),
            SyntaxKind::Bracketed
                if matches!(before(2), SyntaxKind::Rec | SyntaxKind::Continue) =>
            {
                Some(token.span)
            }
            SyntaxKind::Quoted if before(1) == SyntaxKind::AtSign => {
                Some(span_of(&tokens[index - 1..=index]))
            }
            _ => None,
        }
    };
    (0..tokens.len()).filter_map(refinement).collect()
}
