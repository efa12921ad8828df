// Every node is built here from text, never from markup, so that users' names stay text.
import type { Remark } from "../requests";
import type { FromWebview } from "../panel/messages";
import { tell } from "./host";

export type Child = Node | string | false | null | undefined;

/** A boolean says whether the attribute is there. */
type Attributes = Record<string, string | boolean>;

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes,
  children: Child[] = [],
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "string") made.setAttribute(name, value);
    else made.toggleAttribute(name, value);
  }
  for (const child of children) if (child) made.append(child);
  return made;
}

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

/** Sets what is between backticks as code. */
export function prose(text: string): Child[] {
  return text.split("`").map((part, index) => (index % 2 ? element("code", {}, [part]) : part));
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
