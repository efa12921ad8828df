import type { DiagramContent } from "../panel/messages";
import { type Child, toggle } from "./dom";
import { picture } from "./picture";

export function diagram(content: DiagramContent, disabled: boolean, name: string): Child[] {
  const hide = toggle({ kind: "toggleCrashes" }, content.hidesCrashes, "Hide crashes", {
    title: "Draw the protocol without its crash branches",
    disabled,
  });
  return [picture(content.diagram, "diagram", name, hide)];
}
