import {
  findReferencesKeymap,
  formatKeymap,
  hoverTooltips,
  jumpToDefinitionKeymap,
  LSPClient,
  renameKeymap,
  serverCompletion,
  signatureHelp,
} from "@codemirror/lsp-client";
import { keymap } from "@codemirror/view";
import DOMPurify from "dompurify";
import {
  type Diagnostic,
  type PublishDiagnosticsParams,
  SemanticTokenTypes,
} from "vscode-languageserver-protocol";
import { type Imported, type ImportParams, importRequest } from "../../vscode/src/requests";
import { Connection } from "./connection";
import { notify } from "./page";

export const uri = "file:///playground/protocol.scr";
export const showWhatGoesWrong = "scribble.showWhatGoesWrong";

const clientCapabilities = {
  textDocument: {
    publishDiagnostics: { versionSupport: true, relatedInformation: true },
    codeAction: {
      codeActionLiteralSupport: { codeActionKind: { valueSet: ["quickfix"] } },
      isPreferredSupport: true,
    },
    semanticTokens: {
      requests: { full: true },
      tokenTypes: Object.values(SemanticTokenTypes),
      tokenModifiers: [],
      formats: [],
    },
  },
  experimental: { commands: { commands: [showWhatGoesWrong] } },
};

/** The language server, from one worker to the next. */
export class Server {
  readonly client: LSPClient;
  /** Those of the current text. */
  diagnostics: Diagnostic[] = [];
  private code?: ArrayBuffer;
  /** Whether a worker has failed on the current text. Another would only fail again and again. */
  private hasFailed = false;
  private isRunning = false;

  /** `checked` is called when there are new diagnostics, and `stopped` when there can be none. */
  constructor(
    checked: () => void,
    private readonly stopped: () => void,
  ) {
    const publish = (
      client: LSPClient,
      { version, diagnostics }: PublishDiagnosticsParams,
    ): boolean => {
      client.sync();
      if (version === client.workspace.getFile(uri)?.version) {
        this.diagnostics = diagnostics;
        checked();
      }
      return true;
    };
    const keys = [formatKeymap, renameKeymap, jumpToDefinitionKeymap, findReferencesKeymap].flat();
    this.client = new LSPClient({
      timeout: 60_000,
      sanitizeHTML: (html) => DOMPurify.sanitize(html),
      notificationHandlers: { "textDocument/publishDiagnostics": publish },
      extensions: [
        { clientCapabilities, editorExtension: keymap.of(keys) },
        serverCompletion(),
        hoverTooltips(),
        signatureHelp(),
      ],
    });
  }

  get isLoaded(): boolean {
    return this.code !== undefined;
  }

  async load(): Promise<void> {
    const response = await fetch("mpst-lsp.wasm").catch(() => undefined);
    if (!response?.ok) {
      this.stopped();
      throw new Error("The checker could not be loaded. Reload the page to try again.");
    }
    this.code = await response.arrayBuffer();
    this.start();
  }

  /** Tells the server of the edits so far. */
  sync(): void {
    this.hasFailed = false;
    if (this.isRunning) this.client.sync();
    else this.start();
  }

  /** The protocol for a Mermaid diagram. */
  async import(text: string): Promise<string> {
    if (!this.isLoaded) throw new Error("The checker has not loaded yet. Try again in a moment.");
    this.sync();
    return (await this.client.request<ImportParams, Imported>(importRequest.method, { text })).text;
  }

  /** Asks about the current text. */
  ask<Answer>(method: string, params: object): Promise<Answer> {
    this.client.sync();
    return this.client.request(method, { ...params, textDocument: { uri } });
  }

  private start(): void {
    if (!this.code) return;
    const failed = (how: string): void => {
      this.isRunning = false;
      this.client.disconnect();
      this.stopped();
      const next = this.hasFailed
        ? "It will start again when you edit"
        : "It has been started again";
      notify(`The checker ${how}. ${next}, and your text is kept.`);
      if (!this.hasFailed) this.start();
      this.hasFailed = true;
    };
    this.isRunning = true;
    const { client } = this;
    client.workspace.syncFiles();
    client.connect(new Connection(this.code, failed));
    // The client drops the edits that are made before a server has first answered.
    const reopen = (): void => {
      client.workspace.syncFiles();
      client.didClose(uri);
      for (const file of client.workspace.files) client.didOpen(file);
    };
    const version = client.workspace.getFile(uri)?.version;
    void client.initializing.then(
      () => {
        if (client.workspace.getFile(uri)?.version !== version) reopen();
      },
      () => undefined,
    );
  }
}
