// What the panel makes of files that have errors, change places or take turns.
import assert from "node:assert/strict";
import { readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { button, cursorAt, drawn, heading, openFromLens, sizeMenu, tab } from "./harness/panel";
import { useVsCode } from "./harness/session";
import { eventually } from "./harness/workbench";
import { balancer, safe, unsafe } from "./protocols";

const greet = `global protocol Greet(reliable role A, reliable role B) {
  hello() from A to B;
}
`;

/** `B` ends without reading `extra`, while `A` and `C` have more to say. */
const locals = `local protocol Chat at A(reliable role A, reliable role B, reliable role C) {
  extra() to B;
  hello() to C;
}
local protocol Chat at B(reliable role A, reliable role B, reliable role C) {
}
local protocol Chat at C(reliable role A, reliable role B, reliable role C) {
  hello() from A;
}
`;

const read = (file: string): string =>
  readFileSync(path.join(__dirname, "../../../..", file), "utf8");
const ring = read("tests/cases/panel/fails-from-three.scr");

const scenario = useVsCode("panel-sources", {
  files: {
    "pay.scr": unsafe,
    "balancer.scr": balancer,
    "locals.scr": locals,
    "ping.scr": safe,
    "two.scr": safe + greet,
    "old.scr": greet,
    "doomed.scr": greet,
    "ring.scr": ring,
    "monitor.scr": read("tests/cases/panel/nonconforming-local.scr"),
    "failover.scr": read("examples/failover.scr").replace(/standDown.*/, ""),
    "upload.scr": read("examples/upload.scr").replace(/append.*/, ""),
  },
});

scenario("an error is marked in the diagram, and its run outlasts the fix", async (code) => {
  await openFromLens(code, "pay.scr", "Diagram");
  const mark = code.webview.locator("svg .error").first();
  assert.match((await mark.locator("title").first().textContent()) ?? "", /crash/);
  await mark.click();
  await cursorAt(code, 2).waitFor();

  await button(code, "Show what goes wrong").click();
  await code.webview.getByRole("tabpanel").getByText("so it waits for ever").waitFor();
  await code.webview.getByRole("group", { name: "Shop" }).getByText("has crashed").waitFor();
  await code.screenshot("crash");

  await code.run("Scribble: Fix All");
  await button(code, "Bank notices that Shop has crashed").click();
  await code.webview.getByText("Finished after 2 steps").waitFor();
});

scenario("the light bulb shows the two runs that a role cannot tell apart", async (code) => {
  await code.open("balancer.scr");
  await code.seesErrors();
  await code.token("choice").click();
  await code.quickFix("Show what goes wrong");
  const card = code.webview.getByRole("group", { name: "What goes wrong" });
  const conclusion = card.getByText("in the other run");
  const first = await conclusion.innerText();
  await code.screenshot("two-runs");
  await card.getByRole("button", { pressed: false, name: "The job to W2" }).click();
  await eventually(async () => {
    assert.notEqual(await conclusion.innerText(), first);
  });
  await button(code, "Close").click();
  await code.webview.getByText("Nothing to show yet").waitFor();
  await code.screenshot("nothing-to-run");
});

scenario("local protocols run, and a message that nobody will read is flagged", async (code) => {
  await openFromLens(code, "locals.scr", "Simulate");
  await button(code, "A sends extra to B").click();
  await code.webview.getByText("can never be read", { exact: true }).waitFor();
  await button(code, "A sends hello to C").waitFor();
  await code.screenshot("never-read");
  await tab(code, "Projections").click();
  await heading(code, "Your local protocol").waitFor();

  await button(code, "Show what goes wrong").click();
  await code.webview.getByText("Stuck after 3 steps.").waitFor();
  await code.screenshot("unsafe-system");
});

scenario("the panel opens at the cursor, and follows the editor unless pinned", async (code) => {
  await code.open("two.scr");
  await code.token("hello").click();
  await code.run("Scribble: Simulate");
  await button(code, "A sends hello to B").click();
  await code.webview.getByText("1 step taken").waitFor();

  await code.token("hello").click();
  await code.open("ping.scr");
  await button(code, "Monitor sends ping to Server").waitFor();
  await code.open("two.scr");
  await button(code, "B receives hello from A").waitFor();

  await button(code, "Pin").click();
  await code.webview.getByRole("button", { name: "Pin", pressed: true }).waitFor();
  await code.token("hello").click();
  await code.open("ping.scr");
  await button(code, "B receives hello from A").click();
  await code.webview.getByText("Finished after 2 steps").waitFor();
});

scenario("the panel follows a renamed file, with its run", async (code) => {
  await openFromLens(code, "old.scr", "Simulate");
  await button(code, "A sends hello to B").click();
  await code.token("hello").click();
  await code.rename("old.scr", "new.scr");
  await code.editor(1).getByRole("tab", { name: "new.scr (protocol)" }).waitFor();
  await button(code, "B receives hello from A").click();
  await code.webview.getByText("Finished after 2 steps").waitFor();

  await code.replaceText(`aux ${greet}`);
  await code.webview.getByText("This file has only aux protocols").waitFor();
});

scenario("a pinned panel follows an untitled file when it is saved", async (code) => {
  await code.run("File: New Untitled Text File");
  await code.run("Change Language Mode");
  await code.pick("Scribble");
  await code.replaceText(greet);
  await code.run("Scribble: Show Diagram");
  await drawn(code, "hello()").waitFor();
  await button(code, "Pin").click();

  await code.token("hello").click();
  await code.run("File: Save");
  const dialog = code.page.locator(".quick-input-widget");
  await dialog.getByText("ping.scr").waitFor();
  await dialog.locator(".quick-input-box input").fill(`${code.folder}/saved.scr`);
  await dialog.getByRole("button", { name: "OK" }).click();
  await code.editor(1).getByRole("tab", { name: "saved.scr (protocol)" }).waitFor();
  await code.replaceText(greet.replace("hello", "welcome"));
  await drawn(code, "welcome()").waitFor();
});

scenario("after a step back, a bad run goes on in the real protocol", async (code) => {
  await openFromLens(code, "failover.scr", "Diagram");
  await button(code, "Show what goes wrong").click();
  await heading(code, "What goes wrong").waitFor();
  await button(code, "Restart").click();
  await code.webview.getByText("cannot tell what to do next").waitFor();
  await code.screenshot("undecided");
  for (const step of [
    "Crash Primary",
    "Client sends query to Proxy",
    "Proxy receives query from Client",
    "Proxy sends query to Primary, which has crashed, so it is lost",
    "Proxy notices that Primary has crashed",
    "Proxy sends takeOver to Standby",
    "Standby receives takeOver from Proxy",
  ]) {
    await button(code, step).click();
  }
  await button(code, "Standby sends rows to Proxy").waitFor();
});

scenario("a bad run outlasts the rename of a role", async (code) => {
  await openFromLens(code, "pay.scr", "Diagram");
  await button(code, "Show what goes wrong").click();
  await code.webview.locator(".bad-run", { hasText: "Shop has crashed" }).waitFor();
  await code.replaceText(unsafe.replaceAll("Shop", "Merchant"));
  await code.webview.locator(".bad-run", { hasText: "Merchant has crashed" }).waitFor();
  await code.replaceText(unsafe);
});

scenario("a loop that leaves a role out shows the steps that repeat", async (code) => {
  await openFromLens(code, "upload.scr", "Diagram");
  await button(code, "Show what goes wrong").click();
  await code.webview.locator(".bad-run", { hasText: "repeat for ever without Storage" }).waitFor();
  await code.webview.locator(".repeated", { hasText: "sends chunk" }).scrollIntoViewIfNeeded();
  await code.screenshot("repeats");
});

scenario("a local protocol that does not conform is marked, listed and run", async (code) => {
  await openFromLens(code, "monitor.scr", "Diagram");
  await code.webview.locator("svg .error").first().waitFor();
  await code.screenshot("nonconforming");
  await button(code, "Show what goes wrong").click();
  await code.webview.getByText("Stuck after 3 steps.").waitFor();
});

scenario("each size shows its own, and outlasts an edit of the range", async (code) => {
  await openFromLens(code, "ring.scr", "Simulate");
  await heading(code, "W[1]").waitFor();
  await sizeMenu(code).selectOption("N = 2");
  await heading(code, "W[2]").waitFor();
  await sizeMenu(code).selectOption("N = 4");
  await code.webview.getByText("Nothing to show yet").waitFor();
  assert.equal(await heading(code, "W[2]").count(), 0);

  await sizeMenu(code).selectOption("N = 2");
  await code.replaceText(ring.replace("1..4", "2..3"));
  await sizeMenu(code).getByText("N = 1").waitFor({ state: "detached" });
  await code.replaceText(ring);
  await sizeMenu(code).getByText("N = 1").waitFor({ state: "attached" });
  assert.equal(await sizeMenu(code).inputValue(), "N = 2");

  await tab(code, "Diagram").click();
  await button(code, "Save SVG").click();
  await eventually(async () => {
    const name = await code.page.locator(".quick-input-box input").inputValue();
    assert.match(name, /Ring \(N = 2\)\.svg$/);
  });
  await code.page.keyboard.press("Escape");
  await code.editor().locator(".codelens-decoration a", { hasText: "Projections" }).click();
  await code.shows(/go\(\) to W\[2\]/, 1);
  await code.screenshot("projections-at-size");
});

scenario("a pinned panel says that its file is gone", async (code) => {
  await openFromLens(code, "doomed.scr", "Diagram");
  await button(code, "Pin").click();
  await code.token("hello").click();
  await code.open("ping.scr");
  await code.editor().getByRole("tab", { name: "doomed.scr" }).click({ button: "middle" });
  rmSync(path.join(code.folder, "doomed.scr"));
  await eventually(async () => {
    await code.replaceText(safe);
    await code.webview.getByText("doomed.scr is gone").waitFor({ timeout: 2000 });
  });
});
