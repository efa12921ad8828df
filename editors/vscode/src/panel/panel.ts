import * as vscode from "vscode";
import { isSame } from "../equal";
import { onAnswersChanged } from "../changes";
import { onDidMove } from "../moves";
import { baseName } from "../names";
import { messageOf, Server } from "../server";
import type { Size } from "../sizes";
import { columnBeside } from "../sources";
import { copyMermaid, saveSvg } from "./exports";
import type { Choice, FromWebview, Tab, View } from "./messages";
import { page } from "./page";
import type { ProblemId } from "./questions";
import { reveal } from "./reveal";
import { type Subject, Subjects } from "./subjects";

/** The one side panel, with the diagram, the projections and the simulator. */
export class Panel implements vscode.Disposable {
  private readonly assets: vscode.Uri;
  private readonly subjects: Subjects;
  private readonly subscriptions: vscode.Disposable;
  private panel?: vscode.WebviewPanel;
  private subject?: Subject;
  private tab: Tab = "diagram";
  private isPinned = false;
  /** The document that a link last opened. The panel does not follow the editor there. */
  private linkTarget?: string;
  /** Updates are chained on this, so that each starts from the last one's answer. */
  private updates = Promise.resolve();
  private waiting = 0;
  /** Counts of edits. Links are disabled while the webview is behind the text. */
  private readonly edits = { made: 0, shown: 0 };
  private readonly resized = new vscode.EventEmitter<void>();

  readonly onDidChangeSize = this.resized.event;

  constructor(server: Server, extension: vscode.Uri) {
    this.assets = vscode.Uri.joinPath(extension, "dist", "webview");
    this.subjects = new Subjects(server);
    this.subscriptions = vscode.Disposable.from(
      this.resized,
      onAnswersChanged(server, this.updateIfVisible.bind(this)),
      vscode.window.onDidChangeActiveTextEditor(this.followEditor.bind(this)),
      vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
        if (Server.serves(document) && contentChanges.length > 0) this.edits.made++;
      }),
      onDidMove((move) => {
        this.subjects.move(move);
        if (this.subject) this.showDocument(this.subject.source);
      }),
    );
  }

  /** The document that is shown, while the panel has the focus. */
  get activeSource(): vscode.Uri | undefined {
    return this.panel?.active ? this.subject?.source : undefined;
  }

  /** Whether the user can see the panel, and it is about `source`. */
  isShowing(source: vscode.Uri): boolean {
    return this.panel?.visible === true && this.subject === this.subjects.find(source);
  }

  /** The size at which the panel last showed `source`, unless that was of another `protocol`. */
  sizeOf(source: vscode.Uri, protocol?: string): Size | undefined {
    const view = this.subjects.find(source)?.model.view;
    return view && view.protocol === (protocol ?? view.protocol) ? view.size : undefined;
  }

  /** Without a `protocol`, shows the one at the cursor. */
  show(tab: Tab, source: vscode.Uri, protocol?: string): void {
    this.open(
      tab,
      source,
      protocol === undefined ? atCursor(source) : { kind: "protocol", protocol },
    );
  }

  showWhatGoesWrong(source: vscode.Uri, problem: ProblemId): void {
    this.open("simulator", source, { kind: "badRun", id: { ...problem, index: 0 } });
  }

  dispose(): void {
    this.subscriptions.dispose();
    this.panel?.dispose();
  }

  private open(tab: Tab, source: vscode.Uri, choice?: Choice): void {
    this.tab = tab;
    this.panel ??= this.create(columnBeside(source));
    this.panel.reveal(this.panel.viewColumn, tab !== "simulator");
    this.showDocument(source, choice);
  }

  private create(viewColumn: vscode.ViewColumn): vscode.WebviewPanel {
    const panel = vscode.window.createWebviewPanel(
      "scribble.panel",
      "Scribble",
      { viewColumn, preserveFocus: true },
      {
        enableScripts: true,
        enableForms: false,
        localResourceRoots: [this.assets],
        // The page holds the zoom and the scroll positions.
        retainContextWhenHidden: true,
      },
    );
    panel.webview.onDidReceiveMessage((message: FromWebview) =>
      this.receive(message).catch((error: unknown) => {
        void vscode.window.showErrorMessage(messageOf(error));
      }),
    );
    panel.onDidChangeViewState(this.updateIfVisible.bind(this));
    panel.onDidDispose(() => {
      this.panel = this.subject = undefined;
      this.isPinned = false;
      this.subjects.clear();
      this.resized.fire();
    });
    panel.webview.html = page(panel.webview, this.assets);
    return panel;
  }

  private async receive(message: FromWebview): Promise<void> {
    if (!this.subject) return;
    const { source, model } = this.subject;
    switch (message.kind) {
      case "ready":
        this.update();
        break;
      case "tab":
        this.tab = message.tab;
        this.post();
        break;
      case "pin":
        this.isPinned = !this.isPinned;
        this.post();
        break;
      case "reveal":
        if (this.edits.shown < this.edits.made) break;
        this.linkTarget = vscode.Uri.parse(message.location.uri).toString();
        await reveal(message.location, this.panel?.viewColumn);
        break;
      case "saveSvg":
        await saveSvg(message.picture, model.view, source);
        break;
      case "copyMermaid":
        await copyMermaid(message.picture, model.view);
        break;
      case "badRun":
        this.tab = "simulator";
        this.update(message);
        break;
      default:
        this.update(message);
    }
  }

  private followEditor(editor?: vscode.TextEditor): void {
    if (!this.panel || !editor || !Server.serves(editor.document)) return;
    const { uri } = editor.document;
    if (uri.toString() === this.linkTarget) return;
    this.linkTarget = undefined;
    if (!this.isPinned) this.showDocument(uri, this.subjects.find(uri) ? undefined : atCursor(uri));
  }

  private showDocument(source: vscode.Uri, choice?: Choice): void {
    if (!this.panel) return;
    this.subject = this.subjects.find(source) ?? this.subjects.add(source);
    this.panel.title = `${baseName(source.path)} (protocol)`;
    this.update(choice);
  }

  private updateIfVisible(): void {
    // An update that is yet to start will see the change too.
    if (this.panel?.visible && this.waiting === 0) this.update();
  }

  private update(choice?: Choice): void {
    const { subject } = this;
    if (!subject) return;
    this.waiting++;
    this.updates = this.updates.then(async () => {
      this.waiting--;
      const { made } = this.edits;
      const { size } = subject.model.view;
      await subject.model.refresh(choice);
      if (!isSame(size, subject.model.view.size)) this.resized.fire();
      if (subject !== this.subject) return;
      this.edits.shown = made;
      this.post();
    });
  }

  private post(): void {
    const { subject, tab, isPinned } = this;
    if (!subject) return;
    const view: View = { ...subject.model.view, source: subject.source.toString(), tab, isPinned };
    void this.panel?.webview.postMessage(view);
  }
}

function atCursor(source: vscode.Uri): Choice | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  const editor = [activeTextEditor, ...visibleTextEditors].find(
    (editor) => editor?.document.uri.toString() === source.toString(),
  );
  return editor && { kind: "protocolAt", position: editor.selection.active };
}
