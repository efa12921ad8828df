import assert from "node:assert/strict";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, test } from "node:test";
import { findServer, programName, type Environment } from "../../src/discovery";

const root = mkdtempSync(path.join(tmpdir(), "mpst-"));
after(() => {
  rmSync(root, { recursive: true });
});

function program(folder: string, mode = 0o755): string {
  const file = path.join(root, folder, programName);
  mkdirSync(path.dirname(file), { recursive: true });
  writeFileSync(file, "", { mode });
  return file;
}

const bundled = program("extension/server");
const onPath = program("bin");
const users = program("home/bin");
const workspaces = program("workspace/tools");

function find(changes: Partial<Environment>): string | undefined {
  return findServer({
    trusted: true,
    workspaceFolder: path.join(root, "workspace"),
    extensionFolder: path.join(root, "extension"),
    home: path.join(root, "home"),
    searchPath: [root, path.dirname(onPath)].join(path.delimiter),
    ...changes,
  });
}

test("the setting comes first, then the bundled copy, then PATH", () => {
  assert.equal(find({ userSetting: users, workspaceSetting: workspaces }), workspaces);
  assert.equal(find({ userSetting: users }), users);
  assert.equal(find({ userSetting: users, workspaceSetting: "" }), bundled);
  assert.equal(find({}), bundled);
  assert.equal(find({ extensionFolder: root }), onPath);
});

test("the setting may be a name, under ~ or relative to the workspace", () => {
  assert.equal(find({ userSetting: programName }), onPath);
  assert.equal(find({ userSetting: `~/bin/${programName}` }), users);
  assert.equal(find({ userSetting: `tools/${programName}` }), workspaces);
});

test("a setting that names no program is an error, not a fallback", () => {
  for (const userSetting of ["missing", root, program("plain", 0o644)]) {
    assert.throws(() => find({ userSetting }), /not a program/);
  }
});

test("with no server anywhere, none is found", () => {
  assert.equal(find({ extensionFolder: root, searchPath: "" }), undefined);
});

test("an untrusted workspace cannot choose the program", () => {
  assert.equal(find({ trusted: false, workspaceSetting: workspaces }), bundled);
  assert.equal(find({ trusted: false, workspaceSetting: workspaces, userSetting: users }), users);
  assert.throws(() => find({ trusted: false, userSetting: `tools/${programName}` }), /not trusted/);
});

test("relative entries of PATH are skipped", () => {
  const searchPath = path.relative(".", path.dirname(workspaces));
  assert.equal(find({ extensionFolder: root, searchPath }), undefined);
});
