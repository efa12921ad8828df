import assert from "node:assert/strict";
import { test } from "node:test";
import { ProjectionText } from "../../src/projectionText";

const locals = (name: string, label = "m"): string =>
  ["A", "B"].map((role) => `local protocol ${name} at ${role}() {\n  ${label}();\n}\n`).join("\n");
const passes = (name: string): { name: string; roles: string[] } => ({ name, roles: ["A", "B"] });
const fails = (name: string): { name: string; roles: null } => ({ name, roles: null });
const nothing = { text: "", hasErrors: true };

test("broken text keeps the last good projections, under one note", () => {
  const view = new ProjectionText();
  assert.equal(view.after({ text: locals("P"), hasErrors: false }, [passes("P")]), locals("P"));
  for (const listed of [[fails("P")], [], [fails("P")]]) {
    const [note, ...rest] = view.after(nothing, listed).split("\n\n");
    assert.match(note ?? "", /^\/\/ Out of date[^\n]*$/);
    assert.equal(rest.join("\n\n"), locals("P"));
  }
});

test("a protocol follows its edits while its neighbour is broken", () => {
  const view = new ProjectionText();
  const both = `${locals("P")}\n${locals("Q")}`;
  view.after({ text: both, hasErrors: false }, [passes("P"), passes("Q")]);
  assert.equal(
    view.after({ text: locals("P", "edited"), hasErrors: true }, [passes("P"), fails("Q")]),
    `${locals("P", "edited")}\n// Out of date. Errors in the source keep Q from being projected.\n\n${locals("Q")}`,
  );
});

test("the view of one protocol says nothing of a broken neighbour", () => {
  const answer = { text: locals("P"), hasErrors: true };
  assert.equal(new ProjectionText("P").after(answer, [passes("P"), fails("Q")]), locals("P"));
});

test("a protocol that was never good says what it waits for", () => {
  assert.match(new ProjectionText().after(nothing, [fails("P")]), /P appears here once/);
});

test("a view follows a rename, also through a moment without a name", () => {
  const view = new ProjectionText("P");
  for (const names of [["P", "Q"], ["Q"], ["R", "Q"], ["Q", "Re"]]) view.followRename(names);
  assert.equal(view.protocol, "Re");
});

test("a view does not take a neighbour for its deleted protocol", () => {
  const view = new ProjectionText("P");
  for (const names of [["P", "Q"], ["Q"], ["Q2"]]) view.followRename(names);
  assert.match(
    view.after({ text: "", hasErrors: false }, [passes("Q2")]),
    /no global protocol P\./,
  );
});

test("an empty file says why there is nothing to see", () => {
  const text = new ProjectionText().after({ text: "", hasErrors: false }, []);
  assert.match(text, /no global protocol to project/);
});

test("a reason of several lines stays in its comment", () => {
  assert.equal(new ProjectionText().outOfDate("one\ntwo"), "// one two\n\n");
});
