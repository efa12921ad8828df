import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import path from "node:path";
import { pathToFileURL } from "node:url";
import type { View } from "../../src/panel/messages";
import {
  boxOf,
  brokenWords,
  button,
  cursorAt,
  drawn,
  heading,
  isInSight,
  openFromLens,
  resize,
  sizeMenu,
  tab,
} from "./harness/panel";
import { useVsCode } from "./harness/session";
import { eventually, type Workbench } from "./harness/workbench";
import { balancer, family, safe, unsafe } from "./protocols";

const long = `global protocol Long(reliable role A, role B) {
${"  m() from A to B;\n".repeat(1001)}}
`;

const labels = Array.from({ length: 12 }, (_, index) => `request${index}`);

/** Its diagram is taller than the panel, and its machines are wider. */
const wide = `global protocol Wide(reliable role Client, reliable role Server) {
  choice at Client {
${labels.map((label) => `${label}() from Client to Server; re${label}() from Server to Client;`).join("\n} or {\n")}
  }
}
`;

const longNames = unsafe
  .replaceAll("Shop", "SubscriptionService")
  .replaceAll("Bank", "PaymentProcessor");

/** It can be drawn only without its crash branches, and is then too long for Mermaid. */
const crowded = `global protocol Crowded(role A, reliable role B) {
${`  choice at A { ${"m".repeat(150)}() from A to B; } or { crash from A to B; }\n`.repeat(340)}  last() from A to B;
}
`;

const scenario = useVsCode("panel", {
  files: {
    "ping.scr": safe,
    "balancer.scr": balancer,
    "wide.scr": wide,
    "crowded.scr": crowded,
    "pool.scr": family,
    "names.scr": longNames,
    "several.scr": safe + long,
    "payment.scr": readFileSync(path.join(__dirname, "../../../../examples/payment.scr"), "utf8"),
  },
});

scenario(
  "the diagram follows edits, outlasts broken text and leads to the source",
  async (code) => {
    await openFromLens(code, "ping.scr", "Diagram");
    await drawn(code, "pong()").waitFor();
    await code.replaceText(safe.replace("pong", "alive"));
    await drawn(code, "alive()").waitFor();

    const before = await boxOf(drawn(code, "alive()").locator("text"));
    await code.replaceText(`// Moved down.\n${safe.replace("choice at", "choice")}`);
    const note = code.webview.getByText("Out of date");
    await note.waitFor();
    assert.deepEqual(await boxOf(code.webview.locator("svg").getByText("alive()")), before);
    assert.equal(await code.webview.locator("svg").getByRole("link").count(), 0);
    await code.screenshot("out-of-date");
    await tab(code, "Simulator").click();
    assert.ok(await isInSight(button(code, "Restart")));
    await tab(code, "Diagram").click();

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
  await button(code, "Monitor notices that Backend has crashed").waitFor();
  await code.replaceText(safe.replace("ping()", "probe()"));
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
  for (const worker of ["W1", "W2"]) assert.equal(await drawn(code, worker).count(), 1);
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

scenario("a double click takes one step, and a crash is offered only if possible", async (code) => {
  await openFromLens(code, "wide.scr", "Simulate");
  await code.webview.getByText("Pick a step.", { exact: true }).waitFor();
  await code.replaceText(`global protocol Wide(reliable role A, role B) {
    one() from A to B; two() from A to B; three() from A to B; }`);
  await code.webview.getByText("Pick a step, or crash a role.").waitFor();
  await button(code, "A sends one to B").click();
  // The second half comes once another step is under the mouse.
  await code.webview.locator(".step:hover", { hasText: "sends two" }).waitFor();
  await code.page.mouse.down({ clickCount: 2 });
  await code.page.mouse.up({ clickCount: 2 });
  await button(code, "B receives one from A").click();
  await code.webview.getByRole("listitem").getByText("B receives one").waitFor();
  assert.equal(await code.webview.getByRole("listitem").count(), 2);
});

scenario("crash branches can be hidden, and a picture saved or copied", async (code) => {
  await openFromLens(code, "ping.scr", "Diagram");
  await drawn(code, "crash").first().waitFor();
  await button(code, "Hide crashes").click();
  await code.webview.locator("svg .arrow.crash").first().waitFor({ state: "detached" });
  await drawn(code, "pong()").waitFor();
  await code.page.context().grantPermissions(["clipboard-read", "clipboard-write"]);

  for (const [title, file, mermaid] of [
    ["Diagram", "Ping.svg", /sequenceDiagram/],
    ["Projections", "Ping-Monitor.svg", /stateDiagram|flowchart/],
  ] as const) {
    await tab(code, title).click();
    await code.webview.getByRole("tabpanel", { name: title }).waitFor();
    await button(code, "Copy Mermaid").click();
    await eventually(async () => {
      assert.match(await code.page.evaluate(() => navigator.clipboard.readText()), mermaid);
    });
    await button(code, "Save SVG").click();
    const dialog = code.page.locator(".quick-input-widget");
    await dialog.getByText("..", { exact: true }).waitFor();
    await dialog.getByRole("button", { name: "OK" }).click();
    const saved = path.join(code.folder, file);
    await eventually(() => {
      assert.match(readFileSync(saved, "utf8"), /<\/svg>/);
    });

    const viewer = await code.page.context().browser()?.newPage();
    assert.ok(viewer);
    await viewer.goto(pathToFileURL(saved).href);
    const fills = [viewer.locator(".page"), viewer.getByText("pong()")].map((part) =>
      part.evaluate((element) => getComputedStyle(element).fill),
    );
    assert.deepEqual(await Promise.all(fills), ["rgb(255, 255, 255)", "rgb(31, 35, 40)"]);
    await code.screenshot(`saved-${title}`, viewer.locator("svg"));
    await viewer.close();
  }
});

scenario("a large picture keeps its role names, its place and its start in sight", async (code) => {
  await openFromLens(code, "wide.scr", "Diagram");
  const [frame, sheet] = [code.webview.locator("figure"), code.webview.locator(".sheet")];
  const last = drawn(code, "rerequest11()").locator("text");
  await last.scrollIntoViewIfNeeded();
  const scrolled = await frame.evaluate(({ scrollTop }) => scrollTop);
  assert.ok(scrolled > 0);
  assert.ok(await isInSight(code.webview.locator(".heads").getByText("Server")));
  await code.screenshot("scrolled");

  await tab(code, "Projections").click();
  await heading(code, "Projection of the global protocol").waitFor();
  await frame.scrollIntoViewIfNeeded();
  assert.ok(await isInSight(frame.getByText("0", { exact: true })));
  await code.screenshot("machine-start");
  const { width } = await boxOf(sheet);
  assert.ok(width > (await boxOf(frame)).width);
  await button(code, "Zoom in").dblclick();
  assert.ok((await boxOf(sheet)).width > 1.5 * width);
  await button(code, "Fit to the width").click();
  assert.ok((await boxOf(sheet)).width <= (await boxOf(frame)).width);

  await tab(code, "Diagram").click();
  await code.webview.getByRole("tabpanel", { name: "Diagram" }).waitFor();
  assert.equal(await frame.evaluate(({ scrollTop }) => scrollTop), scrolled);
});

scenario("the picker reaches a protocol that is too large to draw", async (code) => {
  await code.open("several.scr");
  await code.editor().getByRole("button", { name: "Show Diagram" }).click();
  await drawn(code, "pong()").waitFor();
  await code.webview.getByRole("combobox", { name: "Protocol" }).selectOption("Long");
  await code.webview.getByText("Long is too large to draw").waitFor();
  await code.screenshot("too-large");
});

scenario("a diagram that is too large keeps its errors and Hide crashes", async (code) => {
  await openFromLens(code, "crowded.scr", "Diagram");
  await code.webview.getByText("Crowded is too large to draw").waitFor();
  await button(code, "Show what goes wrong").waitFor();
  await code.screenshot("too-large-with-errors");
  await button(code, "Hide crashes").click();
  await button(code, "Copy Mermaid").click();
  await code.notification("characters of Mermaid").waitFor();
});

scenario("markup in a name stays text, and no script runs without the nonce", async (code) => {
  await openFromLens(code, "ping.scr", "Diagram");
  // No name that parses holds markup, so hand the page a view directly.
  const markup = "<b>bold</b>";
  const view: View = {
    source: "",
    tab: "diagram",
    isPinned: false,
    protocols: [markup],
    protocol: markup,
    sizes: [],
    problems: [],
    panes: { diagram: {}, projections: {}, simulator: {} },
  };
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
  const applyTheme = async (code: Workbench): Promise<void> => {
    code.writeSettings({ "workbench.colorTheme": theme });
    await code.page.locator(`.monaco-workbench.${kind}`).waitFor();
  };

  scenario(`each tab takes its colours from ${theme}`, async (code) => {
    await applyTheme(code);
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

  scenario(`no name is broken at 300 px in ${theme}`, async (code) => {
    await applyTheme(code);
    await openFromLens(code, "names.scr", "Diagram");
    await code.screenshot(`error-${kind}`);
    await resize(code, 300);
    await eventually(async () => {
      assert.ok(Math.abs((await boxOf(code.webview.locator("body"))).width - 300) < 5);
    });
    const look = async (name: string): Promise<void> => {
      await code.screenshot(`narrow-${name}-${kind}`, code.editor(1));
      assert.deepEqual(await brokenWords(code), []);
    };
    await look("diagram");
    const frame = code.webview.locator("figure");
    assert.equal(await frame.evaluate((it) => it.scrollWidth - it.clientWidth), 0);
    await button(code, "Show what goes wrong").click();
    await heading(code, "What goes wrong").waitFor();
    await look("bad-run");
    await code.replaceText(longNames.replace("(role", "(reliable role"));
    await button(code, "SubscriptionService sends charge to PaymentProcessor").click();
    await code.webview.getByText("1 step taken").waitFor();
    await look("simulator");
    await tab(code, "Projections").click();
    await heading(code, "State machine").waitFor();
    await look("projections");
  });
}

scenario("each tab follows the size, and a bad run brings its own", async (code) => {
  await openFromLens(code, "pool.scr", "Diagram");
  assert.equal(await drawn(code, "job()").count(), 2);
  await sizeMenu(code).selectOption("N = 4");
  await drawn(code, "late()").nth(1).waitFor();
  await code.screenshot("family");
  await tab(code, "Projections").click();
  await code.webview.getByText("local protocol Pool at Boss").filter({ hasText: "W[4]" }).waitFor();
  await tab(code, "Simulator").click();
  await code.webview.getByRole("heading", { name: "W[4]" }).waitFor();

  await tab(code, "Diagram").click();
  await code.replaceText(family.replace(/choice at[^]*?\n {4}\}\n/, "late() from W[i] to Boss;\n"));
  await code.webview.locator("svg .error").first().waitFor();
  await code.screenshot("family-error");
  await sizeMenu(code).selectOption("N = 2");
  await drawn(code, "late()").first().waitFor({ state: "detached" });
  await button(code, "Show what goes wrong").click();
  await code.webview.locator(".bad-run", { hasText: "W[3] has crashed" }).waitFor();
  assert.equal(await sizeMenu(code).inputValue(), "N = 3");
  await code.screenshot("family-bad-run");

  await code.replaceText(family.replace("2..4", "5..6"));
  await code.webview.getByRole("heading", { name: "W[5]" }).waitFor();
  assert.equal(await sizeMenu(code).inputValue(), "N = 5");
});
