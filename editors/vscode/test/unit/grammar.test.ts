import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { test } from "node:test";
import { createOnigScanner, createOnigString, loadWASM } from "vscode-oniguruma";
import { INITIAL, parseRawGrammar, Registry } from "vscode-textmate";

const grammarFile = path.resolve(__dirname, "../../language/scribble.tmLanguage.json");
const examples = path.resolve(__dirname, "../../../../examples");

const registry = new Registry({
  onigLib: loadWASM(readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm"))).then(
    () => ({ createOnigScanner, createOnigString }),
  ),
  loadGrammar: () =>
    Promise.resolve(parseRawGrammar(readFileSync(grammarFile, "utf8"), grammarFile)),
});

/** Each token's text, with its innermost scope. */
async function tokenize(source: string): Promise<{ text: string; scope: string }[]> {
  const grammar = await registry.loadGrammar("source.scribble");
  assert.ok(grammar);
  let state = INITIAL;
  return source.split("\n").flatMap((line) => {
    const { tokens, ruleStack } = grammar.tokenizeLine(line, state);
    state = ruleStack;
    return tokens.map(({ startIndex, endIndex, scopes }) => ({
      text: line.slice(startIndex, endIndex),
      scope: scopes.at(-1) ?? "",
    }));
  });
}

const label = "entity.name.function";
const role = "variable.parameter.role";
const index = "variable.other.index";
const type = "entity.name.type";

/** A source, and for some scopes all of the text that has them. */
const cases: [string, Record<string, string>][] = [
  ["get(k: Key, a.B) from A to B, C;", { [label]: "get", [role]: "A B C", [type]: "Key a.B" }],
  ["200 from É to B'; (Int) from B' to É;", { [label]: "200", [role]: "É B' B' É", [type]: "Int" }],
  ["crash from A to B; crashed() from A to B;", { "keyword.control": "crash", [label]: "crashed" }],
  [
    "data() from A; type from A; connect() to A; or() to A; done to A; to from A;",
    { [label]: "data type connect or done to", storage: "" },
  ],
  [
    "choice at A { rec X { continue X; } } or {}",
    { "keyword.control": "choice at rec continue or", "entity.name.label": "X X" },
  ],
  ["do a.P<m(Int), T>(A, B);", { [type]: "a.P Int T", [label]: "m", [role]: "A B" }],
  [
    "aux global protocol P<sig M>(\nreliable role A, safe role B) {}",
    { "storage.modifier": "aux reliable safe", [role]: "A B", [type]: "P M" },
  ],
  [
    "protocol passive(passive safe role A, reliable passive role passive) { passive() from A to B; }",
    {
      "storage.modifier": "passive safe reliable passive",
      [role]: "A passive A B",
      [type]: "passive",
      [label]: "passive",
    },
  ],
  ["protocol P(role A) {} global Q(role B) {}", { [type]: "P Q", [role]: "A B" }],
  [
    "local protocol P at A(role A, role B) { m() to B; n from B; }",
    { [role]: "A A B B B", [label]: "m n" },
  ],
  [
    "local protocol P_A(self A, role B) projects P {}",
    { [type]: "P_A P", "storage.type.role": "self role" },
  ],
  ["module a.B;\nimport c.D as E;", { "entity.name.namespace": "a.B c.D E" }],
  [
    'data <java> "a//b" from "c" as T; sig S;',
    { [type]: "T S", comment: "", "storage.type": "data sig" },
  ],
  [
    'm(x: int{x > (1)}, P@R) from A to B; @"do"',
    { "constant.numeric": "1", [role]: "R A B", "keyword.control": "" },
  ],
  ["rec X [n<A>: int = 0] { continue X [n + 1]; }", { "constant.numeric": "0 1" }],
  [
    "const N = 2..max; protocol P(role Boss as B, role W[1..N], role V(K)) {}",
    { storage: "const protocol role role role", [role]: "Boss B W V", "variable.other": "N N K" },
  ],
  [
    "foreach (i:1..N-1) { m() from W[i] to W[i+1], B; } foreach V[J:2,K] {}",
    { "keyword.control": "foreach foreach", [role]: "W W B V", [index]: "i N i i J K", [type]: "" },
  ],
  [
    "choice at A (i:1..N) { do Q(W[i] as X); }",
    { [role]: "A W X", [index]: "i N i", "keyword.other": "as", [label]: "" },
  ],
  ["A -> B, W[1]: m(T); B -> A: crash;", { [role]: "A B W B A", [label]: "m", [type]: "T" }],
  [
    "hi connect A to B; disconnect A and B; par {} and {}",
    { "keyword.other": "connect to disconnect and", "keyword.control": "par and", [label]: "hi" },
  ],
  [
    "timed global protocol P(role A) { m() to B within [0;1] using a and resetting (a); }",
    { "storage.modifier": "timed", "keyword.other": "to within using and resetting", [label]: "m" },
  ],
  [
    "nested protocol N(role A; new role W) {} A calls N(A); A initiates P(new B) {} handle (B) {}",
    { "keyword.control": "calls initiates handle", [role]: "A W A A A B B", [type]: "N N P" },
  ],
  [
    "interruptible { call m() returning T from A to B; } with { stop() by A; }",
    { "keyword.control": "interruptible with", "keyword.other": "call returning from to by" },
  ],
  ["m() to B'; @'do x'", { [role]: "B'", "keyword.control": "" }],
  [
    "foreach(x: T) to A; const() to A; par to A; call to A; handle(T) to A; within() to A; by to A;",
    { [label]: "foreach const par call handle within by", "keyword.control": "", storage: "" },
  ],
  [
    "rule never a or never() with crash from W[i]; rule data to B only after a.b; rule a leads to b;",
    {
      "keyword.control": "rule crash rule rule",
      "keyword.other": "never or with from to only after leads to",
      [label]: "a never data a.b a b",
      [role]: "W B",
    },
  ],
  [
    "rule a at most once; rule a\n at most N - 1 times; m(T) from A to B;",
    { "keyword.other": "at most once at most times from to", [index]: "N", [type]: "T" },
  ],
  [
    "if (a) and not count(b or count()) >= N or c from A {} else if not() {} else { m(T) to A; }",
    {
      "keyword.control": "if else if else",
      "keyword.other": "and not count or or from to",
      [label]: "a b count c not m",
      [index]: "N",
      [type]: "T",
    },
  ],
  [
    "rule() to A; rule from A; rule connect A to B; if (paid) from A; if to A; else() to A; rule -> if: m;",
    { [label]: "rule rule rule if if else m", "keyword.control": "", [type]: "paid" },
  ],
  [
    "retry N + 1 { select at Q (i:1..N) {} or timeout 5s {} or on stop(T) from A {} } else {}",
    {
      "keyword.control": "retry select at or timeout or on else",
      "constant.numeric": "1 1 5s",
      [label]: "stop",
      [role]: "Q A",
      [type]: "T",
    },
  ],
  [
    "rule late paid leads to timeout from B or timeout();",
    { "keyword.other": "late leads to timeout from or", [label]: "paid timeout" },
  ],
  [
    "retry() to A; select from A; timeout from A; on(T) to A; retry(n: Int{n > 0}) to A;",
    { [label]: "retry select timeout on retry", "keyword.control": "" },
  ],
  ["// a()\nb() /* c()\nd() /* */ e()", { [label]: "b e" }],
  ["(* a() (* b() *)\nc() *) d() (*# Pragma #*) e()", { [label]: "d e", [type]: "" }],
  ["(*) a() *) b()\nc()", { [label]: "c" }],
  ["m(Int (* T *)) from A (* B *) to C;", { [type]: "Int", [role]: "A C" }],
  ["m(Int from A to B;\nn() from A\no() to B;", { [label]: "m n o" }],
];

for (const [source, expected] of cases) {
  test(`highlights ${JSON.stringify(source)}`, async () => {
    const tokens = await tokenize(source);
    for (const [prefix, text] of Object.entries(expected)) {
      const found = tokens.filter(({ scope }) => scope.startsWith(prefix));
      assert.equal(found.map((token) => token.text).join(" "), text, prefix);
    }
  });
}

test("every word of the examples is highlighted", async () => {
  const files = readdirSync(examples, { recursive: true, encoding: "utf8" }).filter((file) =>
    file.endsWith(".scr"),
  );
  assert.notEqual(files.length, 0);
  for (const file of files) {
    const tokens = await tokenize(readFileSync(path.join(examples, file), "utf8"));
    const plain = tokens.filter(
      ({ text, scope }) => scope === "source.scribble" && /\w/.test(text),
    );
    assert.deepEqual(plain, [], file);
  }
});
