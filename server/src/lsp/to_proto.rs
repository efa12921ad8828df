//! From byte ranges and the analysis's types to the protocol's.

use std::path::Path;

use mpst_analysis::{Diagnostic, FileId, Location, Related, Severity};
use mpst_syntax::Span;
use mpst_workspace::short_path;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::{jsonrpc, lsp_types as lsp};

use super::snapshot::Snapshot;
use super::text::Text;

const SOURCE: &str = env!("CARGO_PKG_NAME");

/// The `file:` URI of `path`, if one can express it.
#[cfg(not(target_family = "wasm"))]
pub(super) fn uri(path: &Path) -> Option<lsp::Url> {
    lsp::Url::from_file_path(path).ok()
}

/// The `url` crate has this conversion only where there is an operating system.
#[cfg(target_family = "wasm")]
pub(super) fn uri(path: &Path) -> Option<lsp::Url> {
    let (mut uri, names) = (lsp::Url::parse("file:///").ok()?, path.to_str()?.strip_prefix('/')?);
    uri.path_segments_mut().ok()?.clear().extend(names.split('/'));
    Some(uri)
}

pub(super) fn range(text: &Text, span: Span) -> lsp::Range {
    lsp::Range::new(text.position(span.start as usize), text.position(span.end as usize))
}

pub(super) fn text_edit(text: &Text, span: Span, new_text: &str) -> lsp::TextEdit {
    lsp::TextEdit::new(range(text, span), new_text.into())
}

/// `None` for a file whose path no URI can express.
pub(super) fn location(snapshot: &Snapshot, location: Location) -> Option<lsp::Location> {
    let uri = snapshot.uri_of(location.file)?.clone();
    Some(lsp::Location::new(uri, range(snapshot.text(location.file), location.span)))
}

pub(super) fn diagnostics(
    snapshot: &Snapshot,
    found: &[Diagnostic],
) -> lsp::PublishDiagnosticsParams {
    lsp::PublishDiagnosticsParams {
        uri: snapshot.uri.clone(),
        version: snapshot.version.filter(|_| snapshot.capabilities.diagnostic_version),
        diagnostics: found.iter().map(|it| diagnostic(snapshot, it)).collect(),
    }
}

pub(super) fn diagnostic(snapshot: &Snapshot, diagnostic: &Diagnostic) -> lsp::Diagnostic {
    let capabilities = snapshot.capabilities;
    let faded = capabilities.unnecessary_tag && diagnostic.code.marks_unnecessary();
    let linked = capabilities.related_information && !diagnostic.related.is_empty();
    let links = diagnostic.related.iter().filter_map(|related| {
        let location = location(snapshot, related.location)?;
        Some(lsp::DiagnosticRelatedInformation { location, message: related.message.clone() })
    });
    lsp::Diagnostic {
        range: range(snapshot.text(FileId::ROOT), diagnostic.span),
        severity: Some(match diagnostic.severity {
            Severity::Error => lsp::DiagnosticSeverity::ERROR,
            Severity::Warning => lsp::DiagnosticSeverity::WARNING,
        }),
        code: Some(lsp::NumberOrString::String(diagnostic.code.name().into())),
        source: Some(SOURCE.into()),
        message: message(snapshot, diagnostic, if linked { &[] } else { &diagnostic.related }),
        related_information: linked.then(|| links.collect()),
        tags: faded.then(|| vec![lsp::DiagnosticTag::UNNECESSARY]),
        ..Default::default()
    }
}

/// The title, which is all that some editors show in line, and below it the rest of the report.
fn message(snapshot: &Snapshot, diagnostic: &Diagnostic, places: &[Related]) -> String {
    let mut lines = vec![diagnostic.message.clone()];
    lines.extend(diagnostic.label.clone());
    lines.extend(diagnostic.run.iter().map(|step| format!("  {step}")));
    lines.extend(places.iter().map(|related| place(snapshot, related)));
    lines.extend(diagnostic.notes.iter().map(|note| format!("note: {note}")));
    lines.extend(diagnostic.help.iter().map(|help| format!("help: {help}")));
    lines.join("\n")
}

/// A related place in words, for a client that cannot link to it.
fn place(snapshot: &Snapshot, related: &Related) -> String {
    let Location { file, span } = related.location;
    let line = range(snapshot.text(file), span).start.line + 1;
    match snapshot.checked.path(file).filter(|_| file != FileId::ROOT) {
        Some(path) => format!("{}:{line}: {}", short_path(path).display(), related.message),
        None => format!("line {line}: {}", related.message),
    }
}

/// Stands in for the diagnostics of a document whose analysis failed.
pub(super) fn failure(error: &jsonrpc::Error) -> lsp::Diagnostic {
    lsp::Diagnostic {
        severity: Some(lsp::DiagnosticSeverity::ERROR),
        source: Some(SOURCE.into()),
        message: format!("this file was not checked\n{}", error.message),
        ..Default::default()
    }
}

/// LSP's `RequestFailed`, which tower-lsp does not name.
pub(super) fn failed(reason: impl Into<String>) -> Error {
    Error { message: reason.into().into(), ..Error::new(ErrorCode::ServerError(-32803)) }
}
