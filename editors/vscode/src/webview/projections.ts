import type { PartContent } from "../panel/messages";
import { button, element, section } from "./dom";
import { rovingTabIndex } from "./keyboard";
import { listing } from "./listing";
import { picture } from "./picture";

const titles = { projection: "Projection of the global protocol", local: "Your local protocol" };

export function projections(content: PartContent, disabled: boolean, name: string): HTMLElement[] {
  const { roles, role, part } = content;
  const choices = roles.map((other) =>
    button({ kind: "role", role: other }, { "aria-pressed": String(other === role), disabled }, [
      other,
    ]),
  );
  rovingTabIndex(choices, roles.indexOf(role));
  return [
    element("div", { class: "options", role: "toolbar", "aria-label": "Role" }, choices),
    section(titles[part.source], [listing(part.text)]),
    section("State machine", [picture(part.machine, "machine", `${name} ${role}`)]),
  ];
}
