//! Reads one item at the top of a file.

use super::Parser;
use super::blocks::Body;
use super::boundaries::{
    body_extent, garbage_length, header_length, is_header_word, is_item_word, item_length,
    starts_protocol,
};
use super::grammar::{Grammar, Header};
use super::input::{CodeToken, SyntaxKind, has_any, kind_at, span_of};
use super::limits::Limit;
use super::statements::{BlockKind, Head};
use super::unsupported::Extension;
use crate::Span;
use crate::ast::{Damage, Item, Local, Protocol};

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
        // A declared name is of use even if it is a guess, but half a path names another module.
        Ok(item.filter(|item| error.is_only_semicolon || matches!(item, Item::Declaration(_))))
    }

    fn skip_garbage(&mut self, length: usize) {
        let Some(&first) = self.take(length).first() else { return };
        if !std::mem::replace(&mut self.is_in_garbage, true) {
            self.unexpected(first, "`global protocol`, `module`, `import` or a type declaration");
        }
    }

    fn protocol(&mut self, grammar: &Grammar<'a>) -> Result<Protocol, Limit> {
        (self.damage, self.has_indexed_roles) = (Damage::None, false);
        let start = self.rest;
        let (Header { is_aux, local, name, parameters, roles, .. }, head) = self.header(grammar);

        let extent = body_extent(self.rest);
        let (inside, after) = self.rest.split_at(extent.length);
        self.rest = inside;
        let body = Body::new(self, extent.unclosed).read(grammar, head, local.is_some())?;
        let tokens = &start[..start.len() - after.len() - self.rest.len()];
        self.is_in_garbage = false;
        self.skip_garbage(self.rest.len());
        self.rest = after;

        Ok(Protocol {
            span: span_of(tokens),
            header: head.span,
            is_aux,
            local,
            name,
            parameters,
            roles,
            body,
            refinements: refinements(tokens),
            damage: self.damage,
        })
    }

    fn header(&mut self, grammar: &Grammar<'a>) -> (Header, Head) {
        let kind = BlockKind::Protocol;
        let parsed = self.parse_or_recover(&grammar.header, Some(kind), header_length);
        let head = Head {
            kind,
            span: span_of(parsed.tokens),
            name: None,
            is_broken: parsed.error.is_some(),
        };
        let mut header = parsed.output.unwrap_or_default();
        if let Some(span) = header.explicit {
            self.unsupported(Extension::Explicit, span);
            self.mark_damage(Damage::Body);
        }
        if let Some(error) = parsed.error {
            self.mark_damage(Damage::Header);
            if header.local.is_none() && is_meant_as_local(parsed.tokens) {
                header.local = Some(Local { at: None, projects: None });
            }
            // A stray word may stand before `aux`, and the error is then at that word.
            let aux = usize::from(error.at > 0 && parsed.tokens[0].kind == SyntaxKind::Aux);
            match self.extension(&parsed.tokens[aux..], error.at - aux) {
                Some((Extension::Nested, span)) => {
                    self.unsupported(Extension::Nested, span);
                    let name = parsed.tokens.get(error.at + 2).filter(|name| name.kind.is_name());
                    header.name = name.map(|name| name.span);
                }
                Some((extension, span)) => self.unsupported(extension, span),
                None => self.report(parsed.tokens, error),
            }
        }
        (header, head)
    }
}

/// Whether a broken header has lost only the word `local`, so that its body reads as a local one.
fn is_meant_as_local(header: &[CodeToken]) -> bool {
    use SyntaxKind::{At, Global, Projects, SelfRole};
    !has_any(header, &[Global]) && has_any(header, &[At, SelfRole, Projects])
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
