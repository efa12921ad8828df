//! Remembers what the grammar made of each sequence of symbols.
//!
//! Rules see symbols and never text, so two pieces of one shape differ only in their spans.
//! A file has few shapes, and filling one in is several times quicker than reading it again.

use rustc_hash::FxHashMap;
use smallvec::{Array, SmallVec};

use super::grammar::Header;
use super::lexeme::{Lexeme, Symbol, symbol_at};
use crate::Span;
use crate::ast::{Call, Declaration, Local, Message, Path, Payload, Role, StatementKind, Transfer};

const SYMBOL_BITS: u32 = 6;
const _: () = assert!((Symbol::LAST as u32) < 1 << SYMBOL_BITS);
/// As many symbols as fit a key, beside the bit for a local protocol.
const LONGEST: usize = ((u128::BITS - 1) / SYMBOL_BITS) as usize;
/// Keeps the table small, even if every statement is different.
const MAX_SHAPES: usize = 4096;

/// The symbols of a statement or a header, up to and with its `;` or `{`.
#[derive(Clone, Copy)]
pub(super) struct Shape<'a> {
    key: u128,
    pub(super) lexemes: &'a [Lexeme],
}

impl<'a> Shape<'a> {
    /// The shape from the start of `rest` to the first `end`, unless it is long or a note follows.
    /// A note is all that a rule looks for after that.
    #[inline]
    pub(super) fn of(rest: &'a [Lexeme], end: Symbol, is_local: bool) -> Option<Self> {
        let mut symbols = 0;
        for (length, lexeme) in (1..).zip(rest.iter().take(LONGEST)) {
            symbols = symbols << SYMBOL_BITS | lexeme.symbol as u128;
            if lexeme.symbol == end {
                let shape =
                    Self { key: symbols << 1 | u128::from(is_local), lexemes: &rest[..length] };
                return (symbol_at(rest, length) != Symbol::AtSign).then_some(shape);
            }
        }
        None
    }
}

/// A piece for each shape, whose spans count lexemes in the place of bytes.
pub(super) struct Shapes<T>(FxHashMap<u128, T>);

impl<T: Movable> Shapes<T> {
    pub(super) fn new() -> Self {
        Self(FxHashMap::default())
    }

    /// Notes that the grammar read `shape` as `piece`, without a fault.
    pub(super) fn learn(&mut self, Shape { key, lexemes }: Shape<'_>, piece: &T) {
        let before = |offset| lexemes.partition_point(|lexeme| lexeme.span.start < offset) as u32;
        if self.0.len() < MAX_SHAPES {
            self.0.insert(key, piece.moved(|span| Span::new(before(span.start), before(span.end))));
        }
    }

    #[inline]
    pub(super) fn recall(&self, Shape { key, lexemes }: Shape<'_>) -> Option<T> {
        Some(self.0.get(&key)?.moved(|Span { start, end }| {
            Span::new(lexemes[start as usize].span.start, lexemes[end as usize - 1].span.end)
        }))
    }
}

/// What can be copied with other spans.
pub(super) trait Movable {
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self;
}

impl Movable for Header {
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self {
        let local = |&Local { at, projects }: &Local| Local {
            at: at.map(to),
            projects: projects.map(|path| path.moved(to)),
        };
        let parameter = |&Declaration { span, kind, name }: &Declaration| Declaration {
            span: to(span),
            kind,
            name: to(name),
        };
        let role = |&Role { span, reliable, is_self, name }: &Role| Role {
            span: to(span),
            reliable: reliable.map(to),
            is_self,
            name: to(name),
        };
        Self {
            is_aux: self.is_aux,
            explicit: self.explicit.map(to),
            local: self.local.as_ref().map(local),
            name: self.name.map(to),
            parameters: self.parameters.iter().map(parameter).collect(),
            roles: self.roles.iter().map(role).collect(),
        }
    }
}

impl Movable for StatementKind {
    #[inline(always)]
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self {
        match self {
            Self::Transfer(Transfer { message, sender, receivers }) => Self::Transfer(Transfer {
                message: message.moved(to),
                sender: sender.map(to),
                receivers: receivers.moved(to),
            }),
            Self::Call(call) => Self::Call(Box::new(Call {
                callee: call.callee.map(|callee| callee.moved(to)),
                arguments: call.arguments.iter().map(|argument| argument.moved(to)).collect(),
                roles: call.roles.moved(to),
            })),
            Self::Continue(label) => Self::Continue(label.map(to)),
            Self::Choice(_) | Self::Rec(_) => unreachable!("these end in a block, not in a `;`"),
        }
    }
}

impl Movable for Message {
    #[inline(always)]
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self {
        let payloads = |all: &[Payload]| all.iter().map(|payload| payload.moved(to)).collect();
        Self {
            span: to(self.span),
            label: self.label.map(|label| label.moved(to)),
            payloads: self.payloads.as_deref().map(payloads),
        }
    }
}

impl Movable for Payload {
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self {
        let Self { span, name, path, delegated } = *self;
        Self {
            span: to(span),
            name: name.map(to),
            path: path.moved(to),
            delegated: delegated.map(to),
        }
    }
}

impl Movable for Path {
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self {
        Self { span: to(self.span), name: to(self.name) }
    }
}

impl<const N: usize> Movable for SmallVec<[Span; N]>
where
    [Span; N]: Array<Item = Span>,
{
    #[inline(always)]
    fn moved(&self, to: impl Fn(Span) -> Span + Copy) -> Self {
        // `collect` takes several times as long for the usual one or two.
        if self.len() > N {
            return self.iter().copied().map(to).collect();
        }
        let spans =
            std::array::from_fn(|index| self.get(index).copied().map(to).unwrap_or_default());
        Self::from_buf_and_len(spans, self.len())
    }
}
