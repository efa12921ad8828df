//! The comments that instruct the checker: `// mpst: allow(unused-role)`, `// mpst: assume-reliable`
//! and `// mpst: size(N = 3)`.

use std::collections::BTreeMap;

use mpst_syntax::ast::Protocol;
use mpst_syntax::{Span, Token, TokenKind, Tree, lines};

use super::{Code, Diagnostic, Severity, Sizes, describe_sizes};

const PREFIX: &str = "mpst:";
const ALLOW: &str = "allow";
const ASSUME_RELIABLE: &str = "assume-reliable";
const SIZE: &str = "size";
const NOT_UNDERSTOOD: &str = "this comment is not understood";

/// The `mpst:` comments of one file.
#[derive(Debug, Default)]
pub(crate) struct Directives {
    allowed: Vec<Allowed>,
    /// The comment that turns `assume-reliable` on.
    pub(crate) assume_reliable: Option<Span>,
    /// By the span of the local protocol whose body each one starts.
    sizes: BTreeMap<Span, SizeComment>,
    faults: Vec<Diagnostic>,
}

/// Says which size of its global protocol a local protocol is written for.
#[derive(Debug)]
pub(crate) struct SizeComment {
    pub(crate) span: Span,
    /// The name of each size, and its value.
    pub(crate) values: Vec<(Span, i64)>,
}

#[derive(Debug)]
struct Allowed {
    code: Code,
    /// Where the comment names the code.
    name: Span,
    /// A warning that starts in here is silenced.
    scope: Span,
}

pub(crate) fn allow_comment(code: Code) -> String {
    format!("// {PREFIX} {ALLOW}({code})")
}

pub(crate) fn assume_reliable_comment() -> String {
    format!("// {PREFIX} {ASSUME_RELIABLE}")
}

pub(crate) fn size_comment(sizes: &Sizes) -> String {
    format!("// {PREFIX} {SIZE}({})", describe_sizes(sizes))
}

impl Directives {
    pub(crate) fn of(tree: &Tree) -> Self {
        let mut directives = Self::default();
        // Most files have none, and need not be cut into tokens.
        if tree.text().contains(PREFIX) {
            let tokens = tree.tokens();
            let code =
                Vec::from_iter(tokens.iter().filter(|token| !token.kind.is_trivia()).copied());
            let line_ends = tree.text().match_indices(lines::ENDS).map(|(at, _)| at as u32);
            let layout = Layout { tree, code, line_ends: line_ends.collect() };
            let comments =
                tokens.iter().filter(|it| it.kind.is_trivia() && it.kind != TokenKind::Whitespace);
            comments.for_each(|comment| directives.read(&layout, comment.span));
        }
        directives
    }

    pub(crate) fn size_comment(&self, local: &Protocol) -> Option<&SizeComment> {
        self.sizes.get(&local.span)
    }

    fn read(&mut self, layout: &Layout<'_>, comment: Span) {
        let tree = layout.tree;
        let text = tree[comment].trim_start_matches(['/', '*', '(']).trim_start();
        let Some(text) = text.strip_prefix(PREFIX).map(str::trim_start) else { return };
        let is_in_word = |letter: char| letter.is_alphanumeric() || matches!(letter, '-' | '_');
        let (word, rest) = text.split_at(text.find(|it| !is_in_word(it)).unwrap_or(text.len()));
        let list = rest.trim_start().strip_prefix('(').and_then(|rest| rest.split_once(')'));
        let resembles = |known: &&str| {
            word.len() < 32 && strsim::osa_distance(&word.to_lowercase(), known) <= 2
        };
        let items = list.map(|(list, _)| list.trim_end().trim_end_matches(',').split(','));
        match (word, items) {
            // What follows may be `= false`, so it is never taken for a remark.
            (ASSUME_RELIABLE, _) if !rest.trim_end_matches(['*', '/', ')']).trim().is_empty() => {
                let help =
                    format!("write just `{}`, or remove the comment", assume_reliable_comment());
                let message =
                    format!("`{ASSUME_RELIABLE}` takes nothing after it, so it stays off");
                self.faults.push(invalid(comment, message).help(help));
            }
            (ASSUME_RELIABLE, _) => self.assume_reliable = Some(comment),
            (ALLOW, Some(names)) => {
                let scope = layout.scope(comment);
                names.map(str::trim).for_each(|name| self.allow(name, span_of(tree, name), scope));
            }
            (SIZE, Some(items)) => match size_values(tree, items) {
                Some(values) => self.add_size(layout, SizeComment { span: comment, values }),
                None => self.faults.push(malformed_size(comment)),
            },
            // Many words resemble one as short as `size`, so a near miss counts as a typo only if
            // parentheses follow it.
            _ if word == SIZE || (list.is_some() && resembles(&SIZE)) => {
                self.faults.push(malformed_size(comment));
            }
            _ if [ALLOW, ASSUME_RELIABLE].iter().any(resembles) => {
                let forms = [allow_comment(Code::UnusedRole), assume_reliable_comment()];
                let help = format!("write it like `{}` or `{}`", forms[0], forms[1]);
                self.faults.push(invalid(comment, NOT_UNDERSTOOD).help(help));
            }
            // Other words after `mpst:` are prose.
            _ => {}
        }
    }

    fn add_size(&mut self, layout: &Layout<'_>, comment: SizeComment) {
        let local = layout.body_started_by(comment.span);
        let fault = match local.filter(|it| it.local.is_some() && !it.is_aux) {
            Some(local) if self.sizes.contains_key(&local.span) => {
                unused(comment.span, "this protocol has a size already").help("remove one of them")
            }
            Some(local) => {
 self.sizes.insert(local.span, comment);
 return;
 }
            // A syntax error can hide where a body starts.
            None if !layout.tree.errors().is_empty() => return,
            None => unused(comment.span, "this is not at the start of a local protocol's body").help(
                "move it there, or remove it; a `const` gives the sizes of a global protocol, and \
                 `--size` picks one",
            ),
        };
        self.faults.push(fault);
    }

    fn allow(&mut self, name: &str, span: Span, scope: Span) {
        let fault = match Code::from_name(name) {
            Some(code) if code.severity() == Severity::Warning => {
                return self.allowed.push(Allowed { code, name: span, scope });
            }
            Some(code) => invalid(span, format!("`{code}` is an error, so it cannot be silenced"))
                .note("errors cannot be silenced, because a file that passes must be safe")
                .help(format!("mend the error; `mpst-lsp explain {code}` shows how")),
            None => {
                let warnings = Code::ALL.iter().filter(|code| code.severity() == Severity::Warning);
                let is_near =
                    |known: &&str| name.len() < 64 && strsim::osa_distance(name, known) <= 3;
                let message = match name {
                    "" => "this names no warning".to_owned(),
                    _ => format!("there is no warning `{name}`"),
                };
                let fault = invalid(span, message).help("`mpst-lsp explain` lists the codes");
                fault.suggest(warnings.map(|code| code.name()).find(is_near))
            }
        };
        self.faults.push(fault);
    }

    /// Drops the warnings that comments allow, and returns for each `allow` whether it dropped any.
    pub(crate) fn silence(&self, diagnostics: &mut Vec<Diagnostic>) -> Vec<bool> {
        if self.allowed.is_empty() {
            return Vec::new();
        }
        diagnostics.sort_by_key(|found| (found.code, found.span.start));
        // For each diagnostic, the number of scopes that begin there minus the number that end
        // there.
        let mut opened = vec![0; diagnostics.len() + 1];
        let is_used = self.allowed.iter().map(|&Allowed { code, scope, .. }| {
            let first_from =
                |at| diagnostics.partition_point(|it| (it.code, it.span.start) < (code, at));
            let (start, end) = (first_from(scope.start), first_from(scope.end));
            opened[start] += 1;
            opened[end] -= 1;
            start < end
        });
        let is_used = is_used.collect();
        let mut depths = opened.into_iter().scan(0, |depth, change: i32| {
            *depth += change;
            Some(*depth)
        });
        diagnostics.retain(|_| depths.next() == Some(0));
        is_used
    }

    /// The comments that are wrong or have no effect. `is_known` says whether all warnings with a
    /// code have been found.
    pub(crate) fn faults(
        &self,
        is_used: &[bool],
        is_classic: bool,
        is_known: impl Fn(Code) -> bool,
    ) -> impl Iterator<Item = Diagnostic> {
        let idle =
            self.allowed.iter().zip(is_used).filter(move |(it, used)| !**used && is_known(it.code));
        let idle = idle.map(|(Allowed { code, name, .. }, _)| {
            unused(*name, format!("there is no `{code}` to silence here"))
                .help("remove it, or put it before the statement or protocol that it is meant for")
        });
        let ignored = self.assume_reliable.filter(|_| !is_classic).map(|comment| {
            let message = "this file mentions crashes, so its roles are not assumed to be reliable";
            unused(comment, message)
                .help("remove it; it is for files that never say `reliable`, `safe` or `crash`")
        });
        self.faults.iter().cloned().chain(idle).chain(ignored)
    }
}

/// Reads items like `N = 3`. `None` if one is malformed, or a name comes twice.
fn size_values<'a>(tree: &Tree, items: impl Iterator<Item = &'a str>) -> Option<Vec<(Span, i64)>> {
    let mut values = BTreeMap::new();
    for item in items {
        let (name, value) = item.split_once('=')?;
        let (name, value) = (name.trim(), value.trim().parse().ok()?);
        if name.is_empty() || values.insert(name, (span_of(tree, name), value)).is_some() {
            return None;
        }
    }
    Some(values.into_values().collect())
}

/// Where `slice` is in the text of `tree`, which it must be borrowed from.
fn span_of(tree: &Tree, slice: &str) -> Span {
    let start = (slice.as_ptr().addr() - tree.text().as_ptr().addr()) as u32;
    Span::new(start, start + slice.len() as u32)
}

fn malformed_size(comment: Span) -> Diagnostic {
    let example = size_comment(&Sizes::from([("M".into(), 2), ("N".into(), 3)]));
    invalid(comment, NOT_UNDERSTOOD).help(format!("give each size one value, as in `{example}`"))
}

pub(crate) fn invalid(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::InvalidDirective, span, message).label("has no effect")
}

pub(crate) fn unused(span: Span, message: impl Into<String>) -> Diagnostic {
    Diagnostic::new(Code::UnusedDirective, span, message).label("has no effect")
}

/// Finds the code that a comment belongs to.
struct Layout<'a> {
    tree: &'a Tree,
    /// The tokens that are neither comments nor white space.
    code: Vec<Token>,
    line_ends: Vec<u32>,
}

impl Layout<'_> {
    /// The protocol in whose body `comment` comes before any statement.
    fn body_started_by(&self, comment: Span) -> Option<&Protocol> {
        let next = self.code.partition_point(|token| token.span.start < comment.start);
        let brace = self.code[..next].last()?.span.start;
        self.tree.protocol_at(brace).filter(|it| self.tree[it.body].span.start == brace)
    }

    /// The text that an `allow` comment covers: its own line if that has code before the comment,
    /// and otherwise the next line of code. A statement or protocol that starts on that line is
    /// covered in full, and so is one that ends just before the comment.
    fn scope(&self, comment: Span) -> Span {
        let next = self.code.partition_point(|token| token.span.start < comment.start);
        let own_line = self.line_at(comment.start);
        let before = self.code[..next].last().filter(|token| token.span.end > own_line.start);
        let line = match (before, self.code.get(next)) {
            (Some(_), _) => own_line,
            (None, Some(after)) => self.line_at(after.span.start),
            (None, None) => return Span::at(comment.start),
        };
        let first = self.code.get(self.code.partition_point(|token| token.span.start < line.start));
        let started =
            first.and_then(|token| self.around(token.span).find(|it| it.start == token.span.start));
        let ended =
            before.and_then(|token| self.around(token.span).find(|it| it.end == token.span.end));
        started.into_iter().chain(ended).fold(line, Span::cover)
    }

    fn line_at(&self, offset: u32) -> Span {
        let next = self.line_ends.partition_point(|&end| end < offset);
        let start = self.line_ends[..next].last().map_or(0, |end| end + 1);
        Span::new(start, self.line_ends.get(next).map_or(self.tree.text().len() as u32, |&end| end))
    }

    /// The protocol and the statements that hold `token`, from the outside in.
    fn around(&self, token: Span) -> impl Iterator<Item = Span> {
        let statements = self.tree.ancestors(token.start);
        let statements = statements.map(|(block, index)| self.tree[block].statements[index].span);
        self.tree
            .protocol_at(token.start)
            .map(|protocol| protocol.span)
            .into_iter()
            .chain(statements)
    }
}
