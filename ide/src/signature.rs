//! The parameters of the protocol that is being called.

use std::ops::Range;

use mpst_analysis::Analysis;
use mpst_syntax::ast::{DeclarationKind, Protocol};
use mpst_syntax::{Span, Tree};

use crate::cursor::Cursor;
use crate::{comments, modifiers, root};

#[non_exhaustive]
pub struct Help {
    pub signature: Signature,
    /// `None` if the callee has no parameter for the argument at the cursor.
    pub active: Option<usize>,
    /// The comment above the callee. It is plain text, not Markdown.
    pub comment: Option<String>,
}

#[non_exhaustive]
pub struct Signature {
    /// `P<sig M>(role A, reliable role B)`, on one line however the header is laid out.
    pub label: String,
    /// Where in the label each `<…>` parameter is, and then each role.
    pub parameters: Vec<Range<usize>>,
}

pub fn help(analysis: &Analysis, offset: u32) -> Option<Help> {
    let own = root(analysis);
    let cursor = Cursor::at(own, offset)?;
    let call = cursor.open_call()?;
    let (tree, callee) = cursor.callee(analysis, &call)?;
    let active = match call.in_roles {
        true => cursor.place(own, &call, (tree, callee)).map(|it| callee.parameters.len() + it),
        false => Some(call.index).filter(|&index| index < callee.parameters.len()),
    };
    Some(Help {
        signature: Signature::of(tree, callee),
        active,
        comment: comments::above(tree, callee.span.start),
    })
}

impl Signature {
    pub(crate) fn of(tree: &Tree, protocol: &Protocol) -> Self {
        let label = protocol.name.map_or("", |name| &tree[name]).into();
        let mut signature = Self { label, parameters: Vec::new() };
        if !protocol.parameters.is_empty() {
            let parameters = protocol.parameters.iter().map(|it| match it.kind {
                DeclarationKind::Type => format!("type {}", &tree[it.name]),
                DeclarationKind::Signature => format!("sig {}", &tree[it.name]),
            });
            signature.list('<', parameters, '>');
        }
        let roles = protocol.roles.iter().map(|role| {
            let keyword = if role.is_self { "self" } else { "role" };
            let declared = tree.one_line(Span::new(role.name.start, role.span.end));
            format!("{}{keyword} {declared}", modifiers(role))
        });
        signature.list('(', roles, ')');
        signature
    }

    fn list(&mut self, open: char, parameters: impl Iterator<Item = String>, close: char) {
        self.label.push(open);
        for (index, parameter) in parameters.enumerate() {
            self.label.push_str(if index == 0 { "" } else { ", " });
            self.parameters.push(self.label.len()..self.label.len() + parameter.len());
            self.label.push_str(&parameter);
        }
        self.label.push(close);
    }
}
