import * as vscode from "vscode";
import { stem } from "./names";
import { codesRequest, explainRequest } from "./requests";
import type { Server } from "./server";

const scheme = "scribble-explanation";

/** The pages of `mpst-lsp explain`, in the Markdown preview. */
export class Explanations implements vscode.TextDocumentContentProvider, vscode.Disposable {
  private readonly registration = vscode.workspace.registerTextDocumentContentProvider(
    scheme,
    this,
  );

  constructor(private readonly server: Server) {}

  /** Explains `code`, or else the diagnostic at the cursor, or else the code that the user picks. */
  async show(code?: string): Promise<void> {
    code ??= await this.chooseCode();
    if (code === undefined) return;
    const uri = vscode.Uri.from({ scheme, path: `/${code}.md` });
    await vscode.commands.executeCommand("markdown.showPreviewToSide", uri);
  }

  async provideTextDocumentContent(uri: vscode.Uri): Promise<string> {
    const client = await this.server.client();
    const code = stem(uri.path);
    return (await client.sendRequest(explainRequest, { code })).markdown;
  }

  dispose(): void {
    this.registration.dispose();
  }

  private async chooseCode(): Promise<string | undefined> {
    const client = await this.server.client();
    const all = await client.sendRequest(codesRequest);
    const onLine = codesOnCursorLine();
    const near = all.filter(({ code }) => onLine.includes(code));
    if (near.length === 1) return near[0]?.code;

    const items = (near.length > 0 ? near : all).map(({ code, summary }) => ({
      label: code,
      description: summary,
    }));
    const options = { placeHolder: "Diagnostic to explain", matchOnDescription: true };
    return (await vscode.window.showQuickPick(items, options))?.label;
  }
}

function codesOnCursorLine(): unknown[] {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined) return [];
  const { line } = editor.selection.active;
  return vscode.languages
    .getDiagnostics(editor.document.uri)
    .filter(({ range }) => range.start.line <= line && line <= range.end.line)
    .map(({ code }) => (typeof code === "object" ? code.value : code));
}
