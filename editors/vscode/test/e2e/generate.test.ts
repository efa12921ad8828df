import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import path from "node:path";
import { button, drawn, openFromLens, sizeMenu } from "./harness/panel";
import { useVsCode } from "./harness/session";
import { eventually, type Workbench } from "./harness/workbench";
import { family, safe, unsafe } from "./protocols";

const scenario = useVsCode("generate", {
  files: { "ping.scr": safe, "pay.scr": unsafe, "pool.scr": family, "app/notes.txt": "" },
});

async function generateIntoApp(code: Workbench, size?: string, language = "Scala"): Promise<void> {
  await code.run(`Scribble: Generate ${language}…`);
  if (size) await code.pick(size);
  const hasText = `Folder for the ${language}`;
  const dialog = code.page.locator(".quick-input-widget", { hasText });
  const input = dialog.locator(".quick-input-box input");
  // The dialog drops what is typed or clicked while it reads a folder, so each step is confirmed.
  await dialog.getByText("app", { exact: true }).waitFor();
  await eventually(async () => {
    if (!(await input.inputValue()).endsWith("/app/")) {
      await dialog.getByText("app", { exact: true }).click({ timeout: 2000 });
    }
    assert.match(await input.inputValue(), /\/app\/$/);
  });
  await code.acceptDialog(dialog, "Generate");
}

scenario("generates into the chosen folder, and keeps the edits", async (code) => {
  const source = (name: string): string => path.join(code.folder, "app/src/main/scala/ping", name);
  await code.open("ping.scr");
  await generateIntoApp(code);
  const message = code.notification("Generated Ping in app");
  await message.waitFor();
  const entries = readdirSync(path.join(code.folder, "app"), { recursive: true, encoding: "utf8" });
  const written = entries.filter((name) => /\.(scala|xml)$/.test(name));
  await message.getByText(`wrote ${written.length} files.`).waitFor();
  await code.screenshot("generated");

  writeFileSync(source("Server.scala"), "mine");
  await code.replaceText(safe.replace("pong", "unsaved"));
  await code.shows(/unsaved/);
  await generateIntoApp(code);
  await code.notification("of yours").waitFor();
  assert.equal(readFileSync(source("Server.scala"), "utf8"), "mine");
  assert.match(readFileSync(source("Protocol.scala"), "utf8"), /class Unsaved/);

  await code.replaceText(safe.replace("Ping", "Probe"));
  await code.shows(/Probe/);
  await generateIntoApp(code);
  await code
    .notification("Generated Probe in app")
    .filter({ hasText: /pom\.xml.* no longer fit/ })
    .waitFor();
  await code.screenshot("outdated");

  await generateIntoApp(code, undefined, "Rust");
  await code.notification("Generated Probe in app: wrote 28 files.").waitFor();
  assert.match(readFileSync(path.join(code.folder, "app/Cargo.toml"), "utf8"), /name = "probe"/);
});

scenario("refuses a protocol with errors", async (code) => {
  await code.open("pay.scr");
  await code.seesErrors();
  await code.run("Scribble: Generate Scala…");
  await code.notification("The file has errors.").waitFor();
});

scenario("generates the size that is picked, or that the panel shows", async (code) => {
  const has = (name: string): boolean =>
    existsSync(path.join(code.folder, "app/src/main/scala/pool", name));
  await code.open("pool.scr");
  await generateIntoApp(code, "N = 3");
  await code.notification("Generated Pool with N = 3 in app").waitFor();
  assert.deepEqual([has("W3.scala"), has("W4.scala")], [true, false]);

  await openFromLens(code, "pool.scr", "Diagram");
  await sizeMenu(code).selectOption("N = 4");
  await drawn(code, "W[4]").first().waitFor();
  await generateIntoApp(code);
  await code.notification("Generated Pool with N = 4 in app").waitFor();
  assert.ok(has("W4.scala"));
});

scenario("asks for the size while the panel is pinned on another file", async (code) => {
  await openFromLens(code, "pool.scr", "Diagram");
  await sizeMenu(code).selectOption("N = 4");
  await drawn(code, "W[4]").first().waitFor();
  await code.token("job").click();
  await code.open("ping.scr");
  await drawn(code, "pong()").waitFor();
  await button(code, "Pin").click();
  await code.token("pong").click();
  await code.open("pool.scr");
  await generateIntoApp(code, "N = 2");
  await code.notification("Generated Pool with N = 2 in app").waitFor();
});
