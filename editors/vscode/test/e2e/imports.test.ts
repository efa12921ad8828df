// Imports, in a workspace that is opened through a symbolic link.
import assert from "node:assert/strict";
import { renameSync, symlinkSync, writeFileSync } from "node:fs";
import path from "node:path";
import { useVsCode } from "./harness/session";
import { eventually, type Workbench } from "./harness/workbench";
import { greeting, importer } from "./protocols";

/** `Ask` is safe only where it is called, with a reliable `A`. */
const callee = `global protocol Ask(role A, role B) {
  question() from A to B;
}

global protocol Main(reliable role A, reliable role B) {
  do Ask(A, B);
}
`;

const scenario = useVsCode("imports", {
  linked: true,
  files: {
    "mpst.toml": 'import-path = ["../outside"]\n',
    "../outside/Remote.scr": greeting,
    "remote.scr": importer("Remote"),
    "Near.scr": greeting,
    "main.scr": importer("Near"),
    "lib/Far.scr": greeting,
    "far.scr": importer("lib.Far"),
    "linker.scr": importer("Link"),
    "callee.scr": callee,
  },
});

async function isWatched(code: Workbench, name: string): Promise<void> {
  await eventually(() => {
    assert.ok(code.timesLogged(`"pattern": "${name}"`) > 0, `${name} is watched`);
  });
}

scenario("a definition opens under the workspace's own path", async (code) => {
  await code.open("main.scr");
  await code.token("Greet").click();
  await code.run("Go to Definition");
  await code.editor().locator(`.monaco-editor[data-uri$="${code.folder}/Near.scr"]`).waitFor();
});

scenario("an import is completed, or added by the light bulb", async (code) => {
  await code.open("main.scr");
  await code.replaceText(importer("Near").replace("import Near;\n\n", ""));
  await code.seesErrors();
  await code.token("Near").click();
  await code.quickFix("Add `import Near;`");
  await code.shows(/^import Near;/);
  await code.seesNoErrors();

  await code.replaceText("import Rem");
  await code.shows(/^import Rem$/);
  await code.page.keyboard.press("Control+Space");
  await code.page.locator(".suggest-widget.visible .focused", { hasText: "Remote" }).waitFor();
  await code.page.keyboard.press("Tab");
  await code.shows(/^import Remote;?$/);
});

scenario("the light bulb marks a callee as aux", async (code) => {
  await code.open("callee.scr");
  await code.seesErrors();
  await code.token("question").click();
  await code.quickFix("Mark `Ask` as `aux`");
  await code.shows(/^aux global protocol Ask/);
  await code.seesNoErrors();
});

scenario("an importer follows a file outside the workspace", async (code) => {
  const remote = path.join(code.folder, "../outside/Remote.scr");
  await code.open("remote.scr");
  await isWatched(code, "Remote.scr");
  assert.equal(await code.errors.count(), 0);
  writeFileSync(remote, "");
  await code.seesErrors();
  writeFileSync(remote, greeting);
  await code.seesNoErrors();
});

scenario("an importer follows a link that is made, and then retargeted", async (code) => {
  const pointAt = (target: string): void => {
    symlinkSync(target, path.join(code.folder, "next"));
    renameSync(path.join(code.folder, "next"), path.join(code.folder, "Link.scr"));
  };
  await code.open("linker.scr");
  await code.seesErrors();
  pointAt("Near.scr");
  await code.seesNoErrors();
  pointAt("callee.scr");
  await code.seesErrors();
});

scenario("renaming a folder updates its imports", async (code) => {
  await code.open("far.scr");
  await code.rename("lib", "parts");
  await code.page.locator(".monaco-dialog-box").getByRole("button", { name: "OK" }).click();
  await code.shows(/^import parts\.Far;.*do parts\.Far\.Greet/s);
  await code.seesNoErrors();
});

scenario("an edit that breaks a closed importer shows in Problems", async (code) => {
  await code.openWithoutLens("Near.scr");
  await code.replaceText(greeting.replace("Greet", "Welcome"));
  await code.run("View: Focus Problems (Errors, Warnings, Infos)");
  await code.page.locator(".markers-panel").getByText("main.scr", { exact: true }).waitFor();
  await code.screenshot("closed-importer");
});
