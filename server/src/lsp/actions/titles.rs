//! The titles of actions, which must tell the user what each one is about and what it touches.

use std::collections::HashSet;

use mpst_analysis::{Code, ImportedEdits, prose};
use tower_lsp::lsp_types::Position;

use crate::lsp::snapshot::Snapshot;

/// An action's title, and the start and the code of the diagnostic that it is for.
pub(in crate::lsp) struct Titled {
    pub(in crate::lsp) title: String,
    pub(in crate::lsp) start: Position,
    pub(in crate::lsp) code: Code,
}

/// The titles, where those that are equal say just enough of their diagnostics to differ.
pub(in crate::lsp) fn told_apart(actions: &[Titled]) -> Vec<String> {
    let details: [fn(&Titled) -> String; 4] = [
        |_| String::new(),
        |Titled { start, .. }| format!(" (line {})", start.line + 1),
        |Titled { start, code, .. }| format!(" (line {}, {code})", start.line + 1),
        |Titled { start, .. }| {
            format!(" (line {}, column {})", start.line + 1, start.character + 1)
        },
    ];
    let title = |(index, own): (usize, &Titled)| {
        let namesakes = || actions.iter().filter(|other| other.title == own.title);
        let tells_apart = |detail: &&fn(&Titled) -> String| {
            HashSet::<_>::from_iter(namesakes().map(detail)).len() == namesakes().count()
        };
        let detail = details.iter().find(tells_apart).map(|detail| detail(own));
        let number = actions[..=index].iter().filter(|other| other.title == own.title).count();
        let numbered =
            || format!(" (line {}, {number} of {})", own.start.line + 1, namesakes().count());
        format!("{}{}", own.title, detail.unwrap_or_else(numbered))
    };
    actions.iter().enumerate().map(title).collect()
}

/// `title`, with the other files that its fix edits.
pub(super) fn naming_files(snapshot: &Snapshot, title: &str, edits: &[ImportedEdits]) -> String {
    let names = edits.iter().filter_map(|it| snapshot.checked.path(it.file)?.file_name());
    match Vec::from_iter(names.map(|name| name.to_string_lossy())) {
        names if names.is_empty() => title.to_owned(),
        names => format!("{title} (edits {})", prose::list(names, "and")),
    }
}
