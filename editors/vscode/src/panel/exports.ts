// Saves or copies a picture.
import * as vscode from "vscode";
import type { DocumentView, PictureKind } from "./messages";
import { asMermaid, asSvg } from "./pictures";

export async function saveSvg(
  kind: PictureKind,
  view: DocumentView,
  source: vscode.Uri,
): Promise<void> {
  const { name, text } = asSvg(kind, view);
  const folder =
    source.scheme === "untitled"
      ? vscode.workspace.workspaceFolders?.[0]?.uri
      : vscode.Uri.joinPath(source, "..");
  const target = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, `${name}.svg`),
    filters: { SVG: ["svg"] },
  });
  if (target) await vscode.workspace.fs.writeFile(target, new TextEncoder().encode(text));
}

export async function copyMermaid(kind: PictureKind, view: DocumentView): Promise<void> {
  const { name, text } = asMermaid(kind, view);
  await vscode.env.clipboard.writeText(text);
  vscode.window.setStatusBarMessage(`Copied ${name} as Mermaid`, 5000);
}
