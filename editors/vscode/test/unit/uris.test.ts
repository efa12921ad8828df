import assert from "node:assert/strict";
import { test } from "node:test";
import { FileUris } from "../../src/wasm/uris";

test("URIs go to the server as files and come back as they were, and text is left alone", () => {
  const uris = new FileUris();
  const message = (one: string, other: string): object => ({
    textDocument: { uri: one, text: "vscode-vfs://github/a file:///~0/a" },
    changes: { [other]: [{ newText: "file:///~0/b" }] },
    arguments: [one, "file:///own.scr", "untitled:/new"],
  });
  const outside = message("vscode-vfs://github/me/a.scr", "memfs:/b.scr");
  const inside = message("file:///~0/me/a.scr", "file:///~1/b.scr");
  assert.deepEqual(uris.toServer(outside), inside);
  assert.deepEqual(uris.fromServer(inside), outside);
});
