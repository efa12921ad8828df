const positions = new Map<string | undefined, ScrollToOptions>();

/**
 * Runs `render`, and puts each element marked `data-scroll` back where it last was under that name.
 * One that is new opens at the top, or on the start state of its machine.
 */
export function keepingScroll(render: () => void): void {
  for (const { dataset, scrollLeft: left, scrollTop: top } of frames()) {
    positions.set(dataset.scroll, { left, top });
  }
  render();
  for (const frame of frames()) {
    frame.scrollTo(positions.get(frame.dataset.scroll) ?? initialPosition(frame));
  }
}

function frames(): Iterable<HTMLElement> {
  return document.querySelectorAll<HTMLElement>("[data-scroll]");
}

function initialPosition(frame: HTMLElement): ScrollToOptions {
  const start = frame.querySelector(":scope > .sheet .start")?.getBoundingClientRect();
  if (!start) return { left: 0, top: 0 };
  const { x, y } = frame.getBoundingClientRect();
  return {
    left: start.x + start.width / 2 - x - frame.clientWidth / 2,
    top: start.y + start.height / 2 - y - frame.clientHeight / 2,
  };
}
