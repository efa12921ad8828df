import assert from "node:assert/strict";
import { test } from "node:test";
import { generatedMessage } from "../../src/generatedMessage";

const uris = (...names: string[]): string[] => names.map((name) => `file:///app/${name}.scala`);

test("the message names the folder", () => {
  assert.equal(
    generatedMessage("P", "app", {
      folder: "file:///app",
      written: uris("Protocol"),
      kept: [],
      outdated: [],
      reasons: [],
      maybeOutdated: [],
    }),
    "Generated P in app: wrote 1 file.",
  );
});

test("the message names the kept files that no longer fit, and only those", () => {
  const answer = {
    folder: "file:///app",
    written: [],
    kept: uris("A", "B", "%C3%89"),
    outdated: uris("A", "%C3%89"),
    reasons: ["its part has changed", "its role is gone"],
    maybeOutdated: uris("B"),
  };
  assert.equal(
    generatedMessage("P", "app", answer),
    "Generated P in app: wrote 0 files, and kept 3 of yours. " +
      "A.scala (its part has changed) and É.scala (its role is gone) no longer fit. " +
      "To see fresh files, generate into another folder. " +
      "Once a file fits, delete the .outdated file beside it, if it has one. " +
      "B.scala was written for an earlier version, and has been edited since: " +
      "if it fits now, delete B.scala.outdated.",
  );
});
