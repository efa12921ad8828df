import * as vscode from "vscode";
import type {
  BaseLanguageClient,
  LanguageClientOptions,
  StaticFeature,
} from "vscode-languageclient";
import { LastingActions } from "./lastingActions";
import { lensCommands } from "./requests";
import { WasmClient } from "./wasm/client";

/** Makes a client for the native server, if there is one. */
export type NativeClient = (options: LanguageClientOptions) => BaseLanguageClient | undefined;

const folderSchemes = (): string[] =>
  (vscode.workspace.workspaceFolders ?? []).map(({ uri }) => uri.scheme);

function documentSelector(): { language: string; scheme: string }[] {
  const schemes = new Set(["file", "untitled", ...folderSchemes()]);
  return [...schemes].map((scheme) => ({ language: "scribble", scheme }));
}

const advertiseLensCommands: StaticFeature = {
  fillClientCapabilities(capabilities) {
    capabilities.experimental = { commands: { commands: lensCommands } };
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

/** The light bulb hides disabled actions, so the reason for no fix must come as a message. */
const declineDisabledActions: StaticFeature = {
  fillClientCapabilities(capabilities) {
    const actions = capabilities.textDocument?.codeAction;
    if (actions !== undefined) actions.disabledSupport = false;
  },
  initialize: () => undefined,
  getState: () => ({ kind: "static" }),
  clear: () => undefined,
};

/** The language server, from one restart to the next. */
export class Server implements vscode.Disposable {
  private readonly output = vscode.window.createOutputChannel("Scribble");
  private readonly started = new vscode.EventEmitter<void>();
  private readonly actions = new LastingActions();
  private readonly subscriptions: vscode.Disposable;
  /** Starts and stops are chained on this, so that they never overlap. It never rejects. */
  private current = Promise.resolve<BaseLanguageClient | undefined>(undefined);

  readonly onDidStart = this.started.event;

  constructor(
    private readonly extension: vscode.Uri,
    private readonly native: NativeClient,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.output,
      this.started,
      this.actions,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeWorkspaceFolders(async ({ added }) => {
        if (added.some(({ uri }) => uri.scheme !== "file")) await this.restart();
      }),
      vscode.workspace.onDidChangeConfiguration(async (change) => {
        if (change.affectsConfiguration("scribble.server.path")) await this.restart();
      }),
    );
  }

  static serves(document: vscode.TextDocument): boolean {
    return vscode.languages.match(documentSelector(), document) > 0;
  }

  /** The connection, once any start under way has ended. */
  async client(): Promise<BaseLanguageClient> {
    const client = await this.current;
    if (client?.isRunning()) return client;
    throw new Error('mpst-lsp is not running. Run "Scribble: Restart Server".');
  }

  async restart(): Promise<void> {
    this.current = this.stop().then(() => this.start());
    if (await this.current) this.started.fire();
  }

  async stop(): Promise<void> {
    this.current = this.current.then(async (client) => {
      try {
        if (client?.needsStop()) await client.dispose();
      } catch (error) {
        this.output.appendLine(`The server did not stop cleanly: ${messageOf(error)}`);
      }
      return undefined;
    });
    await this.current;
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async start(): Promise<BaseLanguageClient | undefined> {
    try {
      const client = await this.newClient({
        documentSelector: documentSelector(),
        outputChannel: this.output,
        middleware: {
          provideCodeActions: async (document, range, context, token, next) =>
            (await next(document, range, context, token))?.map((it) => this.actions.keep(it)),
        },
      });
      client.registerFeature(advertiseLensCommands);
      client.registerFeature(declineDisabledActions);
      await client.start();
      return client;
    } catch (error) {
      void this.reportFailure(`The Scribble server did not start: ${messageOf(error)}`);
      return undefined;
    }
  }

  private async newClient(options: LanguageClientOptions): Promise<BaseLanguageClient> {
    const native = this.native(options);
    // The native server reads only the disk, but is better than none.
    if (native && folderSchemes().every((scheme) => scheme === "file")) return native;
    const module = vscode.Uri.joinPath(this.extension, "server", "mpst-lsp.wasm");
    const code = await vscode.workspace.fs.readFile(module).then(undefined, () => undefined);
    const client = code ? new WasmClient(new Uint8Array(code), options) : native;
    if (client) return client;
    throw new Error(
      'mpst-lsp is neither in this extension nor on PATH. Run "cargo install --locked --path server" ' +
        "in its source folder and restart the server, or set scribble.server.path.",
    );
  }

  private async reportFailure(message: string): Promise<void> {
    this.output.appendLine(message);
    const choice = await vscode.window.showErrorMessage(message, "Open Setting", "Try Again");
    if (choice === "Open Setting") {
      await vscode.commands.executeCommand("workbench.action.openSettings", "scribble.server.path");
    } else if (choice === "Try Again") {
      await this.restart();
    }
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
