import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { native, repository, webAssembly } from "../scripts/servers";

async function assertAlike(folder: string): Promise<void> {
  const names = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((name) =>
    /\.(nu)?scr$/.test(name),
  );
  assert.notEqual(names.length, 0);
  const [inProcess, program] = [await webAssembly(), await native()];
  try {
    for (const name of names) {
      const text = readFileSync(path.join(folder, name), "utf8");
      const [expected, found] = await Promise.all([program.check(text), inProcess.check(text)]);
      assert.deepEqual(found, expected, name);
    }
  } finally {
    program.stop();
  }
}

for (const folder of ["examples", "tests/cases"]) {
  test(`both servers give the same diagnostics for ${folder}`, () =>
    assertAlike(path.join(repository, folder)));
}

const corpus = process.env.MPST_CORPUS;
test(
  "both servers give the same diagnostics for the corpus",
  { skip: !corpus && "MPST_CORPUS is not set" },
  () => assertAlike(corpus ?? ""),
);
