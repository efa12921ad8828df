import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import type { Locator } from "playwright-core";
import type { View } from "../../src/panel/messages";
import { useVsCode } from "./harness/session";
import { eventually, type Workbench } from "./harness/workbench";
import { balancer, safe } from "./protocols";

const long = `global protocol Long(reliable role A, role B) {
${"  m() from A to B;\n".repeat(1001)}}
`;

const scenario = useVsCode("panel", {
  files: {
    "ping.scr": safe,
    "balancer.scr": balancer,
    "several.scr": safe + long,
    "payment.scr": readFileSync(path.join(__dirname, "../../../../examples/payment.scr"), "utf8"),
  },
});

async function openFromLens(code: Workbench, file: string, lens: string): Promise<void> {
  await code.open(file);
  await code.page.locator(".codelens-decoration a", { hasText: lens }).first().click();
  await code.webview.getByRole("tabpanel").locator("figure, .card").first().waitFor();
}

const drawn = (code: Workbench, text: string): Locator =>
  code.webview.locator("svg").getByRole("link", { name: text });
const button = (code: Workbench, name: string): Locator =>
  code.webview.getByRole("button", { name, exact: true });
const tab = (code: Workbench, name: string): Locator => code.webview.getByRole("tab", { name });
const cursorAt = (code: Workbench, line: number): Locator =>
  code.page.locator(".statusbar-item", { hasText: `Ln ${line},` });

scenario(
  "the diagram follows edits, outlasts broken text and leads to the source",
  async (code) => {
    await openFromLens(code, "ping.scr", "Diagram");
    await drawn(code, "pong()").waitFor();
    await code.replaceText(safe.replace("pong", "alive"));
    await drawn(code, "alive()").waitFor();

    await code.replaceText(safe.replace("choice at", "choice"));
    const note = code.webview.getByText("Out of date");
    await note.waitFor();
    assert.ok(await drawn(code, "alive()").isVisible());
    await code.screenshot("out-of-date");

    await code.replaceText(safe);
    await note.waitFor({ state: "detached" });
    await drawn(code, "pong()").click();
    await cursorAt(code, 4).waitFor();
    await drawn(code, "ping()").press("Enter");
    await cursorAt(code, 2).waitFor();
  },
);

scenario("a role crashes, and the run goes on to its end", async (code) => {
  await openFromLens(code, "ping.scr", "Simulate");
  assert.equal(await button(code, "Crash Monitor").count(), 0);
  await button(code, "Monitor sends ping to Server").click();
  await code.webview.getByText("Unread from Monitor").waitFor();
  await button(code, "Crash Server").click();
  await button(code, "Monitor notices that Server has crashed").click();
  await code.webview.getByText("Finished after 3 steps").waitFor();

  await button(code, "Undo").click();
  await code.webview.getByText("2 steps taken").waitFor();
  await code.replaceText(safe.replaceAll("Server", "Backend"));
  await code.webview.getByText("ruled out the last 2 steps").waitFor();
  await button(code, "Restart").click();
  await code.webview.getByText("ruled out").waitFor({ state: "detached" });
});

scenario("a balancer's workers are declared passive, and the idle one is done", async (code) => {
  await code.open("balancer.scr");
  await code.seesErrors();
  await code.token("choice").click();
  await code.quickFix("Declare `W1` and `W2` passive");
  await code.shows(/passive role W1, passive role W2/);
  await code.seesNoErrors();

  await code.run("Scribble: Simulate");
  await button(code, "Balancer sends job to W1").waitFor();
  await code.screenshot("balancer-start");
  await button(code, "Balancer sends job to W2").click();
  await button(code, "W2 receives job from Balancer").click();
  await code.webview.getByText("Finished after 2 steps").waitFor();
  const idle = code.webview.getByRole("group", { name: "W1" });
  assert.match(await idle.innerText(), /is done.*passive/s);
  assert.ok(await button(code, "Crash W1").isDisabled());
  await code.screenshot("balancer-done");

  await tab(code, "Projections").click();
  await code.webview.getByText("job() to W2;").waitFor();
  await code.screenshot("balancer-projections");
});

scenario("the keyboard alone changes tabs and plays a run", async (code) => {
  await openFromLens(code, "ping.scr", "Diagram");
  const { keyboard } = code.page;
  await tab(code, "Diagram").press("ArrowLeft");
  await keyboard.press("Enter");
  const focusedStep = code.webview.locator(".step:focus");
  await eventually(async () => {
    await keyboard.press("Tab");
    await focusedStep.waitFor({ timeout: 200 });
  });
  for (const words of ["sends ping", "receives ping", "sends pong", "receives pong"]) {
    await focusedStep.filter({ hasText: words }).waitFor();
    await keyboard.press("Enter");
  }
  await code.webview.getByText("Finished after 4 steps").waitFor();
});

scenario("the picker reaches a protocol that is too large to draw", async (code) => {
  await code.open("several.scr");
  await code.editor().getByRole("button", { name: "Show Diagram" }).click();
  await drawn(code, "pong()").waitFor();
  await code.webview.getByRole("combobox", { name: "Protocol" }).selectOption("Long");
  await code.webview.getByText("Long is too large to draw").waitFor();
  await code.screenshot("too-large");
});

scenario("markup in a name stays text, and no script runs without the nonce", async (code) => {
  await openFromLens(code, "ping.scr", "Diagram");
  // No name that parses holds markup, so hand the page a view directly.
  const markup = "<b>bold</b>";
  const view: View = { tab: "diagram", protocols: [markup], protocol: markup };
  await eventually(async () => {
    await code.webview
      .locator("body")
      .evaluate((_, data) => window.dispatchEvent(new MessageEvent("message", { data })), view);
    assert.equal(await code.webview.getByRole("heading").textContent(), markup);
  });
  const title = await code.webview.locator("body").evaluate((body) => {
    const script = document.createElement("script");
    script.textContent = "document.title = 'ran'";
    body.append(script);
    return document.title;
  });
  assert.equal(title, "Scribble");
});

for (const [theme, kind, ink] of [
  ["Default Dark Modern", "vs-dark", "rgb(204, 204, 204)"],
  ["Default Light Modern", "vs", "rgb(59, 59, 59)"],
] as const) {
  scenario(`each tab takes its colours from ${theme}`, async (code) => {
    code.writeSettings({ "workbench.colorTheme": theme });
    await code.page.locator(`.monaco-workbench.${kind}`).waitFor();
    await openFromLens(code, "payment.scr", "Diagram");
    const label = drawn(code, "held()").locator("text");
    assert.equal(await label.evaluate((text) => getComputedStyle(text).fill), ink);
    await code.screenshot(`diagram-${kind}`);

    await tab(code, "Projections").click();
    await button(code, "Shop").click();
    await code.webview.getByText("local protocol Payment at Shop").waitFor();
    await drawn(code, "abandoned()").scrollIntoViewIfNeeded();
    await code.screenshot(`projections-${kind}`);

    await tab(code, "Simulator").click();
    await button(code, "Customer sends checkout to Shop").click();
    await button(code, "Crash Customer").click();
    await button(code, "Shop receives checkout from Customer").click();
    await button(code, "Shop sends hold to Bank").click();
    await code.webview.getByText("4 steps taken").waitFor();
    await code.screenshot(`simulator-${kind}`, code.page.locator(".part.editor"));
  });
}
