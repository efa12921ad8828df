import * as vscode from "vscode";
import { Server } from "./server";

const delayMs = 100;

/** Calls `listener` once after each burst of events that may change what the server answers. */
export function onAnswersChanged(server: Server, listener: () => void): vscode.Disposable {
  let timer: NodeJS.Timeout | undefined;
  const cancel = (): void => {
    clearTimeout(timer);
  };
  const callSoon = (): void => {
    cancel();
    timer = setTimeout(listener, delayMs);
  };
  return vscode.Disposable.from(
    // Any Scribble document may be an import of the source.
    vscode.workspace.onDidChangeTextDocument(({ document }) => {
      if (Server.serves(document)) callSoon();
    }),
    // The server publishes again when settings or files on disk change.
    vscode.languages.onDidChangeDiagnostics(callSoon),
    vscode.workspace.onDidCloseTextDocument(callSoon),
    vscode.workspace.onDidDeleteFiles(callSoon),
    server.onDidStart(callSoon),
    { dispose: cancel },
  );
}
