//! Reads one item at the top of a file.

use super::Parser;
use super::body::Body;
use super::extensions::Extension;
use super::grammar::{Grammar, Header};
use super::layout::{
    body_extent, garbage_length, header_length, is_header_word, is_item_word, item_length,
    starts_protocol,
};
use super::lexeme::{Lexeme, Symbol, span_of, symbol_at};
use super::limits::Limit;
use super::piece::{Ending, Piece};
use super::shapes::Shape;
use super::statement::{Head, Owner};
use crate::Span;
use crate::ast::{Damage, Item, Local, Protocol};

impl<'a> Parser<'a> {
    /// Takes at least one lexeme, and gives the item if enough of it is there.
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
        let piece = self.piece(&grammar.item, Ending::Semicolon, item_length);
        let item = piece.output.flatten();
        let Some(fault) = piece.fault else { return Ok(item) };
        self.report(piece.lexemes, fault);
        // A declared name is of use even if it is a guess, but half a path names another module.
        Ok(item.filter(|item| fault.is_only_semicolon || matches!(item, Item::Declaration(_))))
    }

    fn skip_garbage(&mut self, length: usize) {
        let Some(&first) = self.take(length).first() else { return };
        if !std::mem::replace(&mut self.is_in_garbage, true) {
            self.unexpected(first, "`global protocol`, `module`, `import` or a type declaration");
        }
    }

    fn protocol(&mut self, grammar: &Grammar<'a>) -> Result<Protocol, Limit> {
        (self.damage, self.has_indexed_roles) = (Damage::None, false);
        let (start, landmarks) = (self.rest, self.landmarks.among_last(self.rest.len()));
        let (Header { is_aux, local, name, parameters, roles, .. }, head) = self.header(grammar);

        let extent = body_extent(self.rest, self.landmarks.among_last(self.rest.len()));
        let (inside, after) = self.rest.split_at(extent.length);
        self.rest = inside;
        let body = Body::new(self, extent.unclosed).read(grammar, head, local.is_some())?;
        let lexemes = &start[..start.len() - after.len() - self.rest.len()];
        self.is_in_garbage = false;
        self.skip_garbage(self.rest.len());
        self.rest = after;

        Ok(Protocol {
            span: span_of(lexemes),
            header: head.span,
            is_aux,
            local,
            name,
            parameters,
            roles,
            body,
            refinements: refinements(lexemes, landmarks),
            damage: self.damage,
        })
    }

    fn header(&mut self, grammar: &Grammar<'a>) -> (Header, Head) {
        let owner = Owner::Protocol;
        let piece = self.header_piece(grammar);
        let head = Head { owner, span: piece.span(), name: None, is_broken: piece.fault.is_some() };
        let mut header = piece.output.unwrap_or_default();
        if let Some(span) = header.explicit {
            self.unsupported(Extension::Explicit, span);
            self.raise(Damage::Body);
        }
        if let Some(fault) = piece.fault {
            self.raise(Damage::Header);
            if header.local.is_none() && is_meant_as_local(piece.lexemes) {
                header.local = Some(Local { at: None, projects: None });
            }
            // A stray word may stand before `aux`, and the fault is then at that word.
            let aux = usize::from(fault.at > 0 && piece.lexemes[0].symbol == Symbol::Aux);
            match self.extension(&piece.lexemes[aux..], fault.at - aux) {
                Some((Extension::Nested, span)) => {
                    self.unsupported(Extension::Nested, span);
                    let name = piece.lexemes.get(fault.at + 2).filter(|name| name.symbol.is_name());
                    header.name = name.map(|name| name.span);
                }
                Some((extension, span)) => self.unsupported(extension, span),
                None => self.report(piece.lexemes, fault),
            }
        }
        (header, head)
    }

    fn header_piece(&mut self, grammar: &Grammar<'a>) -> Piece<'a, Header> {
        let shape = Shape::of(self.rest, Symbol::OpenBrace, false);
        if let Some(shape) = shape
            && let output @ Some(_) = self.headers.recall(shape)
        {
            return Piece { output, lexemes: self.take(shape.lexemes.len() - 1), fault: None };
        }
        let ending = Ending::Brace(Owner::Protocol.opening());
        let piece = self.piece(&grammar.header, ending, header_length);
        if let Some((shape, header)) = shape.zip(piece.output.as_ref())
            && piece.fault.is_none()
            && piece.lexemes.len() + 1 == shape.lexemes.len()
        {
            self.headers.learn(shape, header);
        }
        piece
    }
}

/// Whether a broken header has lost only the word `local`, so that its body reads as a local one.
fn is_meant_as_local(header: &[Lexeme]) -> bool {
    let has = |symbol| header.iter().any(|lexeme| lexeme.symbol == symbol);
    !has(Symbol::Global) && [Symbol::At, Symbol::SelfRole, Symbol::Projects].into_iter().any(has)
}

/// The notes and refinements among `lexemes`.
fn refinements(lexemes: &[Lexeme], landmarks: impl Iterator<Item = usize>) -> Vec<Span> {
    let refinement = |index: usize| {
        let lexeme = lexemes[index];
        let before = |distance| symbol_at(lexemes, index.wrapping_sub(distance));
        match lexeme.symbol {
            Symbol::Braced => Some(lexeme.span),
            Symbol::Bracketed if matches!(before(2), Symbol::Rec | Symbol::Continue) => {
                Some(lexeme.span)
            }
            Symbol::Quoted if before(1) == Symbol::AtSign => {
                Some(span_of(&lexemes[index - 1..=index]))
            }
            _ => None,
        }
    };
    landmarks.take_while(|&index| index < lexemes.len()).filter_map(refinement).collect()
}
