import * as vscode from "vscode";
import { onAnswersChanged } from "./changes";
import { onDidMove } from "./moves";
import { stem } from "./names";
import type { Panel } from "./panel/panel";
import { ProjectionText } from "./projectionText";
import { projectionsRequest, protocolsRequest } from "./requests";
import { messageOf, type Server } from "./server";
import { describeSize } from "./sizes";
import { columnBeside, ensureExists } from "./sources";

const scheme = "scribble-projections";

/** What a view projects. It is kept in the view's URI, so that the view survives a reload. */
interface Subject {
  source: string;
  protocol?: string;
}

/** A view as it is now. After a rename this is ahead of the URI, until the tab is replaced. */
interface View {
  source: vscode.Uri;
  text: ProjectionText;
}

/** Read-only documents that show each role's local protocol, and follow the source. */
export class Projections implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly views = new Map<string, View>();
  private readonly subscriptions: vscode.Disposable;
  private retitling = false;

  readonly onDidChange = this.changed.event;

  constructor(
    private readonly server: Server,
    private readonly panel: Panel,
  ) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(scheme, this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.views.delete(uri.toString())),
      vscode.window.onDidChangeVisibleTextEditors(() => this.retitle()),
      onAnswersChanged(server, this.refresh.bind(this)),
      panel.onDidChangeSize(this.refresh.bind(this)),
      onDidMove((move) => {
        for (const view of this.views.values()) view.source = move(view.source);
        this.refresh();
      }),
    );
  }

  /** The source of the view that is the active editor, if one is. */
  get activeSource(): vscode.Uri | undefined {
    const uri = vscode.window.activeTextEditor?.document.uri;
    return uri && this.views.get(uri.toString())?.source;
  }

  async show(source: vscode.Uri, protocol?: string): Promise<void> {
    await this.open({ source, text: new ProjectionText(protocol) }, columnBeside(source));
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const view = this.views.get(uri.toString()) ?? viewOf(uri);
    this.views.set(uri.toString(), view);
    try {
      return await this.project(view);
    } catch (error) {
      return view.text.outOfDate(messageOf(error));
    } finally {
      void this.retitle();
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private async project({ source, text }: View): Promise<string> {
    await ensureExists(source);
    const client = await this.server.client();
    const textDocument = { uri: source.toString() };
    const size = this.panel.sizeOf(source, text.protocol);
    const { protocols } = await client.sendRequest(protocolsRequest, { textDocument, size });
    text.followRename(protocols.map(({ name }) => name));
    text.followSize(size && describeSize(size));
    const params = { textDocument, protocol: text.protocol, size };
    return text.after(await client.sendRequest(projectionsRequest, params), protocols);
  }

  private async open(view: View, viewColumn?: vscode.ViewColumn): Promise<vscode.TextEditor> {
    const uri = uriOf(view);
    const known = this.views.get(uri.toString());
    if (!known || uriOf(known).toString() !== uri.toString()) {
      this.views.set(uri.toString(), view);
      this.changed.fire(uri);
    }
    return vscode.window.showTextDocument(uri, { viewColumn, preserveFocus: true, preview: false });
  }

  /** A tab cannot be renamed, so it is replaced. A hidden one waits, or it would come to the front. */
  private async retitle(): Promise<void> {
    if (this.retitling) return;
    for (const { document, viewColumn, visibleRanges } of vscode.window.visibleTextEditors) {
      const old = document.uri.toString();
      const view = this.views.get(old);
      if (!view || uriOf(view).toString() === old) continue;
      this.retitling = true;
      try {
        const editor = await this.open(view, viewColumn);
        const [top] = visibleRanges;
        if (top) editor.revealRange(top, vscode.TextEditorRevealType.AtTop);
        await vscode.window.tabGroups.close(tabsOf(old), true);
      } finally {
        this.retitling = false;
      }
      // The name may have changed again meanwhile.
      return this.retitle();
    }
  }

  private refresh(): void {
    for (const { uri } of vscode.workspace.textDocuments) {
      if (uri.scheme === scheme) this.changed.fire(uri);
    }
  }
}

function uriOf({ source, text: { protocol } }: View): vscode.Uri {
  const subject: Subject = { source: source.toString(), protocol };
  const name = protocol ?? stem(source.path);
  return vscode.Uri.from({
    scheme,
    path: `${name} (projections).scr`,
    query: JSON.stringify(subject),
  });
}

function viewOf(uri: vscode.Uri): View {
  const { source, protocol } = JSON.parse(uri.query) as Subject;
  return { source: vscode.Uri.parse(source), text: new ProjectionText(protocol) };
}

function tabsOf(uri: string): vscode.Tab[] {
  return vscode.window.tabGroups.all
    .flatMap(({ tabs }) => tabs)
    .filter(({ input }) => input instanceof vscode.TabInputText && input.uri.toString() === uri);
}
