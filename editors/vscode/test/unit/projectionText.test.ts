import assert from "node:assert/strict";
import { test } from "node:test";
import { ProjectionText } from "../../src/projectionText";

test("broken text keeps the last good projections, under one note", () => {
  const view = new ProjectionText();
  assert.equal(view.after({ text: "good", hasErrors: false }), "good");
  view.after({ text: "", hasErrors: true });
  assert.match(view.after({ text: "part", hasErrors: true }), /^\/\/ Out of date.*\n\ngood$/);
  assert.equal(view.after({ text: "new", hasErrors: false }), "new");
});

test("a file that was never good shows the protocols that pass", () => {
  const view = new ProjectionText();
  assert.match(view.after({ text: "", hasErrors: true }), /once they are mended/);
  assert.match(view.after({ text: "part", hasErrors: true }), /left out\.\n\npart$/);
});

test("an empty file says why there is nothing to see", () => {
  assert.match(new ProjectionText().after({ text: "", hasErrors: false }), /no global protocol/);
});

test("a reason of several lines stays in its comment", () => {
  assert.equal(new ProjectionText().outOfDate("one\ntwo"), "// one two\n\n");
});
