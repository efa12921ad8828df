import type { Drawing } from "../panel/answers";
import { element, prose } from "./dom";
import { tell } from "./host";
import { roving } from "./keyboard";

/** How far a picture shrinks to fit the panel. Past this its text is too small, so it scrolls. */
const smallestScale = 0.7;

/** The server's picture, in which each statement leads to the source; or why there is none. */
export function picture(drawing: Drawing): HTMLElement {
  if ("refusal" in drawing) {
    const sentence = `${drawing.refusal.replace(/^[a-z]/, (first) => first.toUpperCase())}.`;
    return element("p", { class: "refusal" }, prose(sentence));
  }
  const parsed = new DOMParser().parseFromString(drawing.svg, "image/svg+xml").documentElement;
  const svg = document.adoptNode(parsed);
  // The parts of an `img` would be hidden from a screen reader.
  svg.setAttribute("role", "group");
  svg.style.minWidth = `${smallestScale * parseFloat(svg.getAttribute("width") ?? "0")}px`;

  const links = [...svg.querySelectorAll<SVGElement>("[data-place]")].filter((group, index) => {
    const location = drawing.places[Number(group.dataset.place)];
    if (!location) return false;
    group.dataset.key = `place ${index}`;
    group.setAttribute("role", "link");
    group.addEventListener("click", (event) => {
      event.stopPropagation();
      tell({ kind: "reveal", location });
    });
    group.addEventListener("keydown", (event) => {
      if (event.key === "Enter" && event.target === group) tell({ kind: "reveal", location });
    });
    return true;
  });
  roving(links);
  return element("figure", {}, [svg]);
}
