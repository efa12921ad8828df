//! Adds the import that an unknown name lacks.

use std::collections::HashSet;

use mpst_analysis::{Analysis, Code, Diagnostic};
use mpst_syntax::ast::Item;
use mpst_syntax::{Span, TokenKind, Tree};

use super::{imports, short_name};
use crate::{line_breaks, own_role, root};

/// The faults that an import of the wrong module would add.
const WRONG_NAMES: [Code; 3] = [Code::UnknownModule, Code::UnknownProtocol, Code::DuplicateName];

/// An unknown name in a protocol, which an import might declare.
pub struct MissingImport<'a> {
    analysis: &'a Analysis,
    fault: &'a Diagnostic,
    /// The unknown qualifier, or the unknown protocol that has none.
    name: String,
}

impl<'a> MissingImport<'a> {
    /// `None` if no import could mend `fault`.
    pub fn of(analysis: &'a Analysis, fault: &'a Diagnostic) -> Option<Self> {
        let tree = root(analysis);
        let is_unknown = matches!(fault.code, Code::UnknownModule | Code::UnknownProtocol);
        tree.protocol_at(fault.span.start).filter(|_| is_unknown)?;
        let words = tree.tokens_in(fault.span).iter().filter(|token| !token.kind.is_trivia());
        Some(Self { analysis, fault, name: words.map(|token| &tree[token.span]).collect() })
    }

    /// The module that the text spells out, if it does.
    pub fn written_module(&self) -> Option<&str> {
        (self.fault.code == Code::UnknownModule).then_some(&self.name)
    }

    /// Whether `module` is worth trying. Its text is read only if its name is not enough to decide.
    pub fn may_be(&self, module: &str, text: impl FnOnce() -> Option<String>) -> bool {
        if let Some(written) = self.written_module() {
            return written == module || written == short_name(module);
        }
        text().filter(|text| text.contains(&self.name)).is_some_and(|text| {
            let tree = mpst_syntax::parse(text);
            tree.protocols().filter_map(|it| it.name).any(|name| tree[name] == self.name)
        })
    }

    /// The edits that import `module`, and qualify the name if it needs that. `None` if the file
    /// imports it already.
    pub fn edits(&self, module: &str) -> Option<Vec<(Span, String)>> {
        let tree = root(self.analysis);
        if imports(tree).any(|import| tree.dotted(import.path) == module) {
            return None;
        }
        let mut edits = vec![import_line(tree, module)];
        if self.written_module().is_none() {
            edits.push((Span::at(self.fault.span.start), format!("{}.", short_name(module))));
        }
        edits.sort_by_key(|&(span, _)| span);
        Some(edits)
    }

    /// Whether `after` resolves the name, still resolves all others, and has errors only in
    /// protocols that had some. A protocol is checked only once its names resolve, so it may gain
    /// errors.
    pub fn is_mended_in(&self, after: &Analysis) -> bool {
        let (old, new) = (self.analysis.early_diagnostics(), after.early_diagnostics());
        let old_ids = Vec::from_iter(old.iter().map(|fault| FaultId::of(self.analysis, fault)));
        let new_ids = Vec::from_iter(new.iter().map(|fault| FaultId::of(after, fault)));
        let target = FaultId::of(self.analysis, self.fault);
        let repeats = |ids: &[FaultId<'_>]| ids.iter().filter(|&id| *id == target).count();
        let known = HashSet::<_>::from_iter(&old_ids);
        let errors = old.iter().zip(&old_ids).filter(|(fault, _)| fault.is_error());
        let faulty = HashSet::<_>::from_iter(errors.filter_map(|(_, id)| id.protocol));
        let is_harmless = |(fault, id): (&Diagnostic, &FaultId<'_>)| match id.protocol {
            Some(name) if fault.is_error() && !faulty.contains(&name) => false,
            _ if known.contains(id) => true,
            Some(_) => !WRONG_NAMES.contains(&fault.code),
            None => !fault.is_error(),
        };
        repeats(&new_ids) < repeats(&old_ids) && new.iter().zip(&new_ids).all(is_harmless)
    }
}

/// Identifies a fault before and after an import is added, which moves every span.
#[derive(PartialEq, Eq, Hash)]
struct FaultId<'a> {
    /// The name and own role of the protocol that it is in.
    protocol: Option<[Option<&'a str>; 2]>,
    code: Code,
    text: &'a str,
}

impl<'a> FaultId<'a> {
    fn of(analysis: &'a Analysis, fault: &Diagnostic) -> Self {
        let (tree, origin) = (root(analysis), fault.origin());
        let protocol = tree.protocol_at(fault.span.start);
        let protocol = protocol.map(|it| [it.name.map(|name| &tree[name]), own_role(tree, it)]);
        Self { protocol, code: fault.code, text: &analysis.source(origin.file).tree()[origin.span] }
    }
}

/// `import module;` below the imports or `module` line at the top, or else above the first item.
fn import_line(tree: &Tree, module: &str) -> (Span, String) {
    let newline = mpst_syntax::lines::first_ending(tree.text()).unwrap_or("\n");
    let is_heading = |item: &&Item| matches!(item, Item::Module(_) | Item::Import(_));
    let Some(last) = tree.items().iter().take_while(is_heading).last() else {
        return (Span::at(top(tree)), format!("import {module};{newline}{newline}"));
    };
    let gap = if matches!(last, Item::Module(_)) { newline } else { "" };
    (Span::at(after_comment(tree, last.span().end)), format!("{gap}{newline}import {module};"))
}

/// The start of the first item, or of the comments that are attached to it.
fn top(tree: &Tree) -> u32 {
    let first = tree.items().first().map_or(0, |item| item.span().start);
    let before = tree.tokens_in(Span::new(0, first)).iter();
    let mut gaps = before.filter(|it| it.kind == TokenKind::Whitespace);
    gaps.rfind(|gap| line_breaks(&tree[gap.span]) > 1).map_or(0, |gap| gap.span.end)
}

/// `offset`, or the end of the comments that follow it on its line.
fn after_comment(tree: &Tree, offset: u32) -> u32 {
    let rest = tree.tokens_in(Span::new(offset, tree.text().len() as u32)).iter();
    let on_line = rest.take_while(|it| it.kind.is_trivia() && line_breaks(&tree[it.span]) == 0);
    on_line.last().map_or(offset, |token| token.span.end)
}
