//! `textDocument/completion`.

use mpst_analysis::FileId;
use mpst_ide::completion::{self, Completion, Kind, SnippetPart};
use mpst_workspace::Package;
use tower_lsp::lsp_types::{
    ClientCapabilities, CompletionItem, CompletionItemKind, CompletionList, CompletionOptions,
    CompletionResponse, InsertTextFormat, Position, TextEdit,
};

use super::markup::CommentFormat;
use crate::lsp::snapshot::Snapshot;
use crate::lsp::to_proto;

/// All are from the first version of LSP, which a client that lists no kinds must know.
const KINDS: [(Kind, CompletionItemKind); 10] = [
    (Kind::Role, CompletionItemKind::VARIABLE),
    (Kind::LoopLabel, CompletionItemKind::REFERENCE),
    (Kind::Protocol, CompletionItemKind::INTERFACE),
    (Kind::Message, CompletionItemKind::METHOD),
    (Kind::Type, CompletionItemKind::CLASS),
    (Kind::Keyword, CompletionItemKind::KEYWORD),
    (Kind::Snippet, CompletionItemKind::SNIPPET),
    (Kind::Module, CompletionItemKind::MODULE),
    (Kind::Folder, CompletionItemKind::FILE),
    (Kind::Number, CompletionItemKind::VALUE),
];

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::lsp) struct Support {
    snippets: bool,
    comments: CommentFormat,
    kinds: [bool; KINDS.len()],
}

impl Support {
    pub(in crate::lsp) fn of(client: &ClientCapabilities) -> Self {
        let completion = client.text_document.as_ref().and_then(|it| it.completion.as_ref());
        let item = completion.and_then(|it| it.completion_item.as_ref());
        let snippets = item.and_then(|it| it.snippet_support);
        let comments = CommentFormat::among(item.and_then(|it| it.documentation_format.as_deref()));
        let listed = completion.and_then(|it| it.completion_item_kind.as_ref()?.value_set.as_ref());
        let kinds = KINDS.map(|(_, kind)| listed.is_none_or(|listed| listed.contains(&kind)));
        Self { snippets: snippets == Some(true), comments, kinds }
    }

    fn kind(self, kind: Kind) -> Option<CompletionItemKind> {
        let mut kinds = KINDS.into_iter().zip(self.kinds);
        kinds.find_map(|((ours, theirs), is_known)| (is_known && ours == kind).then_some(theirs))
    }
}

pub(in crate::lsp) fn options() -> CompletionOptions {
    let trigger_characters = Some([".", "(", "<", "["].map(String::from).into());
    CompletionOptions { trigger_characters, ..Default::default() }
}

pub(in crate::lsp) fn complete(
    snapshot: &Snapshot,
    position: Position,
) -> Option<CompletionResponse> {
    let (text, support) = (snapshot.text(FileId::ROOT), snapshot.capabilities.completion);
    let mut found = completion::complete(&snapshot.checked.analysis, text.offset(position) as u32)?;
    if let Some(package) = &found.package {
        let Package { modules, folders, .. } =
            snapshot.checked.package(&*snapshot.file_system, package);
        modules.into_iter().for_each(|name| found.add(name, Kind::Module));
        folders.into_iter().for_each(|name| found.add(name, Kind::Folder));
    }
    let (range, digits) = (to_proto::range(text, found.span), found.items.len().to_string().len());
    // Editors hide the items that do not match the word at the cursor.
    let filter_text = found.replaces_role.then(|| found.items[0].label.clone());
    let convert = |(rank, item): (usize, Completion)| {
        let snippet = item.snippet.filter(|_| support.snippets).map(|pieces| snippet(&pieces));
        let insert_text_format = snippet.is_some().then_some(InsertTextFormat::SNIPPET);
        let new_text = snippet.unwrap_or_else(|| item.label.clone());
        CompletionItem {
            label: item.label,
            kind: support.kind(item.kind),
            detail: item.detail,
            documentation: item.comment.map(|comment| support.comments.render(comment)),
            sort_text: Some(format!("{rank:0digits$}")),
            filter_text: filter_text.clone(),
            insert_text_format,
            text_edit: Some(TextEdit { range, new_text }.into()),
            ..Default::default()
        }
    };
    let usable = found.items.into_iter().filter(|it| support.snippets || it.kind != Kind::Snippet);
    let items = usable.enumerate().map(convert).collect();
    Some(match found.replaces_role {
        // The next letter makes the word a prefix again, so the editor must ask anew.
        true => CompletionList { is_incomplete: true, items }.into(),
        false => CompletionResponse::Array(items),
    })
}

fn snippet(pieces: &[SnippetPart]) -> String {
    let escaped = |text: &str| text.replace('\\', r"\\").replace('$', r"\$");
    let render = |piece: &SnippetPart| match piece {
        SnippetPart::Text(text) => escaped(text),
        SnippetPart::Field(number, text) if text.is_empty() => format!("${{{number}}}"),
        SnippetPart::Field(number, text) => {
            format!("${{{number}:{}}}", escaped(text).replace('}', r"\}"))
        }
        _ => String::new(),
    };
    pieces.iter().map(render).collect()
}
