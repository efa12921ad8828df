import { element } from "./dom";

/** How far a picture shrinks by default. Past this its text is too small, so it scrolls. */
const smallestLegible = 0.7;
const [smallest, largest, factor] = [0.1, 4, 1.25];

/** What the user has chosen for each picture, by its name. */
const zooms = new Map<string, number | "fit">();

/** Sizes `sheet`, whose natural width is `width`, and returns the buttons that resize it. */
export function zoomable(
  name: string,
  frame: HTMLElement,
  sheet: HTMLElement,
  width: number,
): HTMLElement[] {
  const resize = (): void => {
    sheet.style.width = cssWidth(width, zooms.get(name));
  };
  const zoomTo = (zoom: number | "fit"): void => {
    const [across, down] = [frame.clientWidth / 2, frame.clientHeight / 2];
    const x = (frame.scrollLeft + across) / frame.scrollWidth;
    const y = frame.scrollTop && (frame.scrollTop + down) / frame.scrollHeight;
    zooms.set(name, zoom);
    resize();
    frame.scrollTo(x * frame.scrollWidth - across, y * frame.scrollHeight - down);
  };
  const times = (by: number): number =>
    Math.min(largest, Math.max(smallest, (by * sheet.offsetWidth) / width));
  const control = (label: string, title: string, zoom: () => number | "fit"): HTMLElement => {
    const attributes = { title, "aria-label": title, "data-key": title, "data-repeats": true };
    const made = element("button", attributes, [label]);
    made.addEventListener("click", () => {
      zoomTo(zoom());
    });
    return made;
  };
  resize();
  return [
    control("−", "Zoom out", () => times(1 / factor)),
    control("+", "Zoom in", () => times(factor)),
    control("Fit", "Fit to the width", () => "fit"),
  ];
}

function cssWidth(natural: number, zoom?: number | "fit"): string {
  if (typeof zoom === "number") return `${zoom * natural}px`;
  const least = zoom === "fit" ? 0 : smallestLegible * natural;
  return `clamp(${least}px, 100%, ${natural}px)`;
}
