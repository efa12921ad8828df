// The panel's page. It draws each view that the extension sends, and keeps only zoom and scrolling.
import type { View } from "../panel/messages";
import { diagram } from "./diagram";
import { type Child, element } from "./dom";
import { header, tabTitles } from "./header";
import { tell } from "./host";
import { keepingFocus } from "./keyboard";
import { ignoreSecondClicks } from "./mouse";
import { problem } from "./problems";
import { projections } from "./projections";
import { keepingScroll } from "./scrolling";
import { announcement, simulator } from "./simulator";

const top = element("header", {});
const main = element("main", { role: "tabpanel" });
const note = element("p", { class: "note", role: "status" });
const problems = element("ul", { class: "problems", "aria-label": "Errors" });
const spoken = element("p", { class: "spoken", "aria-live": "polite" });
let shown: string | undefined;

function pane({ tab, panes }: View, name: string): Child[] | undefined {
  const isOutOfDate = panes[tab].note !== undefined;
  switch (tab) {
    case "diagram":
      return panes[tab].content && diagram(panes[tab].content, isOutOfDate, name);
    case "projections":
      return panes[tab].content && projections(panes[tab].content, isOutOfDate, name);
    case "simulator":
      return panes[tab].content && simulator(panes[tab].content, isOutOfDate);
  }
}

function render(view: View): void {
  const { source, protocol, tab, panes } = view;
  const run = tab === "simulator" ? panes.simulator.content : undefined;
  // A bad run opens at its top, however far the run before it was scrolled.
  const name = JSON.stringify([source, protocol, view.size, tab, run?.badRun?.id]);
  const children = pane(view, name);
  top.replaceChildren(...header(view));
  main.ariaLabel = tabTitles[tab];
  main.dataset.scroll = name;
  main.classList.toggle("out-of-date", panes[tab].note !== undefined);
  main.replaceChildren(...(children ? [element("div", { class: tab }, children)] : []));
  say(note, panes[tab].note ?? "");
  problems.replaceChildren(...view.problems.map((each) => problem(each, source)));
  problems.hidden = run?.badRun !== undefined;
  say(spoken, run ? announcement(run) : "");
}

/** A live region is read out whenever it is written, so write it only when its text changes. */
function say(region: HTMLElement, text: string): void {
  if (region.textContent !== text) region.textContent = text;
}

document.body.append(top, main, element("footer", {}, [note, problems]), spoken);
ignoreSecondClicks();
window.addEventListener("message", ({ data: view }: MessageEvent<View>) => {
  // Drawing the same again would close an open menu and drop a selection.
  if (JSON.stringify(view) === shown) return;
  shown = JSON.stringify(view);
  keepingFocus(() => {
    keepingScroll(() => {
      render(view);
    });
  });
});
tell({ kind: "ready" });
