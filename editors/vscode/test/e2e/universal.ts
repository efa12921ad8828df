// The main scenarios with the universal package, which has no native server.
import { rmSync, writeFileSync } from "node:fs";
import path from "node:path";
import { useVsCode } from "./harness/session";
import { classic, greeting, importer, unsafe } from "./protocols";

/** `kind` is the extension host to run in. In a web worker, files have no `file:` URIs. */
export function mainScenarios(name: string, kind: "workspace" | "web"): void {
  const scenario = useVsCode(name, {
    universal: true,
    settings: { "remote.extensionKind": { "mpst-lsp.mpst-lsp": [kind] } },
    files: {
      "pay.scr": unsafe,
      "greet.scr": classic,
      "main.scr": importer("Far"),
      "lib/Far.scr": greeting,
      "../mpst.toml": 'import-path = ["protocols/lib"]\n',
    },
  });

  scenario("the light bulb inserts a crash branch, and the panel follows", async (code) => {
    await code.open("pay.scr");
    await code.seesErrors();
    await code.token("charge").click();
    await code.quickFix("Insert crash branch: stop");
    await code.shows(/crash from Shop to Bank;/);
    await code.seesNoErrors();
    await code.editor().locator(".codelens-decoration a", { hasText: "Diagram" }).click();
    await code.webview.locator("svg").getByText("crash", { exact: true }).first().waitFor();
    await code.screenshot("panel");
  });

  scenario("fix all mends the file, and generating says why it cannot", async (code) => {
    await code.open("pay.scr");
    await code.run("Scribble: Fix All");
    await code.shows(/crash from Shop to Bank;/);
    await code.run("Scribble: Generate Rust…");
    await code.notification("needs the native mpst-lsp").waitFor();
  });

  scenario("an import is found through mpst.toml, and followed on disk", async (code) => {
    const module = path.join(code.folder, "lib/Far.scr");
    await code.open("main.scr");
    await code.seesNoErrors();
    rmSync(module);
    await code.seesErrors();
    writeFileSync(module, greeting);
    await code.seesNoErrors();
    await code.token("Greet").click();
    await code.run("Go to Definition");
    await code
      .editor()
      .locator(`.monaco-editor[data-uri^="vscode-remote:"][data-uri$="${module}"]`)
      .waitFor();
  });

  scenario("a change of mpst.toml reaches the server", async (code) => {
    await code.open("greet.scr");
    await code.seesErrors();
    writeFileSync(path.join(code.folder, "../mpst.toml"), "assume-reliable = true\n");
    await code.seesNoErrors();
  });

  scenario("it runs in the host that was asked for", async (code) => {
    await code.run("Developer: Show Running Extensions");
    const row = code.page.locator(".runtime-extensions-editor .extension", { hasText: "Scribble" });
    await row
      .filter(kind === "web" ? { hasText: "web worker" } : { hasNotText: "web worker" })
      .waitFor();
  });
}
