import * as vscode from "vscode";

/** Gives the new URI of a document that has moved, and any other URI as it is. */
export type Move = (uri: vscode.Uri) => vscode.Uri;

/** Calls `listener` when a file or a folder is renamed, or an untitled document is saved. */
export function onDidMove(listener: (move: Move) => void): vscode.Disposable {
  /** The file that last had the same text as an untitled document, by that document's URI. */
  const copies = new Map<string, vscode.Uri>();
  const noteCopy = (file: vscode.TextDocument): void => {
    if (file.isUntitled) return;
    for (const untitled of vscode.workspace.textDocuments.filter((it) => it.isUntitled)) {
      const text = untitled.getText();
      if (text !== "" && text === file.getText()) copies.set(untitled.uri.toString(), file.uri);
    }
  };
  return vscode.Disposable.from(
    vscode.workspace.onDidRenameFiles(({ files }) => {
      for (const { oldUri, newUri } of files) listener(between(oldUri, newUri));
    }),
    // No event tells of such a save: VS Code copies the text to the file, then closes the original.
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      noteCopy(document);
    }),
    vscode.workspace.onDidOpenTextDocument(noteCopy),
    vscode.workspace.onDidCloseTextDocument(({ uri }) => {
      const copy = copies.get(uri.toString());
      copies.delete(uri.toString());
      if (copy) listener(between(uri, copy));
    }),
  );
}

function between(from: vscode.Uri, to: vscode.Uri): Move {
  return (uri) =>
    `${uri.toString()}/`.startsWith(`${from.toString()}/`)
      ? to.with({ path: to.path + uri.path.slice(from.path.length) })
      : uri;
}
