// What the panel makes of files that have errors, change places or take turns.
import assert from "node:assert/strict";
import { button, cursorAt, drawn, heading, openFromLens, tab } from "./harness/panel";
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

const scenario = useVsCode("panel-sources", {
  files: {
    "pay.scr": unsafe,
    "balancer.scr": balancer,
    "locals.scr": locals,
    "ping.scr": safe,
    "two.scr": safe + greet,
    "old.scr": greet,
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
