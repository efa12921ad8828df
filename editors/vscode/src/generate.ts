import * as vscode from "vscode";
import { isSame } from "./equal";
import { generatedMessage } from "./generatedMessage";
import type { Panel } from "./panel/panel";
import { generateRequest, protocolsRequest, type Target } from "./requests";
import type { Server } from "./server";
import { describeSize, type Size } from "./sizes";
import { WasmClient } from "./wasm/client";

const languages: Record<Target, string> = { scala: "Scala", rust: "Rust" };

/**
 * Asks for a protocol and a folder, and has the server write a project there. It also asks
 * for a size, unless the panel shows one.
 */
export async function generate(
  server: Server,
  panel: Panel,
  source: vscode.Uri,
  target: Target,
): Promise<void> {
  const client = await server.client();
  if (client instanceof WasmClient) {
    throw new Error(
      "Generating a project needs the native mpst-lsp, and this is the WebAssembly one. Run `mpst-lsp generate` in a terminal.",
    );
  }
  const textDocument = { uri: source.toString() };
  const { protocols, hasErrors } = await client.sendRequest(protocolsRequest, { textDocument });
  if (hasErrors) throw new Error("The file has errors. Mend them, and generate again.");
  const protocol = await pickProtocol(protocols.map(({ name }) => name));
  if (protocol === undefined) return;
  const { sizes = [] } = protocols.find(({ name }) => name === protocol) ?? {};
  const size = await pickSize(
    sizes,
    panel.isShowing(source) ? panel.sizeOf(source, protocol) : undefined,
  );
  if (size === undefined && sizes.length > 0) return;

  const [folder] =
    (await vscode.window.showOpenDialog({
      title: `Folder for the ${languages[target]} project`,
      openLabel: "Generate",
      defaultUri: source.scheme === "file" ? vscode.Uri.joinPath(source, "..") : undefined,
      canSelectFiles: false,
      canSelectFolders: true,
    })) ?? [];
  if (folder === undefined) return;

  const answer = await client.sendRequest(generateRequest, {
    textDocument,
    protocol,
    size,
    target,
    folder: folder.toString(),
  });
  const title = size ? `${protocol} with ${describeSize(size)}` : protocol;
  const message = generatedMessage(title, vscode.workspace.asRelativePath(folder), answer);
  const toLookAt = [...answer.outdated, ...answer.maybeOutdated];
  if (toLookAt.length === 0) {
    void vscode.window.showInformationMessage(message);
  } else {
    void warn(message, toLookAt);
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

async function pickSize(sizes: Size[], shown?: Size): Promise<Size | undefined> {
  if (sizes.length < 2) return sizes[0];
  if (sizes.some((size) => isSame(size, shown))) return shown;
  const items = sizes.map((size) => ({ label: describeSize(size), size }));
  return (await vscode.window.showQuickPick(items, { placeHolder: "The size to generate" }))?.size;
}
