import * as vscode from "vscode";
import { ExecuteCommandRequest } from "vscode-languageclient";
import type { Server } from "./server";

/** Has the server apply every safe fix, and says so if there was none. */
export async function fixAll(server: Server, uri: vscode.Uri): Promise<void> {
  const client = await server.client();
  // A fix may edit only a file that this one imports.
  const changed = new Set<vscode.TextDocument>();
  const watcher = vscode.workspace.onDidChangeTextDocument(({ document, contentChanges }) => {
    if (document.languageId === "scribble" && contentChanges.length > 0) changed.add(document);
  });
  try {
    const refusals: unknown = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: "Finding fixes" },
      () =>
        client.sendRequest(ExecuteCommandRequest.type, {
          command: "mpst.fixAll",
          arguments: [client.code2ProtocolConverter.asUri(uri)],
        }),
    );
    // The server shows its own reasons, such as a syntax error.
    if (changed.size === 0 && refusals === null) {
      void vscode.window.showInformationMessage("There is no safe fix to apply in this file.");
    }
  } finally {
    watcher.dispose();
  }
}
