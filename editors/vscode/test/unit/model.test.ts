import assert from "node:assert/strict";
import { test } from "node:test";
import type { Move, Questions, Step } from "../../src/panel/answers";
import type { Choice, View } from "../../src/panel/messages";
import { Model } from "../../src/panel/model";

const crash = (role: string): Step => ({ action: "crash", role });
const move = (step: Step): Move => ({ step, text: "", location: null });

/** A document whose roles can do nothing but crash. `null` stands for a protocol with errors. */
class Document {
  hasErrors = false;
  failure?: Error;
  private readonly model = new Model(this.questions());

  constructor(public protocols: Record<string, string[] | null>) {}

  async after(choice?: Choice): Promise<View> {
    if (choice) this.model.choose(choice);
    await this.model.refresh();
    return this.model.view;
  }

  async run(choice?: Choice): Promise<string[] | undefined> {
    return (await this.after(choice)).content?.simulation.run.map(({ step }) => step.role);
  }

  private questions(): Questions {
    return {
      protocols: () => {
        if (this.failure) return Promise.reject(this.failure);
        const protocols = Object.entries(this.protocols).map(([name, roles]) => ({ name, roles }));
        return Promise.resolve({ protocols, hasErrors: this.hasErrors });
      },
      diagram: (protocol) => Promise.resolve({ svg: protocol, places: [] }),
      part: (_, role) => Promise.resolve({ text: role, machine: { refusal: "" } }),
      simulate: (protocol, steps) => {
        const alive = new Set(this.protocols[protocol]);
        const end = steps.findIndex(({ role }) => !alive.delete(role));
        return Promise.resolve({
          run: steps.slice(0, end < 0 ? undefined : end).map(move),
          next: [...alive].map(crash).map(move),
          roles: [],
          queues: [],
          outcome: "running",
          fault: null,
          remainder: null,
        });
      },
    };
  }
}

test("the last content outlasts errors, a lost name and a lost server", async () => {
  const document = new Document({ P: ["A"], Q: ["A"] });
  const { content } = await document.after();
  document.hasErrors = true;
  for (const protocols of [{ P: null, Q: ["A"] }, { Q: ["A"] }] as Document["protocols"][]) {
    document.protocols = protocols;
    const view = await document.after();
    assert.deepEqual([view.content, view.note], [content, "Out of date. The source has errors."]);
  }
  document.failure = new Error("No server.");
  assert.equal((await document.after()).note, "Out of date. No server.");
});

test("one protocol's content never stands in for another's", async () => {
  const document = new Document({ P: ["A"], Q: null });
  document.hasErrors = true;
  assert.equal((await document.after()).note, undefined);
  const { content, note } = await document.after({ kind: "protocol", protocol: "Q" });
  assert.deepEqual([content, note], [undefined, "Nothing to show yet. The source has errors."]);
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
  const { content, note } = await document.after();
  assert.deepEqual([content, note], [undefined, "This file has no protocol to show."]);
});

test("steps that an edit rules out come back with the text", async () => {
  const document = new Document({ P: ["A", "B"] });
  await document.after();
  await document.after({ kind: "step", step: crash("A") });
  await document.after({ kind: "step", step: crash("B") });
  document.protocols = { P: ["A"] };
  assert.equal((await document.after()).content?.ruledOut, 1);
  document.protocols = { P: ["A", "B"] };
  assert.deepEqual(await document.run(), ["A", "B"]);
  assert.deepEqual(await document.run({ kind: "undo" }), ["A"]);
  assert.deepEqual(await document.run({ kind: "restart" }), []);
});

test("a step that is asked for twice is taken once", async () => {
  const document = new Document({ P: ["A", "B"] });
  await document.after();
  await document.after({ kind: "step", step: crash("A") });
  const { content } = await document.after({ kind: "step", step: crash("A") });
  assert.deepEqual([content?.simulation.run.length, content?.ruledOut], [1, 0]);
});
