// What follows a file or a protocol that is renamed, saved, deleted or broken.
import assert from "node:assert/strict";
import { readFileSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { useVsCode } from "./harness/session";
import { eventually, type Workbench } from "./harness/workbench";
import { greeting, importer, safe, unsafe } from "./protocols";

const neighbour = "global protocol Hi(reliable role A, reliable role B) { hi() from A to B; }\n";
const untidy = "global protocol P(reliable role A,reliable role B){m()from A to B;}";

const scenario = useVsCode("files", {
  settings: { "editor.formatOnSave": true },
  files: {
    "old.scr": safe,
    "two.scr": safe + neighbour,
    "far.scr": importer("lib.Far"),
    "lib/Far.scr": greeting,
    "main.scr": importer("Near"),
    "Near.scr": greeting,
    "mpst.toml": 'exclude = ["vendored.scr"]\n',
    "vendored.scr": untidy,
    "ours.scr": untidy,
  },
});

async function hasOnlyTab(code: Workbench, title: string): Promise<void> {
  await eventually(async () => {
    assert.deepEqual(await code.editor(1).locator(".tab .label-name").allTextContents(), [title]);
  });
}

scenario("projections follow a renamed file", async (code) => {
  await code.open("old.scr");
  await code.run("Scribble: Show Projections");
  await code.shows(/pong\(\) from Server;/, 1);
  await code.rename("old.scr", "new.scr");
  await hasOnlyTab(code, "new (projections).scr");
  await code.editor().locator('.monaco-editor[data-uri$="/new.scr"]').waitFor();
  await code.replaceText(safe.replace("pong", "alive"));
  await code.shows(/^local protocol.*alive\(\) from Server;/s, 1);
});

scenario("projections follow an untitled file that is saved", async (code) => {
  await code.run("Scribble: Write an Example");
  await code.seesErrors();
  await code.replaceText(safe);
  await code.shows(/Ping/);
  await code.run("Scribble: Show Projections");
  await code.shows(/pong\(\) from Server;/, 1);
  await code.run("File: Save");
  const dialog = code.page.locator(".quick-input-widget", { hasText: "Save As" });
  await dialog.getByText("two.scr", { exact: true }).waitFor();
  await dialog.locator(".quick-input-box input").fill(path.join(code.folder, "saved.scr"));
  await code.acceptDialog(dialog, "OK");
  await hasOnlyTab(code, "saved (projections).scr");
  await code.editor().locator('.monaco-editor[data-uri$="/saved.scr"]').waitFor();
  await code.replaceText(safe.replace("pong", "alive"));
  await code.shows(/^local protocol.*alive\(\) from Server;/s, 1);
});

scenario("projections follow a renamed protocol, and ignore a broken neighbour", async (code) => {
  await code.open("two.scr");
  await code.page
    .locator(".codelens-decoration a", { hasText: /projections/i })
    .first()
    .click();
  await hasOnlyTab(code, "Ping (projections).scr");
  await code.shows(/^local protocol Ping at Monitor/, 1);
  const renamed = safe.replace("Ping", "Probe");
  await code.replaceText(renamed + neighbour);
  await hasOnlyTab(code, "Probe (projections).scr");
  await code.shows(/^local protocol Probe at Monitor/, 1);
  await code.replaceText(renamed.replace("pong", "alive") + unsafe);
  await code.shows(/^local protocol Probe.*alive\(\) from Server;/s, 1);
  await code.replaceText(renamed.replace("pong", "well") + neighbour.replace("to B", "to"));
  await code.shows(/^local protocol Probe.*well\(\) from Server;/s, 1);
});

scenario("an importer notices at once that a folder is renamed or deleted", async (code) => {
  const lib = path.join(code.folder, "lib");
  await code.open("far.scr");
  await eventually(() => {
    assert.ok(code.timesLogged('"pattern": "lib"') > 0, "the folder is watched");
  });
  assert.equal(await code.errors.count(), 0);
  renameSync(lib, `${lib}2`);
  await code.seesErrors();
  renameSync(`${lib}2`, lib);
  await code.seesNoErrors();
  rmSync(lib, { recursive: true });
  await code.seesErrors();
});

scenario("renaming a file updates its imports", async (code) => {
  await code.open("main.scr");
  await code.rename("Near.scr", "Close.scr");
  await code.page.locator(".monaco-dialog-box").getByRole("button", { name: "OK" }).click();
  await code.editor().locator(".tab", { hasText: "main.scr" }).click();
  await code.shows(/^import Close;.*do Close\.Greet/s);
  await code.seesNoErrors();
});

scenario("saving formats a file, unless mpst.toml excludes it", async (code) => {
  const saved = async (file: string): Promise<string> => {
    const onDisk = (): string => readFileSync(path.join(code.folder, file), "utf8");
    await code.replaceText(untidy.replace("m()", "edited()"));
    await code.shows(/edited/);
    await code.run("File: Save");
    await eventually(() => {
      assert.match(onDisk(), /edited/);
    });
    return onDisk();
  };
  await code.open("ours.scr");
  assert.match(await saved("ours.scr"), /\n {2}edited\(\) from A to B;\n/);
  await code.openWithoutLens("vendored.scr");
  assert.equal(await saved("vendored.scr"), untidy.replace("m()", "edited()"));
});
