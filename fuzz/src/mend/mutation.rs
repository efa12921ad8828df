//! Changes that keep a text in the grammar. Changes to bytes seldom do, and a syntax error keeps
//! a text from the formatter and from most fixes.

use fastrand::Rng;
use mpst_syntax::ast::{Statement, StatementKind};
use mpst_syntax::{Span, TokenKind, Tree};

const GAPS: &[&str] =
    &["", " ", "\t", "\n", "\r", "\r\n", "\n\n", " // c\n", "/* c */", "\n (* c\n d *)\n"];

const INDICES: &[&str] = &[
    "",
    "[0]",
    "[1]",
    "[2]",
    "[-1]",
    "[N]",
    "[i]",
    "[i+1]",
    "[i%N+1]",
    "[N/(i-1)]",
    "[1..N]",
    "[2..N]",
    "[i:1..N-1]",
    "[1,K]",
];

const TIMES: &[&str] = &["", " 5s", " 200ms", " 0s", " 99999999999999999999h"];

const ATTEMPTS: &[&str] = &["1", "2", "3", "N", "0"];

const RANGES: &[&str] = &["i:1..N", "i:2..N", "j:i..N", "i:1..2", "i:1..0", "i:1..N-1, j:2..N"];

/// A text like the given one, or `None` to leave this turn to libFuzzer.
pub(crate) fn mutate(bytes: &[u8], seed: u32) -> Option<String> {
    let tree = mpst_syntax::parse(str::from_utf8(bytes).ok()?);
    let mut random = Rng::with_seed(seed.into());
    let (span, new) = match random.u8(..10) {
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
        7 => change_index(&tree, &mut random)?,
        _ => return None,
    };
    let mut text = tree.text().to_owned();
    text.replace_range(span.range(), &new);
    Some(text)
}

/// Replaces an index, or gives one to a role of a header.
fn change_index(tree: &Tree, random: &mut Rng) -> Option<(Span, String)> {
    let protocol = random.choice(Vec::from_iter(tree.protocols()))?;
    let written = protocol.indices.iter().map(|it| Span::new(it.role.end, it.span.end));
    let plain = protocol.roles.iter().filter(|role| protocol.index_of(role.name).is_none());
    let places = Vec::from_iter(written.chain(plain.map(|role| Span::at(role.name.end))));
    Some((random.choice(places)?, random.choice(INDICES)?.to_string()))
}

/// The label of one of the messages among `statements`.
fn pattern<'a>(tree: &'a Tree, statements: &[&Statement], random: &mut Rng) -> Option<&'a str> {
    let labels = statements.iter().filter_map(|statement| match &statement.kind {
        StatementKind::Transfer(transfer) => tree[transfer.message.span].split('(').next(),
        _ => None,
    });
    random.choice(Vec::from_iter(labels))
}

fn change_statement(tree: &Tree, random: &mut Rng) -> Option<(Span, String)> {
    let protocol = random.choice(Vec::from_iter(tree.protocols()))?;
    let statements: Vec<&Statement> = tree.statements(protocol.body).collect();
    let span = random.choice(&statements)?.span;
    let (old, other) = (&tree[span], &tree[random.choice(&statements)?.span]);
    let declared = protocol.roles.iter().map(|role| role.alias.unwrap_or(role.name));
    let members = protocol.indices.iter().map(|index| index.span);
    let roles: Vec<&str> = declared.chain(members).map(|role| &tree[role]).collect();
    let (from, to) = (random.choice(&roles)?, random.choice(&roles)?);
    let label = random.choice(["a", "b", "c", "crash", "cancel"])?;
    let range = random.choice(RANGES)?;
    let new = match random.u8(..28) {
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
        9 => format!("foreach ({range}) {{ {old} }}"),
        10 => format!("choice at {from} ({range}) {{ {label}() from {from} to {to}; {old} }}"),
        11 => format!("par {{ {old} }} and {{ {other} }}"),
        12 => format!("{from} -> {to}: {label}(); {old}"),
        13 => format!("connect {from} to {to}; {old} disconnect {from} and {to};"),
        14 | 15 => {
            let (a, b) = (pattern(tree, &statements, random)?, pattern(tree, &statements, random)?);
            let rule = random.choice([
                format!("{a} only after {b}"),
                format!("never {a} after {b}"),
                format!("never {a} with {b} from {from}"),
                format!("{a} to {to} at most once"),
                format!("{a} leads to {b} or {label}"),
            ])?;
            format!("{old}\nrule {rule}; // c\n")
        }
        16 => format!("if {} {{ {old} }}", pattern(tree, &statements, random)?),
        17 => {
            let counted = pattern(tree, &statements, random)?;
            let bound = random.choice(["== 0", "> 1", "== N", "< 2 and not crash"])?;
            format!("if count({counted}) {bound} {{ {old} }} else {{ {other} }}")
        }
        18 => format!(
            "choice at {from} {{ {label}() from {from} to {to}; {old} }} or timeout{} {{ {other} }}",
            random.choice(TIMES)?
        ),
        19 => format!("choice at {from} {{ {old} }} or timeout{} {{ }}", random.choice(TIMES)?),
        20 => format!(
            "choice at {from} {{ x() from {from} to {to}; {old} }} \
             or on {label}() from {to} {{ y() from {from} to {to}; {other} }}"
        ),
        21 => format!(
            "retry {} {{ {old} choice at {from} {{ x() from {from} to {to}; }} \
             or {} continue; }} }}{}",
            random.choice(ATTEMPTS)?,
            random
                .choice(["timeout {".to_owned(), format!("{{ {label}() from {from} to {to};")])?,
            if random.bool() { format!(" else {{ {other} }}") } else { String::new() }
        ),
        22 => format!("{old} continue;"),
        23 => {
            let rival = random.choice(&roles)?;
            let [one, two] = [from, rival].map(|it| format!("{label}() from {it} to {to};"));
            format!("select at {to} {{ {one} {two} {old} }} or {{ {two} {one} {old} }}")
        }
        24 => format!(
            "rec X {{ select at {to} ({range}) {{ {label}() from {from} to {to}; {old} }} continue X; }}"
        ),
        // The two spellings that a fix turns into a guard.
        25 => format!(
            "choice at {from} {{ x() from {from} to {to}; {old} }} or {{ {} {other} }}",
            random.choice([
                format!("timeout from {from} to {to};"),
                format!("cancel() from {to} to {from};")
            ])?
        ),
        26 => {
            let late = format!("late {}", pattern(tree, &statements, random)?);
            format!("if {} {{ {old} }}", random.choice([late, format!("timeout from {from}")])?)
        }
        _ => {
            let names = tree.tokens_in(span).iter().filter(|it| it.kind == TokenKind::Name);
            return Some((random.choice(Vec::from_iter(names))?.span, from.to_string()));
        }
    };
    Some((span, new))
}
