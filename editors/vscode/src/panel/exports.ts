// Saves or copies a picture as the server drew it, without the theme's colours.
import * as vscode from "vscode";
import type { Part } from "../requests";
import { describeSize } from "../sizes";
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
  const { name, mermaid, mermaidRefusal } = pictureIn(view, kind);
  if (mermaidRefusal) throw new Error(`${mermaidRefusal.replaceAll("`", "")}. Save it as SVG.`);
  if (!mermaid) throw new Error("There is no picture to copy.");
  const comment = view.size ? `%% With ${describeSize(view.size)}\n` : "";
  await vscode.env.clipboard.writeText(mermaid + comment);
  vscode.window.setStatusBarMessage(`Copied ${name} as Mermaid`, 5000);
}

function pictureIn(
  { protocol = "", size, panes }: DocumentView,
  kind: PictureKind,
): { name: string; svg?: string } & Partial<Pick<Part, "mermaid" | "mermaidRefusal">> {
  const suffix = size ? ` (${describeSize(size)})` : "";
  if (kind === "diagram") return { name: protocol + suffix, ...panes.diagram.content?.diagram };
  const { role = "", part } = panes.projections.content ?? {};
  return { name: `${protocol}-${role}${suffix}`, ...part, ...part?.machine };
}
