// Serves dist/ from a subfolder on loopback, and opens it in Chromium.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { after, before, test } from "node:test";
import { type Browser, type BrowserContextOptions, chromium, type Page } from "playwright-core";
import { dist } from "../scripts/servers";

const folder = "/some/folder/";
const types: Record<string, string> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

const host = createServer(({ url = "" }, response) => {
  const name = url === folder ? "index.html" : path.relative(folder, url);
  readFile(path.join(dist, name)).then(
    (content) =>
      response.writeHead(200, { "content-type": types[path.extname(name)] }).end(content),
    () => response.writeHead(404).end(),
  );
});
let browser: Browser;

export const address = (): string =>
  `http://127.0.0.1:${(host.address() as AddressInfo).port}${folder}`;

before(async () => {
  await once(host.listen(0, "127.0.0.1"), "listening");
  const executablePath = execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
  browser = await chromium.launch({ executablePath, args: ["--disable-background-networking"] });
});

after(async () => {
  await browser.close();
  host.close();
});

/** Runs `use` in a fresh profile. The page may ask for nothing but its own files. */
export async function visit(
  use: (page: Page) => Promise<void>,
  options: BrowserContextOptions = {},
): Promise<void> {
  const context = await browser.newContext({
    permissions: ["clipboard-read", "clipboard-write"],
    ...options,
  });
  const strays: string[] = [];
  context.setDefaultTimeout(60_000);
  context.on("request", (request) => {
    if (!request.url().startsWith(address()) && !/^(blob|data):/.test(request.url()))
      strays.push(request.url());
  });
  try {
    await use(await context.newPage());
    assert.deepEqual(strays, []);
  } finally {
    await context.close();
  }
}

/** A test that starts once the first protocol has been checked. */
export function scenario(title: string, run: (page: Page) => Promise<void>): void {
  test(title, () =>
    visit(async (page) => {
      await page.goto(address());
      await status(page, "1 error");
      await run(page);
    }),
  );
}

export const status = (page: Page, text: string): Promise<void> =>
  page.locator("#status", { hasText: text }).waitFor();
export const notice = (page: Page, text: string): Promise<void> =>
  page.locator("#notice", { hasText: text }).waitFor();
export const source = (page: Page, text: string | RegExp): Promise<void> =>
  page.locator(".cm-content", { hasText: text }).waitFor();
export const press = (page: Page, name: string | RegExp): Promise<void> =>
  page.getByRole("button", { name }).first().click();

export async function replaceText(page: Page, text: string): Promise<void> {
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+a");
  await page.keyboard.insertText(text);
}

export async function screenshot(page: Page, name: string): Promise<void> {
  await page.screenshot({
    path: path.join(dist, "../test-results", `${name}.png`),
    fullPage: true,
  });
}
