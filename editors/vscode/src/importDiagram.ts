import * as vscode from "vscode";
import { importRequest } from "./requests";
import type { Server } from "./server";
import { showUntitled } from "./walkthrough";

/** Opens a protocol for the Mermaid sequence diagrams in the selection, or else in the document. */
export async function importDiagram(server: Server): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  if (editor === undefined) throw new Error("Open a file with a Mermaid sequence diagram first.");
  const { document, selection } = editor;
  const text = document.getText(selection.isEmpty ? undefined : selection);
  const client = await server.client();
  await showUntitled((await client.sendRequest(importRequest, { text })).text);
}
