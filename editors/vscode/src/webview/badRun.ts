import type { BadRunContent } from "../panel/messages";
import { button, element, prose, sentence } from "./dom";

/** Says what the loaded run shows, and offers each run of the same error. */
export function badRunCard(badRun: BadRunContent, disabled: boolean): HTMLElement {
  const { id, titles, conclusion } = badRun;
  const runs = titles.map((title, index) =>
    button(
      { kind: "badRun", id: { ...id, index } },
      { "aria-pressed": String(index === id.index && conclusion !== undefined), disabled },
      [element("span", {}, prose(title))],
    ),
  );
  const title = "What goes wrong";
  return element("div", { class: "card bad-run", role: "group", "aria-label": title }, [
    element("div", { class: "card-head" }, [
      element("h3", {}, [title]),
      button({ kind: "leaveBadRun" }, {}, ["Close"]),
    ]),
    (runs.length > 1 || conclusion === undefined) && element("div", { class: "options" }, runs),
    conclusion === undefined
      ? element("p", { class: "aside" }, ["Pick a run to go back to where it goes wrong."])
      : element("p", {}, prose(sentence(conclusion))),
  ]);
}
