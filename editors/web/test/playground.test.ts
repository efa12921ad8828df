import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { deflateSync } from "node:zlib";
import {
  address,
  notice,
  press,
  replaceText,
  scenario,
  screenshot,
  source,
  status,
  visit,
} from "./harness";

const small =
  "global protocol Small(reliable role Left, reliable role Right) {\n  ping() from Left to Right;\n}\n";
const linkTo = (text: string): string =>
  `${address()}#v1.${deflateSync(text).toString("base64url")}`;

scenario(
  "the first minute: read the error, watch the run, take the fix, share it",
  async (page) => {
    const panel = page.frameLocator("#panel");
    await panel.locator("svg").first().waitFor();
    await page.locator(".token-keyword", { hasText: "protocol" }).waitFor();
    await press(page, "Show what goes wrong");
    await panel
      .getByText(/^Stuck after/)
      .first()
      .waitFor();
    await screenshot(page, "bad-run");
    await page.locator("#list button.primary").click();
    await status(page, "No errors");
    await source(page, "crash from Bank to Shop;");
    await press(page, "Share");
    await notice(page, "Copied a link");
    const link = await page.evaluate(() => navigator.clipboard.readText());
    await visit(async (fresh) => {
      await fresh.goto(link);
      await status(fresh, "No errors");
      await source(fresh, "crash from Bank to Shop;");
    });
  },
);

scenario("the first minute needs no mouse", async (page) => {
  await page.locator("#list button.primary").waitFor();
  await page.locator(".cm-content").focus();
  for (const key of ["Control+.", "Tab", "Enter"]) await page.keyboard.press(key);
  await status(page, "No errors");
  for (const key of ["Escape", "Tab"]) await page.keyboard.press(key);
  assert.equal(await page.locator(".cm-content:focus").count(), 0);
});

scenario("it explains, hovers, completes, renames and formats", async (page) => {
  await press(page, "Explain");
  await page.getByRole("heading", { name: "missing-crash-branch" }).waitFor();
  await page.keyboard.press("Escape");
  await replaceText(page, small.replace("  ping", "ping"));
  await status(page, "No errors");
  await press(page, "Format");
  await page
    .locator(".cm-line")
    .getByText(/^ {2}ping/)
    .waitFor();
  const role = page.locator(".cm-line span", { hasText: /^Left$/ }).last();
  await role.hover();
  await page.locator(".cm-tooltip-hover", { hasText: "Left" }).waitFor();
  await role.click();
  await page.keyboard.press("F2");
  await page.locator(".cm-panel input").fill("Client");
  await page.keyboard.press("Enter");
  await source(page, /role Client.*from Client/s);
  await page.keyboard.press("End");
  await page.keyboard.type("\npong() from R");
  await page.getByRole("option", { name: "Right" }).waitFor();
});

scenario("work survives a reload, an example and a link", async (page) => {
  await replaceText(page, small);
  await page.reload();
  await source(page, "protocol Small");
  await press(page, "Examples");
  await screenshot(page, "menu");
  await press(page, /^checkout\.scr/);
  await source(page, "protocol Checkout");
  await status(page, "No errors");
  await page.goto(linkTo(small.replace("Small", "Linked")));
  await source(page, "protocol Linked");
  await press(page, "Examples");
  await press(page, /Edited/);
  await source(page, "protocol Small");
});

scenario("a file is opened and saved, and a picture exported", async (page) => {
  const fromWindows = small.replaceAll("\n", "\r\n");
  const saved = async (click: () => Promise<void>): Promise<string> => {
    const [download] = await Promise.all([page.waitForEvent("download"), click()]);
    return readFileSync(await download.path(), "utf8");
  };
  await page.locator("#file").setInputFiles({
    name: "small.scr",
    mimeType: "text/plain",
    buffer: Buffer.from(`\ufeff${fromWindows}`),
  });
  await status(page, "No errors");
  assert.equal(await saved(() => press(page, "Save")), fromWindows);
  const panel = page.frameLocator("#panel");
  await panel.getByRole("heading", { name: "Small" }).waitFor();
  assert.match(
    await saved(() => panel.getByRole("button", { name: /SVG/ }).click()),
    /<svg.*ping/s,
  );
});

scenario("a pasted Mermaid diagram is offered as a protocol", async (page) => {
  await page.evaluate(() =>
    navigator.clipboard.writeText("sequenceDiagram\n  Alice->>Bob: hello\n"),
  );
  await page.locator(".cm-content").focus();
  await page.keyboard.press("Control+v");
  await press(page, "Turn it into a protocol");
  await source(page, "hello() from Alice to Bob;");
});

scenario("a link of version 1 opens, and a bad one says why not", async (page) => {
  await page.goto(
    `${address()}#v1.eJxLz8lPSsxRKCjKL8lPzs9RCC7JL0pN0ShKzclMTMpJVSjKBxKOOgqoAk6aCtVcCgoZmRqaCmlF-bkKjgol-QpO1ly1XPr6Cu5Fh7cdnp_KBQDb-x8H`,
  );
  await source(page, /protocol Stored.*Größe/s);
  for (const [link, cause] of [
    [linkTo(small).slice(0, -5), "damaged"],
    [`${address()}#v2.abc`, "newer playground"],
    [linkTo(" ".repeat(50_000_000)), "too long"],
  ] as const) {
    await page.goto(link);
    await notice(page, cause);
    await source(page, "protocol Stored");
  }
});

scenario("text from a link stays text", async (page) => {
  const markup = "<img src=x id=planted>";
  await page.goto(linkTo(`// ${markup}\n${small}${markup}`));
  await source(page, markup);
  await page.locator("#list li", { hasText: "<" }).first().waitFor();
  await page.locator(".cm-line span", { hasText: /^Small$/ }).hover();
  await page.locator(".cm-tooltip-hover").waitFor();
  for (const frame of page.frames()) assert.equal(await frame.locator("#planted").count(), 0);
});

scenario("blocks nested to the limit overflow no stack", async (page) => {
  const nested = (depth: number): string => {
    const loops = Array.from(
      { length: depth },
      (_, level) => `rec L${level} { ping() from Left to Right;\n`,
    );
    return small.replace("  ping", `${loops.join("")}${"}".repeat(depth)} ping`);
  };
  await page.goto(linkTo(nested(4095)));
  await status(page, "No errors");
  await page.goto(linkTo(nested(4097)));
  await page.locator("#list li", { hasText: "limit of 4096" }).waitFor();
  assert.equal(await page.locator("#notice").innerText(), "");
});

for (const [how, trouble] of Object.entries({
  "has crashed": "throw new Error()",
  "has stopped answering": "",
})) {
  scenario(`a worker that ${how} is replaced, and the text is kept`, async (page) => {
    await page.locator("#list button.primary").waitFor();
    await page.workers()[0]?.evaluate(`void (onmessage = () => { ${trouble} })`);
    await replaceText(page, small);
    await notice(page, how);
    await status(page, "No errors");
    await source(page, "protocol Small");
  });
}

test("it says that it is loading, and fits a desk and a phone in both themes", async () => {
  for (const [colorScheme, width] of [
    ["light", 1280],
    ["dark", 1280],
    ["light", 375],
    ["dark", 375],
  ] as const) {
    await visit(
      async (page) => {
        const loaded = page.waitForEvent("load").then(() => status(page, "Loading"));
        await page.route("**/*.wasm", (route) => loaded.then(() => route.continue()));
        await page.goto(address());
        await page.locator("#list button.primary").waitFor();
        await page.frameLocator("#panel").locator("svg").first().waitFor();
        await screenshot(page, `${colorScheme}-${width}`);
        assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
      },
      { colorScheme, viewport: { width, height: 800 } },
    );
  }
});

test("what is typed while the worker starts is checked", () =>
  visit(async (page) => {
    await page.route("**/worker.js", async (route) => {
      await replaceText(page, `${"// padding\n".repeat(200)}${small}`);
      await route.continue();
    });
    await page.goto(address());
    await status(page, "No errors");
    await page.keyboard.type("oops");
    await status(page, "1 error");
  }));

scenario("work that the browser has no room for outlasts an example", async (page) => {
  await page.evaluate("Storage.prototype.setItem = () => { throw new Error(); }; 0");
  await replaceText(page, small);
  await notice(page, "cannot store");
  await press(page, "Examples");
  await press(page, /^checkout\.scr/);
  await press(page, "Examples");
  await press(page, /Edited/);
  await source(page, "protocol Small");
});

scenario("a file that is not UTF-8 is refused", async (page) => {
  const buffer = Buffer.from(`// Größe\n${small}`, "latin1");
  await page.locator("#file").setInputFiles({ name: "old.scr", mimeType: "text/plain", buffer });
  await notice(page, "old.scr is not UTF-8");
});

scenario("a late answer to Format does not reach the next document", async (page) => {
  await replaceText(page, small.replace("  ping", "ping"));
  await status(page, "No errors");
  await page.evaluate(
    `for (const it of ["#format", "#examples", ".menu ul:last-child button"]) document.querySelector(it).click()`,
  );
  await status(page, "1 error");
  await press(page, "Examples");
  assert.equal(await page.getByRole("button", { name: /Edited/ }).count(), 1);
});
