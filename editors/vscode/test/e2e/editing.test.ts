import assert from "node:assert/strict";
import { useVsCode } from "./harness/session";
import { eventually } from "./harness/workbench";
import { safe, unmendable, unsafe } from "./protocols";

const scenario = useVsCode("editing", {
  files: {
    "pay.scr": unsafe,
    "login.scr": unmendable,
    "ping.scr": safe,
    "untidy.nuscr": "global protocol P(reliable role A,reliable role B){m()from A to B;}",
  },
});

scenario("the light bulb inserts a crash branch", async (code) => {
  await code.open("pay.scr");
  await code.seesErrors();
  await code.token("charge").click();
  await code.page
    .locator(".lightBulbWidget, .codicon-gutter-lightbulb-auto-fix")
    .filter({ visible: true })
    .first()
    .click();
  await code.page.locator(".action-widget .focused", { hasText: "Insert crash branch" }).waitFor();
  await code.screenshot("quick-fix");
  await code.page.keyboard.press("Enter");
  await code.shows(/} or {\n {4}crash from Shop to Bank;/);
  await code.seesNoErrors();
});

scenario("the light bulb says why there is no safe fix", async (code) => {
  await code.open("login.scr");
  await code.seesErrors();
  await code.token("quit").click();
  // While other extensions start, VS Code asks again, and drops the commands of the open list.
  await eventually(async () => {
    await code.quickFix("Explain why there is no safe fix");
    await code.notification("No safe fix: ").waitFor({ timeout: 5000 });
  });
  await code.screenshot("no-safe-fix");
});

scenario("hovering over a role shows its local protocol", async (code) => {
  await code.open("ping.scr");
  await code.token("Monitor").hover();
  await code.page.locator(".monaco-hover", { hasText: "crash from Server;" }).waitFor();
  await code.screenshot("hover");
});

scenario("renaming a role changes every use", async (code) => {
  await code.open("ping.scr");
  await code.token("Monitor").click();
  await code.run("Rename Symbol");
  await code.page.locator(".rename-box input").fill("Watcher");
  await code.page.keyboard.press("Enter");
  await code.shows(/^(?!.*Monitor)(.*Watcher){4}/s);
});

scenario("formatting lays a protocol out", async (code) => {
  await code.open("untidy.nuscr");
  await code.run("Format Document");
  await code.shows(/role A, reliable role B\) {\n {2}m\(\) from A to B;\n}/);
});

scenario("projections follow edits, and outlast broken text", async (code) => {
  await code.open("ping.scr");
  await code.run("Scribble: Show Projections");
  await code.shows(/local protocol Ping at Monitor.*pong\(\) from Server;/s, 1);
  await code.replaceText(safe.replace("pong", "alive"));
  await code.shows(/alive\(\) from Server;/, 1);
  await code.replaceText(safe.replace("choice at", "choice"));
  await code.shows(/^\/\/ Out of date.*alive\(\) from Server;/s, 1);
  await code.replaceText(safe);
  await code.shows(/^(?!.*Out of date).*pong\(\) from Server;/s, 1);
});

scenario("a code lens opens the projections of its protocol", async (code) => {
  await code.open("ping.scr");
  await code.page.locator(".codelens-decoration a", { hasText: /projections/i }).click();
  await code.editor(1).locator(".tab", { hasText: "Ping (projections)" }).waitFor();
  await code.shows(/local protocol Ping at Server/, 1);
});

scenario("fix all mends the file, and then has nothing to do", async (code) => {
  await code.open("pay.scr");
  await code.seesErrors();
  await code.run("Scribble: Fix All");
  await code.shows(/crash from Shop to Bank;/);
  await code.seesNoErrors();
  await code.run("Scribble: Fix All");
  await code.notification("no safe fix").waitFor();
});

scenario("fix all says that a syntax error stops it", async (code) => {
  await code.open("pay.scr");
  await code.replaceText(`${unsafe}type T`);
  await code.run("Scribble: Fix All");
  await code.notification("syntax error").waitFor();
});

scenario("explain opens the page of the diagnostic at the cursor", async (code) => {
  await code.open("pay.scr");
  await code.seesErrors();
  await code.token("charge").click();
  await code.run("Scribble: Explain Diagnostic");
  await code.webview.getByText("missing-crash-branch").first().waitFor();
  await code.screenshot("explain");
});

scenario("explain offers every code away from a diagnostic", async (code) => {
  await code.open("ping.scr");
  await code.run("Scribble: Explain Diagnostic");
  await code.page.getByPlaceholder("Diagnostic to explain").waitFor();
  await code.pick("unmergeable");
  await code.webview.getByText("unmergeable").first().waitFor();
});

for (const [theme, kind] of [
  ["Default Dark Modern", "vs-dark"],
  ["Default Light Modern", "vs"],
] as const) {
  scenario(`crashes stand out by more than colour in ${theme}`, async (code) => {
    const style = (text: string): Promise<string> =>
      code
        .token(text)
        .evaluate(
          (token) => `${getComputedStyle(token).fontStyle} ${getComputedStyle(token).fontWeight}`,
        );
    code.writeSettings({ "workbench.colorTheme": theme });
    await code.page.locator(`.monaco-workbench.${kind}`).waitFor();
    await code.open("ping.scr");
    await code.run("Scribble: Show Projections");
    await code.shows(/local protocol/, 1);
    await eventually(async () => {
      assert.equal(await style("Server"), "italic 400");
      assert.equal(await style("Monitor"), "normal 400");
      assert.equal(await style("crash"), "normal 700");
    });
    await code.screenshot(`theme-${kind}`);
  });
}
