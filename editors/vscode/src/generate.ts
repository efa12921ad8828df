import * as vscode from "vscode";
import { generateRequest, protocolsRequest } from "./requests";
import type { Server } from "./server";

/** Asks for a protocol and a folder, and has the server write a Scala project there. */
export async function generateScala(server: Server, source: vscode.Uri): Promise<void> {
  const client = await server.client();
  const textDocument = { uri: source.toString() };
  const { protocols, hasErrors } = await client.sendRequest(protocolsRequest, { textDocument });
  if (hasErrors) throw new Error("The file has errors. Mend them, and generate again.");
  const protocol = await pickProtocol(protocols.map(({ name }) => name));
  if (protocol === undefined) return;

  const [folder] =
    (await vscode.window.showOpenDialog({
      title: "Folder for the Scala project",
      openLabel: "Generate",
      defaultUri: source.scheme === "file" ? vscode.Uri.joinPath(source, "..") : undefined,
      canSelectFiles: false,
      canSelectFolders: true,
    })) ?? [];
  if (folder === undefined) return;

  const { written, kept } = await client.sendRequest(generateRequest, {
    textDocument,
    protocol,
    target: "scala",
    folder: folder.toString(),
  });
  const files = `${String(written.length)} ${written.length === 1 ? "file" : "files"}`;
  const yours = kept.length === 0 ? "" : `, and kept ${String(kept.length)} of yours`;
  void vscode.window.showInformationMessage(`Generated ${protocol}: wrote ${files}${yours}.`);
}

async function pickProtocol(names: string[]): Promise<string | undefined> {
  if (names.length === 0) throw new Error("The file has no protocol without aux.");
  if (names.length === 1) return names[0];
  return vscode.window.showQuickPick(names, { placeHolder: "The protocol to generate" });
}
