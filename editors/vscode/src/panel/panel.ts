import path from "node:path";
import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";
import { onAnswersChanged } from "../changes";
import { messageOf, type Server } from "../server";
import type { Choice, FromWebview, Tab } from "./messages";
import { Model } from "./model";
import { page } from "./page";
import { questionsAbout } from "./questions";

/** The one side panel, with the diagram, the projections and the simulator. */
export class Panel implements vscode.Disposable {
  private readonly assets: vscode.Uri;
  private readonly subscription: vscode.Disposable;
  private panel?: vscode.WebviewPanel;
  private subject?: { source: vscode.Uri; model: Model };
  /** Updates are chained on this, so that each starts from the last one's answer. */
  private updates = Promise.resolve();
  private waiting = 0;

  constructor(
    private readonly server: Server,
    extension: vscode.Uri,
  ) {
    this.assets = vscode.Uri.joinPath(extension, "dist", "webview");
    this.subscription = onAnswersChanged(server, () => {
      // An update that is yet to start will see this change too, as will a webview that wakes.
      if (this.panel?.visible && this.waiting === 0) this.update();
    });
  }

  show(tab: Tab, source: vscode.Uri, protocol?: string): void {
    if (this.subject?.source.toString() !== source.toString()) {
      this.subject = { source, model: new Model(questionsAbout(source, this.server)) };
    }
    this.panel ??= this.create();
    this.panel.title = `${path.posix.basename(source.path)} (protocol)`;
    this.panel.reveal(this.panel.viewColumn, tab !== "simulator");
    const choices: Choice[] = protocol === undefined ? [] : [{ kind: "protocol", protocol }];
    this.update({ kind: "tab", tab }, ...choices);
  }

  dispose(): void {
    this.subscription.dispose();
    this.panel?.dispose();
  }

  private create(): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "scribble.panel",
      "Scribble",
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, enableForms: false, localResourceRoots: [this.assets] },
    );
    panel.webview.onDidReceiveMessage((message: FromWebview) => {
      if (message.kind === "reveal") void reveal(message.location, panel);
      else if (message.kind === "ready") this.update();
      else if (message.kind === "tab") this.turnTo(message.tab);
      else this.update(message);
    });
    panel.onDidDispose(() => {
      this.panel = this.subject = undefined;
    });
    panel.webview.html = page(panel.webview, this.assets);
    return panel;
  }

  /** Every tab's content is at hand, so this need not wait for the server. */
  private turnTo(tab: Tab): void {
    this.subject?.model.choose({ kind: "tab", tab });
    this.post();
  }

  private post(): void {
    if (this.subject) void this.panel?.webview.postMessage(this.subject.model.view);
  }

  private update(...choices: Choice[]): void {
    const model = this.subject?.model;
    if (!model) return;
    this.waiting++;
    this.updates = this.updates.then(async () => {
      this.waiting--;
      for (const choice of choices) model.choose(choice);
      await model.refresh();
      if (model === this.subject?.model) this.post();
    });
  }
}

/** Selects a statement, in an editor that leaves the panel in sight. */
async function reveal({ uri, range }: Location, panel: vscode.WebviewPanel): Promise<void> {
  const { start, end } = range;
  const target = vscode.Uri.parse(uri);
  const showing = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === target.toString(),
  );
  const { One, Two } = vscode.ViewColumn;
  try {
    await vscode.window.showTextDocument(target, {
      viewColumn: showing?.viewColumn ?? (panel.viewColumn === One ? Two : One),
      selection: new vscode.Range(start.line, start.character, end.line, end.character),
    });
  } catch (error) {
    void vscode.window.showErrorMessage(messageOf(error));
  }
}
