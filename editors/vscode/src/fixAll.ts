import * as vscode from "vscode";
import { ExecuteCommandRequest } from "vscode-languageclient";
import type { Server } from "./server";

/** Has the server apply every safe fix, and says so if there was none. */
export async function fixAll(server: Server, uri: vscode.Uri): Promise<void> {
  const client = await server.client();
  const document = await vscode.workspace.openTextDocument(uri);
  const versionBefore = document.version;
  await vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: "Finding fixes" },
    () =>
      client.sendRequest(ExecuteCommandRequest.type, {
        command: "mpst.fixAll",
        arguments: [client.code2ProtocolConverter.asUri(uri)],
      }),
  );
  if (document.version === versionBefore) {
    void vscode.window.showInformationMessage("There is no safe fix to apply in this file.");
  }
}
