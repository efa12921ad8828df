import type { Drawing, Picture } from "../requests";
import type { PictureKind } from "../panel/messages";
import { button, type Child, element, prose, sentence } from "./dom";
import { tell } from "./host";
import { rovingTabIndex } from "./keyboard";
import { zoomable } from "./zoom";

/** The space above and below the role names, in the picture's units. */
const namesMargin = 4;

/**
 * The server's picture with a toolbar, or why there is none. Its zoom and its scroll position are
 * kept under `name`.
 */
export function picture(drawing: Drawing, kind: PictureKind, name: string, tool?: Child): Child {
  if ("refusal" in drawing) {
    const refusal = element("p", { class: "refusal" }, prose(sentence(drawing.refusal)));
    return element("div", {}, [tool && element("div", { class: "tools" }, [tool]), refusal]);
  }
  const parsed = new DOMParser().parseFromString(drawing.svg, "image/svg+xml");
  const svg = document.adoptNode(parsed.documentElement);
  const width = Number(svg.getAttribute("width"));
  // The parts of an `img` would be hidden from a screen reader.
  svg.setAttribute("role", "group");
  link(svg, drawing);

  const sheet = element("div", { class: "sheet" }, [svg, liftRoleNames(svg, width)]);
  const frame = element("figure", { "data-scroll": `${name} ${kind}` }, [sheet]);
  const tools = element("div", { class: "tools" }, [
    element("div", {}, zoomable(name, frame, sheet, width)),
    tool,
    element("div", {}, [
      button({ kind: "saveSvg", picture: kind }, {}, ["Save SVG"]),
      button({ kind: "copyMermaid", picture: kind }, {}, ["Copy Mermaid"]),
    ]),
  ]);
  return element("div", { class: "picture" }, [tools, frame]);
}

/** Makes each statement a link to its source. */
function link(svg: Element, { places }: Picture): void {
  const links = [...svg.querySelectorAll<SVGElement>("[data-place]")].filter((group, index) => {
    const location = places[Number(group.dataset.place)];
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
  rovingTabIndex(links);
}

/** Moves a diagram's top row into a strip of its own, since no part of an SVG can be sticky. */
function liftRoleNames(svg: HTMLElement, width: number): Child {
  const heads = svg.querySelector(".heads");
  const box = heads?.querySelector<SVGRectElement>("rect.role");
  if (!heads || !box) return undefined;
  const top = box.y.baseVal.value - namesMargin;
  const height = box.height.baseVal.value + 2 * namesMargin;
  const strip = svg.cloneNode() as HTMLElement;
  strip.classList.add("role-names");
  strip.setAttribute("aria-label", "Roles");
  strip.setAttribute("height", String(height));
  strip.setAttribute("viewBox", `0 ${top} ${width} ${height}`);
  // A margin in percent is a share of the width, so it scales with the picture.
  strip.style.marginTop = `${(100 * top) / width}%`;
  strip.append(heads);
  return strip;
}
