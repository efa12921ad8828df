import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import { Explanations } from "./explanations";
import { fixAll } from "./fixAll";
import { generateScala } from "./generate";
import { Panel } from "./panel/panel";
import { Projections } from "./projections";
import { messageOf, Server } from "./server";

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context.extensionPath);
  const projections = new Projections(server);
  const panel = new Panel(server, context.extensionUri);
  const explanations = new Explanations(server);
  running = server;

  context.subscriptions.push(
    server,
    projections,
    explanations,
    panel,
    viewCommand("scribble.showProjections", projections.show.bind(projections)),
    viewCommand("scribble.showDiagram", panel.show.bind(panel, "diagram")),
    viewCommand("scribble.simulate", panel.show.bind(panel, "simulator")),
    command("scribble.showWhatGoesWrong", (source: string, range: Range, code: string) => {
      panel.showWhatGoesWrong(sourceUri(source), { range, code });
    }),
    command("scribble.fixAll", () => fixAll(server, sourceUri())),
    command("scribble.generateScala", () => generateScala(server, sourceUri())),
    command("scribble.explain", (code?: string) => explanations.show(code)),
    command("scribble.restartServer", () => server.restart()),
  );
  await server.restart();
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}

/** Registers a command whose failure is shown as a plain message. */
function command(id: string, run: (...args: never[]) => Promise<void> | void): vscode.Disposable {
  return vscode.commands.registerCommand(id, async (...args: never[]) => {
    try {
      await run(...args);
    } catch (error) {
      void vscode.window.showErrorMessage(messageOf(error));
    }
  });
}

/** Registers a command that shows a document, or one protocol of it. */
function viewCommand(
  id: string,
  show: (source: vscode.Uri, protocol?: string) => Promise<void> | void,
): vscode.Disposable {
  return command(id, (source?: vscode.Uri | string, protocol?: unknown) =>
    // A code lens names a protocol; the editor's title bar passes its group in that place.
    show(sourceUri(source), typeof protocol === "string" ? protocol : undefined),
  );
}

/** The document that a command acts on: the one it was given, or else the active one. */
function sourceUri(given?: vscode.Uri | string): vscode.Uri {
  if (given !== undefined) {
    return typeof given === "string" ? vscode.Uri.parse(given) : given;
  }
  const document = vscode.window.activeTextEditor?.document;
  if (document === undefined || !Server.serves(document)) {
    throw new Error("Open a Scribble file first.");
  }
  return document.uri;
}
