import assert from "node:assert/strict";
import { test } from "node:test";
import type { Range } from "vscode-languageclient";
import type { Move, Problem, Step } from "../../src/requests";
import type { Questions } from "../../src/panel/questions";
import type { Choice, DocumentView, RunContent } from "../../src/panel/messages";
import { Model } from "../../src/panel/model";

const crash = (role: string): Step => ({ action: "crash", role });
const line = (line: number): Range => ({
  start: { line, character: 0 },
  end: { line, character: 9 },
});
const location = { uri: "file:///a.scr", range: line(0) };
const move = (step: Step): Move => ({ step, text: "", location });
const problemAt = (at: number, message = "no branch"): Problem => ({
  range: line(at),
  code: "missing-crash-branch",
  message,
  hasBadRun: true,
});
const badRunAt = (at: number, index = 0): Choice => ({
  kind: "badRun",
  id: { range: line(at), code: "missing-crash-branch", index },
});

/**
 * A document with a protocol on each line, whose roles can do nothing but crash. `null` stands for
 * a protocol with errors, which is drawn if they are among `problems`. Each of those has two bad
 * runs in the last protocol: the crash of `A`, and that of `B`.
 */
class Document {
  hasErrors = false;
  auxProtocols: string[] = [];
  problems: Problem[] = [];
  unsafeSystems: Problem[] = [];
  failure?: Error;
  private readonly model = new Model(this.questions());

  constructor(public protocols: Record<string, string[] | null>) {}

  async after(choice?: Choice): Promise<DocumentView> {
    await this.model.refresh(choice);
    return this.model.view;
  }

  async simulator(choice?: Choice): Promise<RunContent | undefined> {
    return (await this.after(choice)).panes.simulator.content;
  }

  async run(choice?: Choice): Promise<string[] | undefined> {
    return (await this.simulator(choice))?.simulation.run.map(({ step }) => step.role);
  }

  private questions(): Questions {
    return {
      protocols: () => {
        if (this.failure) return Promise.reject(this.failure);
        const { hasErrors, auxProtocols } = this;
        const protocols = Object.entries(this.protocols).map(([name, roles], index) => ({
          name,
          roles,
          range: line(index),
          ranges: [line(index)],
          hasErrors: roles === null,
        }));
        return Promise.resolve({ protocols, hasErrors, auxProtocols });
      },
      diagram: (protocol, hideCrashes) => {
        const svg = hideCrashes ? `plain ${protocol}` : protocol;
        const isDrawn = this.protocols[protocol] ?? this.problems.length > 0;
        return Promise.resolve(
          isDrawn ? { svg, places: [location], mermaid: null, errors: this.problems } : null,
        );
      },
      part: (_, text) =>
        Promise.resolve({ text, machine: { refusal: "" }, mermaid: null, source: "projection" }),
      simulate: (protocol, steps, badRun) => {
        const roles = badRun ? ["A", "B"] : this.protocols[protocol];
        if (!roles) return Promise.resolve(null);
        const alive = new Set(roles);
        const end = steps.findIndex(({ role }) => !alive.delete(role));
        return Promise.resolve({
          run: steps.slice(0, end < 0 ? undefined : end).map(move),
          next: [...alive].map(crash).map(move),
          roles: [],
          queues: [],
          outcome: "running",
          fault: null,
          remainder: null,
          canCrash: true,
        });
      },
      unsafeSystems: () => this.unsafeSystems,
      badRuns: ({ range }) => {
        const found = this.problems.find(
          (problem) => problem.range.start.line === range.start.line,
        );
        const protocol = Object.keys(this.protocols).at(-1) ?? "";
        if (!found) return Promise.resolve([]);
        const conclusion = found.message;
        return Promise.resolve(
          ["A", "B"].map((title) => ({ protocol, title, conclusion, steps: [crash(title)] })),
        );
      },
    };
  }
}

/** A document whose last protocol, `Q`, has an error on line 5. */
function withError(): Document {
  const document = new Document({ P: ["A"], Q: null });
  document.hasErrors = true;
  document.problems = [problemAt(5)];
  return document;
}

test("the last content outlasts errors, a lost name and a lost server", async () => {
  const document = new Document({ P: ["A"], Q: ["A"] });
  const { content } = (await document.after()).panes.projections;
  document.hasErrors = true;
  for (const protocols of [{ P: null, Q: ["A"] }, { Q: ["A"] }] as Document["protocols"][]) {
    document.protocols = protocols;
    const { projections } = (await document.after()).panes;
    assert.deepEqual(projections, { content, note: "Out of date. The source has errors." });
  }
  document.failure = new Error("No server.");
  assert.equal((await document.after()).panes.diagram.note, "Out of date. No server.");
});

test("what is out of date leads nowhere", async () => {
  const document = new Document({ P: ["A"] });
  await document.after();
  const fresh = await document.after({ kind: "step", step: crash("A") });
  assert.ok(JSON.stringify(fresh).includes(location.uri));
  document.protocols = { P: null };
  const stale = await document.after();
  assert.equal(stale.panes.simulator.content?.simulation.run.length, 1);
  assert.ok(!JSON.stringify(stale).includes(location.uri));
});

test("one protocol's content never stands in for another's", async () => {
  const document = new Document({ P: ["A"], Q: null });
  document.hasErrors = true;
  assert.equal((await document.after()).panes.diagram.note, undefined);
  const { panes } = await document.after({ kind: "protocol", protocol: "Q" });
  for (const pane of Object.values(panes)) {
    assert.deepEqual(pane, { note: "Nothing to show yet. The source has errors." });
  }
});

test("a protocol with errors is drawn, and they are listed", async () => {
  const { panes, problems } = await withError().after({ kind: "protocol", protocol: "Q" });
  assert.deepEqual([panes.diagram.note, problems], [undefined, [problemAt(5)]]);
  assert.deepEqual(panes.simulator, { note: "Nothing to show yet. The source has errors." });
});

test("an unsafe system is listed with the protocol that it is in", async () => {
  const document = new Document({ P: ["A"], Q: ["A"] });
  document.unsafeSystems = [problemAt(1)];
  assert.deepEqual((await document.after()).problems, []);
  const { problems } = await document.after({ kind: "protocol", protocol: "Q" });
  assert.deepEqual(problems, [problemAt(1)]);
});

test("a rename is followed, and a deletion moves on", async () => {
  const document = new Document({ P: ["A"], Q: ["A"] });
  await document.after({ kind: "protocol", protocol: "Q" });
  await document.after({ kind: "step", step: crash("A") });
  document.protocols = { P: ["A"], R: ["A"] };
  assert.deepEqual([await document.run(), (await document.after()).protocol], [["A"], "R"]);
  document.protocols = { P: ["A"] };
  assert.deepEqual([await document.run(), (await document.after()).protocol], [[], "P"]);
  document.protocols = {};
  const { diagram } = (await document.after()).panes;
  assert.deepEqual(diagram, { note: "This file has no protocol to show." });
});

test("a file of aux protocols is said to have those", async () => {
  const document = new Document({});
  document.auxProtocols = ["Retry"];
  assert.match((await document.after()).panes.diagram.note ?? "", /has only aux protocols/);
});

test("the cursor picks the protocol around it, and between protocols changes nothing", async () => {
  const document = new Document({ P: ["A"], Q: ["A"] });
  for (const line of [1, 7]) {
    const view = await document.after({ kind: "protocolAt", position: { line, character: 20 } });
    assert.equal(view.protocol, "Q");
  }
});

test("crash branches are hidden, and shown again", async () => {
  const document = new Document({ P: ["A"] });
  for (const svg of ["plain P", "P"]) {
    const { content } = (await document.after({ kind: "toggleCrashes" })).panes.diagram;
    assert.deepEqual(content?.diagram, { svg, places: [location], mermaid: null, errors: [] });
  }
});

test("steps that an edit rules out come back with the text", async () => {
  const document = new Document({ P: ["A", "B"] });
  await document.after();
  await document.after({ kind: "step", step: crash("A") });
  await document.after({ kind: "step", step: crash("B") });
  document.protocols = { P: ["A"] };
  assert.equal((await document.simulator())?.ruledOut, 1);
  document.protocols = { P: ["A", "B"] };
  assert.deepEqual(await document.run(), ["A", "B"]);
  assert.deepEqual(await document.run({ kind: "undo" }), ["A"]);
  assert.deepEqual(await document.run({ kind: "restart" }), []);
});

test("a run outlasts a visit to another protocol, and the rename of a role", async () => {
  const document = new Document({ P: ["A", "B"], Q: ["A"] });
  await document.after();
  await document.after({ kind: "step", step: crash("B") });
  assert.deepEqual(await document.run({ kind: "protocol", protocol: "Q" }), []);
  assert.deepEqual(await document.run({ kind: "protocol", protocol: "P" }), ["B"]);
  document.protocols = { P: null, Q: ["A"] };
  await document.after();
  document.protocols = { P: ["A", "Bank"], Q: ["A"] };
  assert.deepEqual(await document.run(), ["Bank"]);
  document.protocols = { P: ["Bank", "A"], Q: ["A"] };
  assert.deepEqual(await document.run(), ["Bank"]);
});

test("a step that is asked for twice is taken once", async () => {
  const document = new Document({ P: ["A", "B"] });
  await document.after();
  await document.after({ kind: "step", step: crash("A") });
  const content = await document.simulator({ kind: "step", step: crash("A") });
  assert.deepEqual([content?.simulation.run.length, content?.ruledOut], [1, 0]);
});

test("a bad run opens in its protocol, and its conclusion holds only at its end", async () => {
  const document = withError();
  assert.equal((await document.after(badRunAt(5))).protocol, "Q");
  assert.deepEqual(await document.run(), ["A"]);
  assert.equal((await document.simulator())?.badRun?.conclusion, "no branch");
  const { badRun } = (await document.simulator({ kind: "undo" })) ?? {};
  assert.deepEqual([badRun?.titles, badRun?.conclusion], [["A", "B"], undefined]);
  assert.deepEqual(await document.run(badRunAt(5, 1)), ["B"]);
  assert.equal(await document.simulator({ kind: "leaveBadRun" }), undefined);
});

test("a bad run keeps to its error through edits, and goes on in the mended protocol", async () => {
  const document = withError();
  await document.after(badRunAt(5));
  document.problems = [];
  assert.match((await document.after()).panes.simulator.note ?? "", /^Out of date/);
  document.problems = [problemAt(5, "another"), problemAt(6)];
  assert.equal((await document.simulator())?.badRun?.conclusion, "no branch");
  document.problems = [];
  document.protocols = { Q: ["A", "B"] };
  assert.deepEqual(
    [await document.run(), (await document.simulator())?.badRun],
    [["A"], undefined],
  );
});
