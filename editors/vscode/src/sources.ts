import * as vscode from "vscode";
import { baseName } from "./names";
import { Server } from "./server";

/** The Scribble document in the active editor, or else the only one in sight. */
export function documentInSight(): vscode.TextDocument | undefined {
  const active = vscode.window.activeTextEditor?.document;
  if (active && Server.serves(active)) return active;
  const visible = new Set(vscode.window.visibleTextEditors.map(({ document }) => document));
  const sources = [...visible].filter((document) => Server.serves(document));
  return sources.length === 1 ? sources[0] : undefined;
}

/** Gives the focus to an editor of `source`, one that is in sight if possible. */
export async function editorOf(source: vscode.Uri): Promise<vscode.TextEditor> {
  const viewColumn = columnOf(source) ?? vscode.ViewColumn.Beside;
  return vscode.window.showTextDocument(source, { viewColumn });
}

/** Where a view of `source` does not cover it, even if something else has the focus. */
export function columnBeside(source: vscode.Uri): vscode.ViewColumn {
  const column = columnOf(source);
  // eslint-disable-next-line @typescript-eslint/no-unsafe-enum-assignment -- columns count from 1
  return column === undefined ? vscode.ViewColumn.Beside : column + 1;
}

function columnOf(source: vscode.Uri): vscode.ViewColumn | undefined {
  const { activeTextEditor, visibleTextEditors } = vscode.window;
  return [activeTextEditor, ...visibleTextEditors].find(
    (editor) => editor?.document.uri.toString() === source.toString(),
  )?.viewColumn;
}

/** Throws if `source` is neither open nor on disk. The server would only say that it has errors. */
export async function ensureExists(source: vscode.Uri): Promise<void> {
  const isOpen = vscode.workspace.textDocuments.some(
    ({ uri }) => uri.toString() === source.toString(),
  );
  if (isOpen) return;
  await vscode.workspace.fs.stat(source).then(undefined, () => {
    throw new Error(`${baseName(source.path)} is gone.`);
  });
}
