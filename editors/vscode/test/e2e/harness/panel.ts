// What a person finds and does in the panel.
import type { Locator } from "playwright-core";
import type { Workbench } from "./workbench";

export async function openFromLens(code: Workbench, file: string, lens: string): Promise<void> {
  await code.open(file);
  await code.page.locator(".codelens-decoration a", { hasText: lens }).first().click();
  await code.webview.getByRole("tabpanel").locator("figure, .card, .refusal").first().waitFor();
}

export const drawn = (code: Workbench, text: string): Locator =>
  code.webview.locator("svg").getByRole("link", { name: text });

export const button = (code: Workbench, name: string): Locator =>
  code.webview.getByRole("button", { name, exact: true });

export const tab = (code: Workbench, name: string): Locator =>
  code.webview.getByRole("tab", { name });

export const heading = (code: Workbench, name: string): Locator =>
  code.webview.getByRole("heading", { name, exact: true });

export const sizeMenu = (code: Workbench): Locator =>
  code.webview.getByRole("combobox", { name: "Size" });

export const cursorAt = (code: Workbench, line: number): Locator =>
  code.page.locator(".statusbar-item", { hasText: `Ln ${line},` });

/** Drags the panel's left edge until it is `width` pixels wide. */
export async function resize(code: Workbench, width: number): Promise<void> {
  const box = await boxOf(code.editor(1));
  const { mouse } = code.page;
  await mouse.move(box.left, box.top + 10);
  await mouse.down();
  await mouse.move(box.right - width, box.top + 10, { steps: 3 });
  await mouse.up();
}

export function boxOf(locator: Locator): Promise<DOMRect> {
  return locator.evaluate((element) => element.getBoundingClientRect().toJSON() as DOMRect);
}

/** Whether a click on the middle of this would reach it, with no scrolling. */
export function isInSight(locator: Locator): Promise<boolean> {
  return locator.evaluate((element) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    const hit = document.elementFromPoint(x + width / 2, y + height / 2);
    return (element.closest("g") ?? element).contains(hit);
  });
}

/** The words of the page that run over two lines. */
export function brokenWords(code: Workbench): Promise<string[]> {
  return code.webview.locator("body").evaluate((body) => {
    const broken: string[] = [];
    const texts = document.createTreeWalker(body, NodeFilter.SHOW_TEXT);
    for (let text = texts.nextNode(); text; text = texts.nextNode()) {
      for (const { 0: word, index } of (text.textContent ?? "").matchAll(/\w+/g)) {
        const range = new Range();
        range.setStart(text, index);
        range.setEnd(text, index + word.length);
        if (new Set([...range.getClientRects()].map(({ y }) => y)).size > 1) broken.push(word);
      }
    }
    return broken;
  });
}
