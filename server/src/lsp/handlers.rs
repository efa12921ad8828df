//! One handler for each message. Each changes the state before its first `await`.

use serde_json::Value;
use tower_lsp::LanguageServer;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::*;

use super::actions::{self, commands};
use super::capabilities::Capabilities;
use super::session::Session;
use super::settings::SECTION;
use super::{closed_dependents, features, from_proto, watchers};

#[tower_lsp::async_trait]
impl LanguageServer for Session {
    async fn initialize(&self, params: InitializeParams) -> Result<InitializeResult> {
        let folders = from_proto::initial_folders(&params);
        let options = params.initialization_options.unwrap_or_default();
        let capabilities = Capabilities::new(params.capabilities);
        self.state().capabilities = capabilities;
        let result = self.state().configure(|settings| {
            settings.folders = folders;
            settings.initialize(options.get(SECTION).unwrap_or(&options))
        });
        tokio::spawn(closed_dependents::run(self.clone()));
        self.show_error(result).await;
        let server_info = Some(ServerInfo {
            name: env!("CARGO_PKG_NAME").into(),
            version: Some(env!("CARGO_PKG_VERSION").into()),
        });
        Ok(InitializeResult { capabilities: capabilities.offer(), server_info })
    }

    async fn initialized(&self, _: InitializedParams) {
        let registrations = self.state().capabilities.registrations();
        let register = async {
            if !registrations.is_empty() {
                // If the client refuses, saving a document still reads its files again.
                let _refused = self.client.register_capability(registrations).await;
            }
        };
        tokio::join!(register, self.ask_for_settings());
    }

    async fn shutdown(&self) -> Result<()> {
        self.state().documents.clear();
        Ok(())
    }

    async fn did_open(&self, params: DidOpenTextDocumentParams) {
        let document = params.text_document;
        self.open(document.uri, document.version, &document.text);
    }

    async fn did_change(&self, params: DidChangeTextDocumentParams) {
        let document = params.text_document;
        self.state().edit(&document.uri, document.version, &params.content_changes);
    }

    async fn did_save(&self, params: DidSaveTextDocumentParams) {
        self.state().save(&params.text_document.uri);
    }

    async fn did_close(&self, params: DidCloseTextDocumentParams) {
        let uri = params.text_document.uri;
        if self.state().close(&uri) {
            watchers::update(self);
            self.client.publish_diagnostics(uri, Vec::new(), None).await;
        }
    }

    async fn did_change_watched_files(&self, params: DidChangeWatchedFilesParams) {
        for path in params.changes.iter().filter_map(|event| from_proto::path(&event.uri)) {
            self.state().file_changed(&path);
        }
        self.state().follow_links();
    }

    async fn will_rename_files(&self, params: RenameFilesParams) -> Result<Option<WorkspaceEdit>> {
        features::file_renames::will_rename(self, params).await
    }

    async fn did_change_workspace_folders(&self, params: DidChangeWorkspaceFoldersParams) {
        let removed = from_proto::folders(&params.event.removed);
        self.state().configure(|settings| {
            settings.folders.retain(|folder| !removed.contains(folder));
            settings.folders.extend(from_proto::folders(&params.event.added));
        });
    }

    async fn did_change_configuration(&self, params: DidChangeConfigurationParams) {
        match params.settings.get(SECTION) {
            Some(section) => self.apply_settings(section).await,
            None => self.ask_for_settings().await,
        }
    }

    async fn hover(&self, params: HoverParams) -> Result<Option<Hover>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        self.with_snapshot(&text_document.uri, move |it| features::hover::hover(it, position)).await
    }

    async fn completion(&self, params: CompletionParams) -> Result<Option<CompletionResponse>> {
        let TextDocumentPositionParams { text_document, position } = params.text_document_position;
        self.with_snapshot(&text_document.uri, move |it| {
            features::completion::complete(it, position)
        })
        .await
    }

    async fn signature_help(&self, params: SignatureHelpParams) -> Result<Option<SignatureHelp>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        self.with_snapshot(&text_document.uri, move |it| features::signature::help(it, position))
            .await
    }

    async fn semantic_tokens_full(
        &self,
        params: SemanticTokensParams,
    ) -> Result<Option<SemanticTokensResult>> {
        let uri = params.text_document.uri;
        self.with_snapshot(&uri, |it| Some(features::tokens::tokens(it, None).into())).await
    }

    async fn semantic_tokens_range(
        &self,
        params: SemanticTokensRangeParams,
    ) -> Result<Option<SemanticTokensRangeResult>> {
        let (uri, range) = (params.text_document.uri, Some(params.range));
        self.with_snapshot(&uri, move |it| Some(features::tokens::tokens(it, range).into())).await
    }

    async fn inlay_hint(&self, params: InlayHintParams) -> Result<Option<Vec<InlayHint>>> {
        let (uri, range) = (params.text_document.uri, params.range);
        self.with_snapshot(&uri, move |it| Some(features::hints::hints(it, range))).await
    }

    async fn code_lens(&self, params: CodeLensParams) -> Result<Option<Vec<CodeLens>>> {
        self.with_snapshot(&params.text_document.uri, |it| Some(features::lenses::lenses(it))).await
    }

    async fn goto_definition(
        &self,
        params: GotoDefinitionParams,
    ) -> Result<Option<GotoDefinitionResponse>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        self.with_snapshot(&text_document.uri, move |it| {
            features::navigation::definition(it, position)
        })
        .await
    }

    async fn references(&self, params: ReferenceParams) -> Result<Option<Vec<Location>>> {
        self.with_workspace(move |it| features::navigation::references(it, &params)).await
    }

    async fn document_highlight(
        &self,
        params: DocumentHighlightParams,
    ) -> Result<Option<Vec<DocumentHighlight>>> {
        let TextDocumentPositionParams { text_document, position } =
            params.text_document_position_params;
        self.with_snapshot(&text_document.uri, move |it| {
            features::navigation::highlights(it, position)
        })
        .await
    }

    async fn prepare_rename(
        &self,
        params: TextDocumentPositionParams,
    ) -> Result<Option<PrepareRenameResponse>> {
        let TextDocumentPositionParams { text_document, position } = params;
        self.with_snapshot(&text_document.uri, move |it| features::rename::prepare(it, position))
            .await?
    }

    async fn rename(&self, params: RenameParams) -> Result<Option<WorkspaceEdit>> {
        features::rename::rename(self, params).await.map(Some)
    }

    async fn document_symbol(
        &self,
        params: DocumentSymbolParams,
    ) -> Result<Option<DocumentSymbolResponse>> {
        let uri = params.text_document.uri;
        self.with_snapshot(&uri, |it| Some(features::symbols::in_document(it))).await
    }

    async fn symbol(
        &self,
        params: WorkspaceSymbolParams,
    ) -> Result<Option<Vec<SymbolInformation>>> {
        self.with_workspace(move |it| features::symbols::in_workspace(it, &params.query).map(Some))
            .await
    }

    async fn code_action(&self, params: CodeActionParams) -> Result<Option<CodeActionResponse>> {
        actions::list(self, params).await.map(Some)
    }

    async fn formatting(&self, params: DocumentFormattingParams) -> Result<Option<Vec<TextEdit>>> {
        self.with_snapshot(&params.text_document.uri, |it| features::layout::format(it, None)).await
    }

    async fn range_formatting(
        &self,
        params: DocumentRangeFormattingParams,
    ) -> Result<Option<Vec<TextEdit>>> {
        let (uri, range) = (params.text_document.uri, Some(params.range));
        self.with_snapshot(&uri, move |it| features::layout::format(it, range)).await
    }

    async fn folding_range(&self, params: FoldingRangeParams) -> Result<Option<Vec<FoldingRange>>> {
        let uri = params.text_document.uri;
        self.with_snapshot(&uri, |it| Some(features::layout::folding_ranges(it))).await
    }

    async fn selection_range(
        &self,
        params: SelectionRangeParams,
    ) -> Result<Option<Vec<SelectionRange>>> {
        let (uri, at) = (params.text_document.uri, params.positions);
        self.with_snapshot(&uri, move |it| Some(features::layout::selection_ranges(it, &at))).await
    }

    async fn code_action_resolve(&self, action: CodeAction) -> Result<CodeAction> {
        actions::resolve(self, action).await
    }

    async fn execute_command(&self, params: ExecuteCommandParams) -> Result<Option<Value>> {
        commands::execute(self, params).await
    }
}

impl Session {
    async fn ask_for_settings(&self) {
        if !self.state().capabilities.configuration_requests {
            return;
        }
        let item = ConfigurationItem { scope_uri: None, section: Some(SECTION.into()) };
        if let Ok([section]) = self.client.configuration(vec![item]).await.as_deref() {
            self.apply_settings(section).await;
        }
    }

    async fn apply_settings(&self, section: &Value) {
        let result = self.state().configure(|settings| settings.change(section));
        self.show_error(result).await;
    }

    async fn show_error(&self, result: std::result::Result<(), String>) {
        if let Err(message) = result {
            self.client.show_message(MessageType::ERROR, message).await;
        }
    }
}
