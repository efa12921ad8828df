import * as vscode from "vscode";
import { crashBranchesRequest } from "./requests";
import type { Server } from "./server";
import { editorOf } from "./sources";

/** Folds or unfolds every crash branch, and leaves other folds as they are. */
export async function foldCrashBranches(
  server: Server,
  source: vscode.Uri,
  action: "fold" | "unfold",
): Promise<void> {
  const client = await server.client();
  const textDocument = { uri: source.toString() };
  const branches = await client.sendRequest(crashBranchesRequest, { textDocument });
  const selectionLines = branches.map(({ start }) => start.line);
  if (selectionLines.length === 0) {
    void vscode.window.showInformationMessage(`This file has no crash branch to ${action}.`);
    return;
  }
  await editorOf(source);
  const options = { selectionLines, levels: 1, direction: "down" };
  await vscode.commands.executeCommand(`editor.${action}`, options);
}
