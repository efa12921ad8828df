import path from "node:path";
import * as vscode from "vscode";
import { onAnswersChanged } from "./changes";
import { ProjectionText } from "./projectionText";
import { projectionsRequest } from "./requests";
import { messageOf, type Server } from "./server";

const scheme = "scribble-projections";

/** What a view projects. It is kept in the view's URI, so that the view survives a reload. */
interface Subject {
  source: string;
  protocol?: string;
}

/** Read-only documents that show each role's local protocol, and follow the source. */
export class Projections implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly views = new Map<string, ProjectionText>();
  private readonly subscriptions: vscode.Disposable;

  readonly onDidChange = this.changed.event;

  constructor(private readonly server: Server) {
    this.subscriptions = vscode.Disposable.from(
      this.changed,
      vscode.workspace.registerTextDocumentContentProvider(scheme, this),
      vscode.workspace.onDidCloseTextDocument(({ uri }) => this.views.delete(uri.toString())),
      onAnswersChanged(server, this.refresh.bind(this)),
    );
  }

  async show(source: vscode.Uri, protocol?: string): Promise<void> {
    const subject: Subject = { source: source.toString(), protocol };
    const name = protocol ?? path.posix.parse(source.path).name;
    const uri = vscode.Uri.from({
      scheme,
      path: `${name} (projections).scr`,
      query: JSON.stringify(subject),
    });
    await vscode.window.showTextDocument(uri, {
      viewColumn: vscode.ViewColumn.Beside,
      preserveFocus: true,
      preview: false,
    });
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const view = this.views.get(uri.toString()) ?? new ProjectionText();
    this.views.set(uri.toString(), view);
    const { source, protocol } = JSON.parse(uri.query) as Subject;
    try {
      const client = await this.server.client();
      const textDocument = { uri: source };
      return view.after(await client.sendRequest(projectionsRequest, { textDocument, protocol }));
    } catch (error) {
      return view.outOfDate(messageOf(error));
    }
  }

  dispose(): void {
    this.subscriptions.dispose();
  }

  private refresh(): void {
    for (const { uri } of vscode.workspace.textDocuments) {
      if (uri.scheme === scheme) this.changed.fire(uri);
    }
  }
}
