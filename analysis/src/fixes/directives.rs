//! Fixes that write a comment for the checker. Each takes one analysis, however large the file is.

use super::style::Style;
use super::{Edit, Fix, Safety, apply_edits, recheck};
use crate::diagnostics::directives::{allow_comment, assume_reliable_comment};
use crate::graph::crashes::is_classic;
use crate::{Analysis, Code, Diagnostic, Severity};

pub(super) fn allow(before: &Analysis, diagnostic: &Diagnostic) -> Option<Fix> {
    let code = diagnostic.code;
    let is_about_a_comment = matches!(code, Code::InvalidDirective | Code::UnusedDirective);
    if code.severity() == Severity::Error || is_about_a_comment {
        return None;
    }
    let edits = comment_above(before, diagnostic.span.start, &allow_comment(code), code)?;
    Some(Fix::new(format!("Allow `{code}` here"), Safety::Manual, edits))
}

pub(super) fn assume_reliable(before: &Analysis) -> Option<Fix> {
    let comment = is_classic(before.tree()).then(assume_reliable_comment)?;
    let edits = comment_above(before, 0, &comment, Code::MissingCrashBranch)?;
    Some(Fix::new("Check this file without crashes, as classic Scribble", Safety::Manual, edits))
}

/// Puts `comment` above the line of `offset`, if that leaves fewer diagnostics with `code`.
fn comment_above(before: &Analysis, offset: u32, comment: &str, code: Code) -> Option<Vec<Edit>> {
    let style = Style::of(before.tree());
    let indent = if offset == 0 { "" } else { style.indent_of_line(offset) };
    let line = format!("{indent}{comment}{}", style.newline);
    let edits = vec![Edit::insert(style.start_of_line(offset), line)];
    let after = before.with_text(apply_edits(before.tree().text(), &edits));
    let works = recheck::count(&after, code) < recheck::count(before, code)
        && recheck::added_errors(before, &after).is_empty();
    works.then_some(edits)
}
