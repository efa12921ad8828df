import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { useVsCode } from "./harness/session";
import { eventually } from "./harness/workbench";
import { classic, unsafe } from "./protocols";

const packagedServer = path.resolve(__dirname, "../../server/mpst-lsp");

const scenario = useVsCode("server", {
  files: { "pay.scr": unsafe, "greet.scr": classic, ".vscode/settings.json": "{}" },
});

scenario("a setting reaches the running server", async (code) => {
  await code.open("greet.scr");
  await code.seesErrors();
  code.writeSettings({ "scribble.assumeReliable": true });
  await code.seesNoErrors();
});

scenario("a wrong server path is reported, and can be taken back", async (code) => {
  await code.open("pay.scr");
  await code.seesErrors();
  code.writeSettings({ "scribble.server.path": "tools/missing" });
  await code.notification('"tools/missing", which is not a program').waitFor();
  await code.seesNoErrors();
  code.writeSettings({});
  await code.seesErrors();
});

scenario("restart replaces the server's process", async (code) => {
  const wrapper = path.join(code.folder, "wrapper");
  writeFileSync(wrapper, `#!/bin/sh\necho $$ >> "$0.pids"\nexec "${packagedServer}" "$@"\n`, {
    mode: 0o755,
  });
  const started = (): number[] =>
    readFileSync(`${wrapper}.pids`, "utf8").trim().split("\n").map(Number);
  await code.open("pay.scr");
  code.writeSettings({ "scribble.server.path": "./wrapper" });
  await eventually(() => {
    assert.equal(started().length, 1);
  });

  await code.run("Scribble: Restart Server");
  await eventually(() => {
    const [first, second] = started();
    assert.ok(first && second);
    assert.throws(() => process.kill(first, 0), { code: "ESRCH" });
  });
  await code.seesErrors();
  await code.run("Scribble: Fix All");
  await code.shows(/crash from Shop to Bank;/);
});
