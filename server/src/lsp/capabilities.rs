//! What the client can do, boiled down to flags, and what the server offers in return.

use serde_json::json;
use tower_lsp::lsp_types::{
    ClientCapabilities, DiagnosticTag, OneOf, PositionEncodingKind, Registration,
    ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
    WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};

use super::settings::SECTION;
use super::text::Encoding;

/// The optional parts of the protocol that the client asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Capabilities {
    pub(super) encoding: Encoding,
    pub(super) related_information: bool,
    pub(super) unnecessary_tag: bool,
    pub(super) diagnostic_version: bool,
    pub(super) configuration_requests: bool,
    register_configuration: bool,
    register_watchers: bool,
}

impl Capabilities {
    pub(super) fn new(client: ClientCapabilities) -> Self {
        let encodings = client.general.and_then(|it| it.position_encodings).unwrap_or_default();
        let utf8 = encodings.contains(&PositionEncodingKind::UTF8);
        let diagnostics =
            client.text_document.and_then(|it| it.publish_diagnostics).unwrap_or_default();
        let tags = diagnostics.tag_support.map(|it| it.value_set).unwrap_or_default();
        let workspace = client.workspace.unwrap_or_default();
        let configuration = workspace.did_change_configuration.unwrap_or_default();
        let watchers = workspace.did_change_watched_files.unwrap_or_default();
        Self {
            encoding: if utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            related_information: diagnostics.related_information == Some(true),
            unnecessary_tag: tags.contains(&DiagnosticTag::UNNECESSARY),
            diagnostic_version: diagnostics.version_support == Some(true),
            configuration_requests: workspace.configuration == Some(true),
            register_configuration: configuration.dynamic_registration == Some(true),
            register_watchers: watchers.dynamic_registration == Some(true),
        }
    }

    /// The answer to `initialize`.
    pub(super) fn offer(self) -> ServerCapabilities {
        let sync = TextDocumentSyncOptions {
            open_close: Some(true),
            change: Some(TextDocumentSyncKind::INCREMENTAL),
            save: Some(true.into()),
            ..Default::default()
        };
        let folders = WorkspaceFoldersServerCapabilities {
            supported: Some(true),
            change_notifications: Some(OneOf::Left(true)),
        };
        ServerCapabilities {
            position_encoding: Some(match self.encoding {
                Encoding::Utf8 => PositionEncodingKind::UTF8,
                Encoding::Utf16 => PositionEncodingKind::UTF16,
            }),
            text_document_sync: Some(sync.into()),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: None,
            }),
            ..Default::default()
        }
    }

    /// The events that the client reports only when asked to.
    pub(super) fn registrations(self) -> Vec<Registration> {
        let globs = ["**/*.[sS][cC][rR]", "**/*.[nN][uU][sS][cC][rR]", "**/mpst.toml"];
        let watchers = json!({"watchers": globs.map(|glob| json!({"globPattern": glob}))});
        let section = json!({"section": SECTION});
        [
            (self.register_watchers, "workspace/didChangeWatchedFiles", watchers),
            (self.register_configuration, "workspace/didChangeConfiguration", section),
        ]
        .into_iter()
        .filter(|(wanted, ..)| *wanted)
        .map(|(_, method, options)| Registration {
            id: method.into(),
            method: method.into(),
            register_options: Some(options),
        })
        .collect()
    }
}
