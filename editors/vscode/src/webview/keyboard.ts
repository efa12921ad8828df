type Focusable = HTMLElement | SVGElement;

/** Makes `items` one stop for Tab, within which the arrows, Home and End move. */
export function rovingTabIndex(items: Focusable[], current = 0): void {
  items.forEach((item, index) => {
    item.tabIndex = index === current ? 0 : -1;
    item.addEventListener("focus", () => {
      for (const other of items) other.tabIndex = other === item ? 0 : -1;
    });
    item.addEventListener("keydown", (event) => {
      const target = items.at(destination((event as KeyboardEvent).key, index) % items.length);
      if (!target || target === item) return;
      event.preventDefault();
      target.focus();
    });
  });
}

function destination(key: string, index: number): number {
  const [before, after] = [index - 1, index + 1];
  const byKey = { ArrowLeft: before, ArrowUp: before, ArrowRight: after, ArrowDown: after };
  return { ...byKey, Home: 0, End: -1 }[key] ?? index;
}

/**
 * Runs `render`, and gives the focus back to the control that had it. If that is gone, as a step
 * is once taken, the next step gets it, so that Enter alone plays a run.
 */
export function keepingFocus(render: () => void): void {
  const key = document.hasFocus() ? document.activeElement?.getAttribute("data-key") : undefined;
  render();
  if (!key) return;
  const find = (selector: string): Focusable | null =>
    document.querySelector<Focusable>(`${selector}:not(:disabled)`);
  const same = find(`[data-key="${CSS.escape(key)}"]`);
  const next = same ?? find(".step") ?? find("[aria-selected=true]");
  next?.focus({ preventScroll: next === same });
}
