import * as vscode from "vscode";
import type { Range } from "vscode-languageclient";
import { foldCrashBranches } from "./crashBranches";
import { Explanations } from "./explanations";
import { fixAll } from "./fixAll";
import { generate } from "./generate";
import { importDiagram } from "./importDiagram";
import { Panel } from "./panel/panel";
import { Projections } from "./projections";
import { messageOf, type NativeClient, Server } from "./server";
import { documentInSight } from "./sources";
import { newFile, openWalkthrough, writeExample } from "./walkthrough";

let running: Server | undefined;

export async function activateWith(
  context: vscode.ExtensionContext,
  native: NativeClient,
): Promise<void> {
  const server = new Server(context.extensionUri, native);
  const panel = new Panel(server, context.extensionUri);
  const projections = new Projections(server, panel);
  const explanations = new Explanations(server);
  running = server;

  /** The document that a command acts on: the one it was given, or else the one being looked at. */
  const sourceUri = (given?: vscode.Uri | string): vscode.Uri => {
    if (typeof given === "string") return vscode.Uri.parse(given);
    const source =
      given ?? panel.activeSource ?? projections.activeSource ?? documentInSight()?.uri;
    if (source === undefined) throw new Error("Open a Scribble file first.");
    return source;
  };

  /** Registers a command that shows a document, or one protocol of it. */
  const viewCommand = (
    id: string,
    show: (source: vscode.Uri, protocol?: string) => Promise<void> | void,
  ): vscode.Disposable =>
    command(id, (source?: vscode.Uri | string, protocol?: unknown) =>
      // A code lens names a protocol; the editor's title bar passes its group in that place.
      show(sourceUri(source), typeof protocol === "string" ? protocol : undefined),
    );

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
    command("scribble.foldCrashBranches", () => foldCrashBranches(server, sourceUri(), "fold")),
    command("scribble.unfoldCrashBranches", () => foldCrashBranches(server, sourceUri(), "unfold")),
    command("scribble.generateScala", () => generate(server, panel, sourceUri(), "scala")),
    command("scribble.generateRust", () => generate(server, panel, sourceUri(), "rust")),
    command("scribble.importDiagram", () => importDiagram(server)),
    command("scribble.explain", (code?: string) => explanations.show(code)),
    command("scribble.restartServer", () => server.restart()),
    command("scribble.getStarted", () => openWalkthrough(context.extension.id)),
    command("scribble.newFile", newFile),
    command("scribble.writeExample", writeExample),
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
