//! Changes that keep a text in the grammar. Changes to bytes seldom do, and a syntax error keeps
//! a text from the formatter and from most fixes.

use fastrand::Rng;
use mpst_syntax::ast::Statement;
use mpst_syntax::{Span, TokenKind, Tree};

const GAPS: &[&str] =
    &["", " ", "\t", "\n", "\r", "\r\n", "\n\n", " // c\n", "/* c */", "\n (* c\n d *)\n"];

/// A text like the given one, or `None` to leave this turn to libFuzzer.
pub(crate) fn mutate(bytes: &[u8], seed: u32) -> Option<String> {
    let tree = mpst_syntax::parse(str::from_utf8(bytes).ok()?);
    let mut random = Rng::with_seed(seed.into());
    let (span, new) = match random.u8(..9) {
        0..4 => change_statement(&tree, &mut random)?,
        4 => {
            let gaps = tree.tokens().iter().filter(|token| token.kind.is_trivia());
            (random.choice(Vec::from_iter(gaps))?.span, random.choice(GAPS)?.to_string())
        }
        5 => {
            let offset = random.choice(tree.tokens())?.span.end;
            (Span::at(offset), random.choice(GAPS)?.to_string())
        }
        6 => {
            let names = tree.tokens().iter().filter(|token| token.kind == TokenKind::Name);
            (Span::at(random.choice(Vec::from_iter(names))?.span.end), "x".to_owned())
        }
        _ => return None,
    };
    let mut text = tree.text().to_owned();
    text.replace_range(span.range(), &new);
    Some(text)
}

fn change_statement(tree: &Tree, random: &mut Rng) -> Option<(Span, String)> {
    let protocol = random.choice(Vec::from_iter(tree.protocols()))?;
    let statements: Vec<&Statement> = tree.statements(protocol.body).collect();
    let span = random.choice(&statements)?.span;
    let (old, other) = (&tree[span], &tree[random.choice(&statements)?.span]);
    let roles: Vec<&str> = protocol.roles.iter().map(|role| &tree[role.name]).collect();
    let (from, to) = (random.choice(&roles)?, random.choice(&roles)?);
    let label = random.choice(["a", "b", "c", "crash"])?;
    let new = match random.u8(..10) {
        0 => String::new(),
        1 => other.to_owned(),
        2 => format!("{old} {other}"),
        3 => format!("{label}() from {from} to {to}; {old}"),
        4 => format!("{old}\n{label}() from {from} to {to};"),
        5 => format!(
            "choice at {from} {{ x() from {from} to {to}; {old} }} \
             or {{ {label}() from {from} to {to}; {other} }}"
        ),
        6 => format!("rec X {{ {old} }}"),
        7 => format!("{old} continue X;"),
        8 => {
            let callee = random.choice(Vec::from_iter(tree.protocols()))?;
            let mut passed = roles.clone();
            random.shuffle(&mut passed);
            passed.truncate(callee.roles.len());
            format!("{old} do {}({});", &tree[callee.name?], passed.join(", "))
        }
        _ => {
            let names = tree.tokens_in(span).iter().filter(|it| it.kind == TokenKind::Name);
            return Some((random.choice(Vec::from_iter(names))?.span, from.to_string()));
        }
    };
    Some((span, new))
}
