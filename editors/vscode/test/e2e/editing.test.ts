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
  await code.focusQuickFix("Explain why there is no safe fix");
  // New diagnostics make VS Code ask again, and forget the arguments of the open list's commands.
  const answers = (): number => code.timesLogged("Received response 'textDocument/codeAction");
  const before = answers();
  code.writeSettings({ "scribble.failureLabels": ["refused"] });
  await eventually(() => {
    assert.ok(answers() > before);
  });
  await code.page.keyboard.press("Enter");
  await code.notification("No safe fix: ").waitFor();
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

scenario("a snippet is offered once, and Tab goes through its fields", async (code) => {
  const { keyboard } = code.page;
  const suggestions = code.page.locator(".suggest-widget.visible .monaco-list-row");
  await code.run("Scribble: New File");
  await code.editor().locator('.monaco-editor.focused[data-uri^="untitled:"]').waitFor();
  await keyboard.type("glo");
  await suggestions.filter({ hasText: "global protocol" }).waitFor();
  await code.screenshot("snippet");
  await keyboard.press("Tab");
  for (const field of ["Order", "C"]) {
    await keyboard.type(field);
    await code.shows(new RegExp(`${field}[(,]`));
    await keyboard.press("Tab");
  }
  await keyboard.type("Shop");
  await keyboard.press("Tab");
  await code.shows(/^global protocol Order\(role C, reliable role Shop\) {\n\s*\n}$/);

  await keyboard.type("choi");
  await eventually(async () => {
    const labels = await suggestions.locator(".label-name").allTextContents();
    assert.deepEqual(labels.sort(), ["choice", "choice at"]);
  });

  // Where a role is declared, neither a snippet nor a word of the file is of any use.
  await keyboard.press("Escape");
  await code.replaceText("// Customer\nglobal protocol Order(role C");
  await code.shows(/role C$/);
  await keyboard.press("Control+Space");
  await code.page.locator(".suggest-widget", { hasText: "No suggestions." }).waitFor();
});

scenario("completion on a snippet's role offers all roles", async (code) => {
  const { keyboard } = code.page;
  const suggestions = code.page.locator(".suggest-widget.visible .monaco-list-row");
  await code.run("Scribble: New File");
  await code.editor().locator('.monaco-editor.focused[data-uri^="untitled:"]').waitFor();
  await code.replaceText("global protocol P(role Ann, role Bob, role Cy) {\n  \n}");
  await code.shows(/role Cy/);
  await keyboard.press("ArrowUp");
  await keyboard.press("End");
  await keyboard.type("choi");
  await suggestions.filter({ hasText: "choice at" }).click();
  await code.shows(/choice at Ann/);
  await keyboard.press("Control+Space");
  await eventually(async () => {
    const labels = await suggestions.locator(".label-name").allTextContents();
    assert.deepEqual(labels.sort(), ["Ann", "Bob", "Cy"]);
  });
  await code.screenshot("snippet-roles");
  await keyboard.press("Escape");
});

scenario("crash branches fold and unfold", async (code) => {
  await code.open("login.scr");
  await code.run("Scribble: Fold Crash Branches");
  await code.shows(/verdict\(\) from A to S;\n +} or {\n +}\n +} or {\n +cancel/);
  await code.screenshot("folded");
  await code.run("Scribble: Unfold Crash Branches");
  await code.shows(/crash from C to A;\n +failure/);
  await code.open("pay.scr");
  await code.run("Scribble: Fold Crash Branches");
  await code.notification("no crash branch to fold").waitFor();
});

scenario("commands act on the source while the panel has the focus", async (code) => {
  await code.open("pay.scr");
  await code.run("Scribble: Show Diagram");
  await code.webview.getByRole("tab", { name: "Diagram" }).waitFor();
  await code.editor(1).locator(".tab").click();
  await code.editor(1).and(code.page.locator(".active")).waitFor();
  await code.run("Scribble: Fix All");
  await code.shows(/crash from Shop to Bank;/);
});

scenario("the walkthrough leads from an empty file to a mended protocol", async (code) => {
  const take = async (step: string, button: string): Promise<void> => {
    const item = code.page.locator(`.getting-started-step[data-step-id$="#${step}"]`);
    await item.locator(".step-title").click();
    await item.getByRole("button", { name: button, exact: true }).click();
    await item.locator(".complete.codicon").waitFor({ state: "attached" });
  };
  await code.run("Scribble: Get Started");
  await take("file", "New Scribble File");
  await code.editor(1).locator('.monaco-editor[data-uri^="untitled:"]').waitFor();
  await take("write", "Write the Example");
  await code.shows(/^global protocol Order/, 1);
  const errors = code.editor(1).locator(".squiggly-error").first();
  await errors.waitFor({ state: "attached" });
  await code.screenshot("walkthrough-example");
  await take("error", "Show Diagram");
  await code.editor(2).locator(".tab", { hasText: "(protocol)" }).waitFor();
  await take("mend", "Fix All");
  await code.shows(/crash from Customer to Shop;/, 1);
  await errors.waitFor({ state: "detached" });
  await take("run", "Simulate");
  const panel = code.page
    .frameLocator('iframe.webview[src*="extensionId=mpst-lsp"]')
    .frameLocator("#active-frame");
  await panel.getByRole("button", { name: /^Crash/ }).waitFor();
  await code.screenshot("walkthrough-mended");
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
  await code.shows(/type T/);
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
