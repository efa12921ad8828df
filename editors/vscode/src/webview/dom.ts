// The parts that the panel's views are made of.
import type { Remark } from "../requests";
import type { FromWebview } from "../panel/messages";
import { type Attributes, type Child, element, prose } from "./elements";
import { tell } from "./host";

export { type Child, element, prose };

/** A button that sends `message`, which also identifies it from one rendering to the next. */
export function button(message: FromWebview, attributes: Attributes, label: Child[]): HTMLElement {
  const made = element("button", { "data-key": JSON.stringify(message), ...attributes }, label);
  made.addEventListener("click", () => {
    tell(message);
  });
  return made;
}

/** A button that is on or off, and sends `message` either way. */
export function toggle(
  message: FromWebview,
  isOn: boolean,
  label: string,
  attributes: Attributes,
): HTMLElement {
  return button(message, { class: "toggle", "aria-pressed": String(isOn), ...attributes }, [label]);
}

export function section(title: string, children: Child[]): HTMLElement {
  return element("section", { "aria-label": title }, [element("h2", {}, [title]), ...children]);
}

/** The server's messages have neither a capital nor a full stop. */
export function sentence(text: string): string {
  return `${text.replace(/^[a-z]/, (first) => first.toUpperCase())}.`;
}

/** Text that links to its statement, if it has one. */
export function remark({ text, location }: Remark, kind = ""): HTMLElement {
  if (!location) return element("span", { class: kind }, prose(text));
  const title = `Go to line ${location.range.start.line + 1}`;
  return button({ kind: "reveal", location }, { class: `link ${kind}`, title }, prose(text));
}
