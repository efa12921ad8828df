//! What the client can do, boiled down to flags, and what the server offers in return.

use serde_json::json;
use tower_lsp::lsp_types::{
    ClientCapabilities, CodeActionKind, CodeActionOptions, CodeActionProviderCapability,
    CodeLensOptions, DiagnosticTag, ExecuteCommandOptions, MarkupKind, OneOf, PositionEncodingKind,
    Registration, ServerCapabilities, TextDocumentSyncKind, TextDocumentSyncOptions,
    WorkspaceFoldersServerCapabilities, WorkspaceServerCapabilities,
};

use super::actions::commands;
use super::features::layout::Folding;
use super::features::lenses::Lenses;
use super::features::{completion, file_renames, navigation, rename, signature, tokens};
use super::settings::SECTION;
use super::text::Encoding;
use super::watchers;

/// The optional parts of the protocol that the client asked for.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Capabilities {
    pub(super) encoding: Encoding,
    pub(super) completion: completion::Support,
    pub(super) signature: signature::Support,
    pub(super) tokens: tokens::Support,
    pub(super) related_information: bool,
    pub(super) unnecessary_tag: bool,
    pub(super) diagnostic_version: bool,
    pub(super) configuration_requests: bool,
    pub(super) action_literals: bool,
    pub(super) preferred_actions: bool,
    pub(super) disabled_actions: bool,
    /// Whether a code action may leave its edit to `codeAction/resolve`.
    pub(super) resolves_edits: bool,
    pub(super) apply_edit: bool,
    pub(super) versioned_edits: bool,
    pub(super) folding: Folding,
    pub(super) markdown_hovers: bool,
    pub(super) lenses: Lenses,
    pub(super) navigation: navigation::Support,
    pub(super) watchers: watchers::Support,
    register_configuration: bool,
    announces_renames: bool,
}

impl Capabilities {
    pub(super) fn new(client: ClientCapabilities) -> Self {
        let navigation =
            navigation::Support::new(client.text_document.as_ref(), client.workspace.as_ref());
        let (completion, tokens) = (completion::Support::of(&client), tokens::Support::of(&client));
        let signature = signature::Support::of(&client);
        let encodings = client.general.and_then(|it| it.position_encodings).unwrap_or_default();
        let utf8 = encodings.contains(&PositionEncodingKind::UTF8);
        let document = client.text_document.unwrap_or_default();
        let diagnostics = document.publish_diagnostics.unwrap_or_default();
        let actions = document.code_action.unwrap_or_default();
        let action_literals = actions.code_action_literal_support.is_some();
        let resolved = actions.resolve_support.map(|it| it.properties).unwrap_or_default();
        let tags = diagnostics.tag_support.map(|it| it.value_set).unwrap_or_default();
        let hovers = document.hover.and_then(|it| it.content_format).unwrap_or_default();
        let workspace = client.workspace.unwrap_or_default();
        let configuration = workspace.did_change_configuration.unwrap_or_default();
        let file_operations = workspace.file_operations.unwrap_or_default();
        let edits = workspace.workspace_edit.unwrap_or_default();
        Self {
            encoding: if utf8 { Encoding::Utf8 } else { Encoding::Utf16 },
            completion,
            signature,
            tokens,
            related_information: diagnostics.related_information == Some(true),
            unnecessary_tag: tags.contains(&DiagnosticTag::UNNECESSARY),
            diagnostic_version: diagnostics.version_support == Some(true),
            configuration_requests: workspace.configuration == Some(true),
            action_literals,
            preferred_actions: actions.is_preferred_support == Some(true),
            disabled_actions: action_literals && actions.disabled_support == Some(true),
            resolves_edits: action_literals
                && actions.data_support == Some(true)
                && resolved.iter().any(|property| property == "edit"),
            apply_edit: workspace.apply_edit == Some(true),
            versioned_edits: edits.document_changes == Some(true),
            folding: Folding::new(document.folding_range.unwrap_or_default()),
            markdown_hovers: hovers.first() == Some(&MarkupKind::Markdown),
            lenses: Lenses::listed_in(&client.experimental.unwrap_or_default()),
            navigation,
            watchers: watchers::Support::new(
                workspace.did_change_watched_files.unwrap_or_default(),
            ),
            register_configuration: configuration.dynamic_registration == Some(true),
            announces_renames: file_operations.will_rename == Some(true),
        }
    }

    /// Whether the client has any way to apply a code action.
    pub(super) fn takes_actions(self) -> bool {
        self.action_literals || self.apply_edit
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
            document_formatting_provider: Some(OneOf::Left(true)),
            document_range_formatting_provider: Some(OneOf::Left(true)),
            folding_range_provider: Some(true.into()),
            selection_range_provider: Some(true.into()),
            completion_provider: Some(completion::options()),
            signature_help_provider: Some(signature::options()),
            semantic_tokens_provider: self.tokens.offer(),
            inlay_hint_provider: Some(OneOf::Left(true)),
            code_action_provider: self.takes_actions().then(|| self.code_actions()),
            execute_command_provider: self.apply_edit.then(|| ExecuteCommandOptions {
                commands: commands::NAMES.map(String::from).into(),
                ..Default::default()
            }),
            hover_provider: Some(true.into()),
            code_lens_provider: self
                .lenses
                .any()
                .then_some(CodeLensOptions { resolve_provider: None }),
            definition_provider: Some(OneOf::Left(true)),
            references_provider: Some(OneOf::Left(true)),
            document_highlight_provider: Some(OneOf::Left(true)),
            rename_provider: Some(rename::offer(self.navigation)),
            document_symbol_provider: Some(OneOf::Left(true)),
            workspace_symbol_provider: Some(OneOf::Left(true)),
            workspace: Some(WorkspaceServerCapabilities {
                workspace_folders: Some(folders),
                file_operations: self.announces_renames.then(file_renames::offer),
            }),
            ..Default::default()
        }
    }

    /// LSP allows a list of action kinds only if the client takes code action literals.
    fn code_actions(self) -> CodeActionProviderCapability {
        let options = CodeActionOptions {
            code_action_kinds: Some(vec![
                CodeActionKind::QUICKFIX,
                CodeActionKind::REFACTOR_REWRITE,
                CodeActionKind::SOURCE_FIX_ALL,
            ]),
            resolve_provider: self.resolves_edits.then_some(true),
            ..Default::default()
        };
        if self.action_literals { options.into() } else { true.into() }
    }

    /// The events that the client reports only when asked to.
    pub(super) fn registrations(self) -> Vec<Registration> {
        let method = "workspace/didChangeConfiguration";
        let configuration = self.register_configuration.then(|| Registration {
            id: method.into(),
            method: method.into(),
            register_options: Some(json!({"section": SECTION})),
        });
        let watchers = (self.watchers != watchers::Support::None).then(watchers::fixed);
        watchers.into_iter().chain(configuration).collect()
    }
}
