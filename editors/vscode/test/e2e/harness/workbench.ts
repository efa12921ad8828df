import assert from "node:assert/strict";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { FrameLocator, Locator, Page } from "playwright-core";

const timeoutMs = 30_000;

/** Repeats `attempt` until it stops throwing. */
export async function eventually(attempt: () => Promise<void> | void): Promise<void> {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      await attempt();
      return;
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(100);
    }
  }
}

/** What a person does in VS Code's window. Editor groups count from 0, on the left. */
export class Workbench {
  constructor(
    readonly page: Page,
    readonly folder: string,
    private readonly results: string,
  ) {}

  get errors(): Locator {
    return this.editor().locator(".squiggly-error");
  }

  get webview(): FrameLocator {
    return this.page.frameLocator("iframe.webview").frameLocator("#active-frame");
  }

  editor(group = 0): Locator {
    return this.page.locator(".editor-group-container").nth(group);
  }

  /** The first token on screen that is `text`. */
  token(text: string): Locator {
    return this.editor()
      .locator(".view-line > span > span")
      .getByText(text, { exact: true })
      .first();
  }

  notification(text: string): Locator {
    return this.page.locator(".notification-toast", { hasText: text }).first();
  }

  /** Closes every message and editor, and drops unsaved changes. */
  async reset(): Promise<void> {
    await this.page.keyboard.press("Escape");
    // A message from an earlier scenario could cover a button, or pass for one that is awaited.
    const toast = this.page.locator(".notification-toast").first();
    if (await toast.isVisible()) await this.run("Notifications: Clear All Notifications");
    await toast.waitFor({ state: "hidden" });
    const tabs = this.page.locator(".tabs-container .tab");
    for (let open = await tabs.count(); open > 0; open--) {
      await tabs.last().click();
      await this.run("View: Revert and Close Editor");
      await tabs.nth(open - 1).waitFor({ state: "detached" });
    }
  }

  async open(file: string): Promise<void> {
    await this.openWithoutLens(file);
    // The code lens shifts the lines when it arrives, which would make an earlier click miss.
    await this.editor().locator(".codelens-decoration a").first().waitFor();
  }

  async openWithoutLens(file: string): Promise<void> {
    await this.page.locator(".explorer-folders-view").getByText(file, { exact: true }).dblclick();
    await this.editor().locator(`.monaco-editor.focused[data-uri$="/${file}"]`).waitFor();
  }

  /** Renames a file or a folder in the explorer. */
  async rename(from: string, to: string): Promise<void> {
    const explorer = this.page.locator(".explorer-folders-view");
    await explorer.getByText(from, { exact: true }).click();
    await this.page.keyboard.press("F2");
    await explorer.locator("input").fill(to);
    await this.page.keyboard.press("Enter");
  }

  /** Runs a command from the palette. */
  async run(title: string): Promise<void> {
    await eventually(async () => {
      await this.page.keyboard.press("F1");
      await this.pick(title, `>${title}`);
    });
  }

  /** Opens the light bulb at the cursor, and takes the action with this title. */
  async quickFix(title: string): Promise<void> {
    await this.focusQuickFix(title);
    await this.page.keyboard.press("Enter");
  }

  async focusQuickFix(title: string): Promise<void> {
    await this.page
      .locator(".lightBulbWidget, .codicon-gutter-lightbulb-auto-fix, .codicon-gutter-lightbulb")
      .filter({ visible: true })
      .first()
      .click();
    const actions = this.page.locator(".action-widget");
    await actions.getByText(title).waitFor();
    // A layer over the list takes clicks until the mouse has moved.
    await eventually(async () => {
      await this.page.keyboard.press("ArrowDown");
      await actions.locator(".focused", { hasText: title }).waitFor({ timeout: 300 });
    });
  }

  /** Takes an item from the open quick pick. */
  async pick(label: string, typed = label): Promise<void> {
    const picker = this.page.locator(".quick-input-widget");
    await picker.locator(".quick-input-box input").fill(typed, { timeout: 5000 });
    await picker
      .locator(".label-name")
      .getByText(label, { exact: true })
      .first()
      .click({ timeout: 5000 });
  }

  /** Closes a file dialog, which drops a click that comes while it reads a folder. */
  async acceptDialog(dialog: Locator, button: string): Promise<void> {
    await eventually(async () => {
      if (await dialog.isVisible()) {
        await dialog.getByRole("button", { name: button }).click({ timeout: 2000 });
      }
      await dialog.waitFor({ state: "hidden", timeout: 2000 });
    });
  }

  /** Replaces the text of the first editor in one edit, with no automatic indentation. */
  async replaceText(text: string): Promise<void> {
    await this.editor().locator(".view-line").first().click();
    await this.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
    await this.page.evaluate((copied) => navigator.clipboard.writeText(copied), text);
    await this.page.keyboard.press("Control+A");
    await this.page.keyboard.press("Control+V");
  }

  writeSettings(settings: object): void {
    mkdirSync(path.join(this.folder, ".vscode"), { recursive: true });
    writeFileSync(path.join(this.folder, ".vscode/settings.json"), JSON.stringify(settings));
  }

  /** How often the Scribble output channel has logged `text`. */
  timesLogged(text: string): number {
    const logs = path.join(this.folder, "../data/logs");
    const files = readdirSync(logs, { recursive: true, encoding: "utf8" });
    const log = files.find((file) => file.endsWith("Scribble.log"));
    assert.ok(log);
    return readFileSync(path.join(logs, log), "utf8").split(text).length - 1;
  }

  /** Waits until the lines on screen match. */
  async shows(pattern: RegExp, group = 0): Promise<void> {
    await eventually(async () => {
      const lines = await this.editor(group)
        .locator(".view-line")
        .evaluateAll((rows: HTMLElement[]) =>
          rows.sort((a, b) => a.offsetTop - b.offsetTop).map((row) => row.textContent),
        );
      assert.match(lines.join("\n").replaceAll("\u00a0", " "), pattern);
    });
  }

  async seesErrors(): Promise<void> {
    await this.errors.first().waitFor({ state: "attached" });
  }

  async seesNoErrors(): Promise<void> {
    await this.errors.first().waitFor({ state: "detached" });
  }

  async screenshot(name: string, of: Locator | Page = this.page): Promise<void> {
    await of.screenshot({ path: path.join(this.results, `${name}.png`) });
  }
}
