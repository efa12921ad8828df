// The panel's page. It draws each view that the extension sends, and decides nothing.
import type { Content, View } from "../panel/messages";
import { type Child, element } from "./dom";
import { header, tabTitles } from "./header";
import { tell } from "./host";
import { keepingFocus } from "./keyboard";
import { picture } from "./picture";
import { projections } from "./projections";
import { announcement, simulator } from "./simulator";

const top = element("header", {});
const note = element("p", { class: "note", role: "status" });
const main = element("main", { role: "tabpanel" });
const spoken = element("p", { class: "spoken", "aria-live": "polite" });
let shown: View | undefined;

function pane({ tab, note }: View, content: Content): Child[] {
  const isOutOfDate = note !== undefined;
  switch (tab) {
    case "diagram":
      return [picture(content.diagram)];
    case "projections":
      return projections(content, isOutOfDate);
    case "simulator":
      return simulator(content, isOutOfDate);
  }
}

function render(view: View): void {
  const { tab, protocol, content } = view;
  top.replaceChildren(...header(view));
  say(note, view.note ?? "");
  say(spoken, content && tab === "simulator" ? announcement(content.simulation) : "");
  main.ariaLabel = tabTitles[tab];
  main.classList.toggle("out-of-date", view.note !== undefined);
  main.replaceChildren(element("div", {}, content ? pane(view, content) : []));
  if (tab !== shown?.tab || protocol !== shown.protocol) main.scrollTo(0, 0);
  shown = view;
}

/** A live region is read out whenever it is written, so write only news. */
function say(region: HTMLElement, text: string): void {
  if (region.textContent !== text) region.textContent = text;
}

document.body.append(top, element("div", { class: "overlay" }, [note]), main, spoken);
window.addEventListener("message", ({ data: view }: MessageEvent<View>) => {
  // Drawing the same again would close an open menu and drop a selection.
  if (JSON.stringify(view) === JSON.stringify(shown)) return;
  keepingFocus(() => {
    render(view);
  });
});
tell({ kind: "ready" });
