// A picture as the server drew it, without the theme's colours.
import type { Part } from "../requests";
import { describeSize } from "../sizes";
import type { DocumentView, PictureKind } from "./messages";

export interface Exported {
  name: string;
  text: string;
}

export function asSvg(kind: PictureKind, view: DocumentView): Exported {
  const { name, svg } = pictureIn(view, kind);
  if (svg === undefined) throw new Error("There is no picture to save.");
  return { name, text: svg };
}

export function asMermaid(kind: PictureKind, view: DocumentView): Exported {
  const { name, mermaid, mermaidRefusal } = pictureIn(view, kind);
  if (mermaidRefusal) throw new Error(`${mermaidRefusal.replaceAll("`", "")}. Save it as SVG.`);
  if (!mermaid) throw new Error("There is no picture to copy.");
  const comment = view.size ? `%% With ${describeSize(view.size)}\n` : "";
  return { name, text: mermaid + comment };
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
