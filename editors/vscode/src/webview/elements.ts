// Every node is built here from text, never from markup, so that users' names stay text.

export type Child = Node | string | false | null | undefined;

/** A boolean says whether the attribute is there. */
export type Attributes = Record<string, string | boolean>;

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

/** Sets what is between backticks as code. */
export function prose(text: string): Child[] {
  return text.split("`").map((part, index) => (index % 2 ? element("code", {}, [part]) : part));
}
