import * as vscode from "vscode";
import { generatedMessage } from "./generatedMessage";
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

  const answer = await client.sendRequest(generateRequest, {
    textDocument,
    protocol,
    target: "scala",
    folder: folder.toString(),
  });
  const message = generatedMessage(protocol, vscode.workspace.asRelativePath(folder), answer);
  if (answer.outdated.length === 0) {
    void vscode.window.showInformationMessage(message);
  } else {
    void warn(message, answer.outdated);
  }
}

async function warn(message: string, outdated: string[]): Promise<void> {
  if ((await vscode.window.showWarningMessage(message, "Open")) === undefined) return;
  for (const uri of outdated) {
    await vscode.window.showTextDocument(vscode.Uri.parse(uri), { preview: false });
  }
}

async function pickProtocol(names: string[]): Promise<string | undefined> {
  if (names.length === 0) throw new Error("The file has no protocol without aux.");
  if (names.length === 1) return names[0];
  return vscode.window.showQuickPick(names, { placeHolder: "The protocol to generate" });
}
