import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient, type StaticFeature, TransportKind } from "vscode-languageclient/node";
import { findServer, type Environment } from "./discovery";
import { LastingActions } from "./lastingActions";
import { lensCommands } from "./requests";

const documentSelector = ["file", "untitled"].map((scheme) => ({ language: "scribble", scheme }));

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

/** The mpst-lsp process, from one restart to the next. */
export class Server implements vscode.Disposable {
  private readonly output = vscode.window.createOutputChannel("Scribble");
  private readonly started = new vscode.EventEmitter<void>();
  private readonly actions = new LastingActions();
  private readonly subscriptions: vscode.Disposable;
  /** Starts and stops are chained on this, so that they never overlap. It never rejects. */
  private current = Promise.resolve<LanguageClient | undefined>(undefined);

  readonly onDidStart = this.started.event;

  constructor(private readonly extensionFolder: string) {
    this.subscriptions = vscode.Disposable.from(
      this.output,
      this.started,
      this.actions,
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.restart()),
      vscode.workspace.onDidChangeConfiguration(async (change) => {
        if (change.affectsConfiguration("scribble.server.path")) await this.restart();
      }),
    );
  }

  static serves(document: vscode.TextDocument): boolean {
    return vscode.languages.match(documentSelector, document) > 0;
  }

  /** The connection, once any start under way has ended. */
  async client(): Promise<LanguageClient> {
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

  private async start(): Promise<LanguageClient | undefined> {
    try {
      const command = findServer(this.environment());
      this.output.appendLine(`Starting ${command}`);
      const client = new LanguageClient(
        "scribble",
        "Scribble",
        { command, transport: TransportKind.stdio },
        {
          documentSelector,
          outputChannel: this.output,
          middleware: {
            provideCodeActions: async (document, range, context, token, next) =>
              (await next(document, range, context, token))?.map((it) => this.actions.keep(it)),
          },
        },
      );
      client.registerFeature(advertiseLensCommands);
      client.registerFeature(declineDisabledActions);
      await client.start();
      return client;
    } catch (error) {
      void this.reportFailure(`The Scribble server did not start: ${messageOf(error)}`);
      return undefined;
    }
  }

  private environment(): Environment {
    const setting = vscode.workspace.getConfiguration("scribble").inspect("server.path");
    const text = (value: unknown): string | undefined =>
      typeof value === "string" ? value : undefined;
    return {
      userSetting: text(setting?.globalValue),
      workspaceSetting: text(setting?.workspaceValue),
      trusted: vscode.workspace.isTrusted,
      workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
      extensionFolder: this.extensionFolder,
      home: homedir(),
      searchPath: process.env.PATH ?? "",
    };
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
