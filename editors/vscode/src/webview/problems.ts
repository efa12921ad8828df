import type { Problem } from "../requests";
import { button, element, remark, sentence } from "./dom";

/** An error that leads to its place in `source`, and to its bad run if it has one. */
export function problem({ range, code, message, hasBadRun }: Problem, source: string): HTMLElement {
  return element("li", {}, [
    remark({ text: sentence(message), location: { uri: source, range } }),
    hasBadRun &&
      button({ kind: "badRun", id: { range, code, index: 0 } }, {}, ["Show what goes wrong"]),
  ]);
}
