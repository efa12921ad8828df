import type { Content } from "../panel/messages";
import { button, element, section } from "./dom";
import { roving } from "./keyboard";
import { listing } from "./listing";
import { picture } from "./picture";

export function projections({ roles, role, part }: Content, disabled: boolean): HTMLElement[] {
  const choices = roles.map((name) =>
    button({ kind: "role", role: name }, { "aria-pressed": String(name === role), disabled }, [
      name,
    ]),
  );
  roving(choices, roles.indexOf(role));
  return [
    element("div", { class: "roles", role: "toolbar", "aria-label": "Role" }, choices),
    section("Local protocol", [listing(part.text)]),
    section("State machine", [picture(part.machine)]),
  ];
}
