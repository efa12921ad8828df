//! The extensions of Scribble that are parsed for what they are, but not checked.
//!
//! Their words are ordinary names, so each is told by words that no plain statement has.

use super::input::{CodeToken, SyntaxKind, kind_at, kinds};
use super::{Parser, SyntaxErrorKind};
use crate::Span;
use crate::ast::Damage;

/// How many tokens are searched for the word that tells what a statement is.
const REACH: usize = 64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extension {
    Nested,
    SynchronousCall,
    Initiates,
    Interruptible,
    Wrap,
    Connects,
    LocalConnection,
    Dimensions,
    Groups,
    Guard,
    Pairing,
    LocalIf,
}

impl Extension {
    /// What is not checked, and what to write in its place.
    fn words(self) -> (&'static str, &'static str) {
        match self {
            Self::Nested => (
                "`nested` protocols and `calls` are not checked",
                "declare an `aux global protocol` beside this one, and start it with `do`; make \
                 each `new` role a `passive role` of the caller",
            ),
            Self::SynchronousCall => (
                "synchronous calls (`call … returning`) are not checked",
                "write the request and the response as two messages",
            ),
            Self::Initiates => (
                "sub-sessions (`initiates … handle`) are not checked",
                "start the protocol with `do`, and handle a failure in a `crash` branch",
            ),
            Self::Interruptible => (
                "`interruptible` blocks are not checked",
                "give the choice of the role that is to stop a branch `or on cancel() from Client { … }`, \
                 which starts with its answer",
            ),
            Self::Wrap => (
                "securing a connection with `wrap` is not checked",
                "write it as a message, as in `wrap() from A to B;`",
            ),
            Self::Connects => (
                "bringing roles in with `connects` is not checked",
                "declare the roles in the header of an `explicit` protocol, and open each \
                 connection with `connect A to B;`",
            ),
            Self::LocalConnection => (
                "connections in a local protocol are not checked",
                "write the opening as a message, as in `connect() to B;`, and leave the closing out",
            ),
            Self::Dimensions => (
                "indices with two dimensions are not checked",
                "number the roles along one, as in `W[(row - 1) * N + column]`",
            ),
            Self::Guard => (
                "Pabble's guards (`if W[1] …`) are not checked",
                "write the global protocol, or one local protocol for each member, as in `at W[1]`",
            ),
            Self::Pairing => (
                "pairing two ranges with `dot` is not checked",
                "name the pairs with a variable, as in `from W[i:1..N-1] to W[i+1]`",
            ),
            Self::LocalIf => (
                "`if` in a local protocol is not checked",
                "put the `if` in the global protocol, and write here what the role does in each \
                 branch of the choices before it",
            ),
            Self::Groups => (
                "role groups are not checked",
                "name the members with a range, as in `from W[1..N] to W[1..N]`",
            ),
        }
    }

    /// The extension whose statement starts `rest`, with the index of the word that shows it.
    pub(super) fn of_statement(rest: &[CodeToken], is_local: bool) -> Option<(Self, usize)> {
        use SyntaxKind::*;
        let is_operand = |kind: SyntaxKind| kind.is_name() && !matches!(kind, From | To);
        Some(match kinds(rest) {
            [Nested, Protocol, _] => (Self::Nested, 0),
            [first, Calls, callee] if first.is_name() && callee.is_name() => (Self::Nested, 1),
            [first, Initiates, callee] if first.is_name() && callee.is_name() => {
                (Self::Initiates, 1)
            }
            [first, Connects, OpenParen] if first.is_name() => (Self::Connects, 1),
            [Call | CallPart, label, _] if is_operand(label) => (Self::SynchronousCall, 0),
            [InterruptPart, label, _] if is_operand(label) => (Self::Interruptible, 0),
            [Interruptible, OpenBrace, _] => (Self::Interruptible, 0),
            [Interruptible, scope, Colon | OpenBrace] if scope.is_name() => {
                (Self::Interruptible, 0)
            }
            [Wrap, role, _] if is_operand(role) => (Self::Wrap, 0),
            [Connect | Disconnect, role, _] if is_local && is_operand(role) => {
                (Self::LocalConnection, 0)
            }
            [AllReduce, label, OpenParen] if is_operand(label) => (Self::Groups, 0),
            _ if is_local && starts_guard(rest) => (Self::Guard, 0),
            [Choice | Rec | Do | Continue, ..] => return None,
            [first, ..] => match after_message(rest)? {
                (at, By | Comma) if has_by(&rest[at..]) => (Self::Interruptible, at),
                (at, Connect) if is_local => (Self::LocalConnection, at),
                (at, Pairwise) if kind_at(rest, at + 2) == Bracketed => (Self::Pairing, at),
                (_, Semicolon) if first == AllReduce => (Self::Groups, 0),
                _ => return None,
            },
        })
    }
}

/// Whether Pabble's `if W[1]` starts here.
pub(super) fn starts_guard(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{Bracketed, From, If, To};
    matches!(kinds(rest), [If, role, Bracketed] if role.is_name() && !matches!(role, From | To))
}

/// The token after `m` or `m(…)`.
pub(super) fn after_message(rest: &[CodeToken]) -> Option<(usize, SyntaxKind)> {
    use SyntaxKind::{CloseParen, OpenParen};
    let at = match kinds(rest) {
        [OpenParen, _] | [_, OpenParen] => {
            1 + rest.iter().take(REACH).position(|token| token.kind == CloseParen)?
        }
        _ => 1,
    };
    Some((at, rest.get(at)?.kind))
}

fn has_by(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{By, From, Semicolon, To};
    let mut kinds = rest.iter().take(REACH).map(|token| token.kind);
    kinds.find(|kind| matches!(kind, By | From | To | Semicolon)) == Some(By)
}

/// Whether the statement that starts `rest` comes to a `{` before its end.
pub(super) fn opens_block(rest: &[CodeToken]) -> bool {
    use SyntaxKind::{CloseBrace, OpenBrace, Semicolon};
    let mut kinds = rest.iter().take(REACH).map(|token| token.kind);
    kinds.find(|kind| matches!(kind, OpenBrace | CloseBrace | Semicolon)) == Some(OpenBrace)
}

impl Parser<'_> {
    /// Reports `extension` at `span`, unless the protocol has used it before.
    pub(super) fn unsupported(&mut self, extension: Extension, span: Span) {
        self.mark_damage(Damage::Body);
        if !self.extensions.contains(&extension) {
            self.extensions.push(extension);
            let (message, help) = extension.words();
            self.error_with_help(SyntaxErrorKind::Unsupported, span, message, help);
        }
    }

    /// Reports the extensions in a header that has been read.
    pub(super) fn check_header(&mut self, header: &[CodeToken]) {
        use SyntaxKind::{Equals, Nested, New, Protocol, Reliable, Role};
        for (index, token) in header.iter().enumerate() {
            match kinds(&header[index..]) {
                [Nested, Protocol] | [New, Role | Reliable | SyntaxKind::Passive] => {
                    self.unsupported(Extension::Nested, token.span)
                }
                [Equals, _] => self.unsupported(Extension::Groups, header[index - 1].span),
                _ => {}
            }
        }
    }
}
