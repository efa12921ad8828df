import type { Tab, View } from "../panel/messages";
import { describeSize } from "../sizes";
import { button, type Child, element, toggle } from "./dom";
import { tell } from "./host";
import { rovingTabIndex } from "./keyboard";

export const tabTitles: Record<Tab, string> = {
  diagram: "Diagram",
  projections: "Projections",
  simulator: "Simulator",
};

export function header(view: View): HTMLElement[] {
  const all = Object.keys(tabTitles) as Tab[];
  const tabs = all.map((tab) =>
    button({ kind: "tab", tab }, { role: "tab", "aria-selected": String(tab === view.tab) }, [
      tabTitles[tab],
    ]),
  );
  rovingTabIndex(tabs, all.indexOf(view.tab));
  const pin = toggle({ kind: "pin" }, view.isPinned, "Pin", { title: "Stay on this file" });
  return [
    element("div", { role: "tablist" }, tabs),
    element("div", { class: "subject" }, [
      element("h1", {}, [picker(view)]),
      sizePicker(view),
      pin,
    ]),
  ];
}

/** The protocol's name, which is a menu if there are others. */
function picker({ protocols, protocol }: View): Child {
  if (protocol === undefined) return undefined;
  // An error can hide the name of the protocol that is still shown.
  const names = protocols.includes(protocol) ? protocols : [protocol, ...protocols];
  if (names.length === 1) return protocol;
  const options = names.map((name) => element("option", { selected: name === protocol }, [name]));
  const menu = element("select", { "aria-label": "Protocol", "data-key": "protocol" }, options);
  menu.addEventListener("change", () => {
    tell({ kind: "protocol", protocol: menu.value });
  });
  return menu;
}

/** The size that is shown, which is a menu if others are checked. */
function sizePicker({ sizes, size }: View): Child {
  if (size === undefined) return undefined;
  const shown = describeSize(size);
  if (sizes.length < 2) return element("span", { class: "aside" }, [shown]);
  const options = sizes
    .map(describeSize)
    .map((text) => element("option", { selected: text === shown }, [text]));
  const menu = element("select", { "aria-label": "Size", "data-key": "size" }, options);
  menu.addEventListener("change", () => {
    tell({ kind: "size", size: sizes[menu.selectedIndex] ?? size });
  });
  return menu;
}
