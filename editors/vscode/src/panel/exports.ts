// Saves or copies a picture as the server drew it, without the theme's colours.
import * as vscode from "vscode";
import type { DocumentView, PictureKind } from "./messages";

export async function saveSvg(
  kind: PictureKind,
  view: DocumentView,
  source: vscode.Uri,
): Promise<void> {
  const { name, svg } = pictureIn(view, kind);
  if (svg === undefined) throw new Error("There is no picture to save.");
  const folder =
    source.scheme === "untitled"
      ? vscode.workspace.workspaceFolders?.[0]?.uri
      : vscode.Uri.joinPath(source, "..");
  const target = await vscode.window.showSaveDialog({
    defaultUri: folder && vscode.Uri.joinPath(folder, `${name}.svg`),
    filters: { SVG: ["svg"] },
  });
  if (target) await vscode.workspace.fs.writeFile(target, Buffer.from(svg));
}

export async function copyMermaid(kind: PictureKind, view: DocumentView): Promise<void> {
  const { name, mermaid } = pictureIn(view, kind);
  if (!mermaid) throw new Error("There is no picture to copy.");
  await vscode.env.clipboard.writeText(mermaid);
  vscode.window.setStatusBarMessage(`Copied ${name} as Mermaid`, 5000);
}

function pictureIn(
  { protocol = "", panes }: DocumentView,
  kind: PictureKind,
): { name: string; svg?: string; mermaid?: string | null } {
  if (kind === "diagram") return { name: protocol, ...panes.diagram.content?.diagram };
  const { role = "", part } = panes.projections.content ?? {};
  return { name: `${protocol}-${role}`, ...part?.machine, mermaid: part?.mermaid };
}
