// Times an edit in both servers, side by side, and adds up what a visitor downloads.
import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { brotliCompressSync, gzipSync } from "node:zlib";
import { type Checker, dist, native, repository, webAssembly } from "./servers";

const rounds = 41;

function messages(count: number): string {
  const turn = "  ask() from A to B;\n  answer() from B to A;\n";
  return `global protocol P(reliable role A, reliable role B) {\n${turn.repeat(count / 2)}}\n`;
}

async function medianMs(checker: Checker, text: string): Promise<number> {
  const times = [];
  for (let round = 0; round < rounds; round++) {
    const start = performance.now();
    await checker.check(`${text}// ${round}\n`);
    times.push(performance.now() - start);
  }
  return times.sort((a, b) => a - b)[rounds >> 1] ?? NaN;
}

async function main(): Promise<void> {
  const example = (name: string): string =>
    readFileSync(path.join(repository, "examples", name), "utf8");
  const texts = {
    "checkout.scr": example("checkout.scr"),
    "commit-n.scr": example("commit-n.scr"),
    "1,000 messages": messages(1000),
    "10,000 messages": messages(10_000),
  };
  const [inProcess, program] = [await webAssembly(), await native()];
  for (const [name, text] of Object.entries(texts)) {
    const [own, base] = [await medianMs(inProcess, text), await medianMs(program, text)];
    console.log(
      `${name}: ${own.toFixed(1)} ms, native ${base.toFixed(1)} ms, ratio ${(own / base).toFixed(1)}`,
    );
  }
  program.stop();
  const files = readdirSync(dist).map((name) => readFileSync(path.join(dist, name)));
  for (const [name, compress] of Object.entries({ gzip: gzipSync, Brotli: brotliCompressSync })) {
    const bytes = files.reduce((sum, file) => sum + compress(file).length, 0);
    console.log(`all files with ${name}: ${(bytes / 1e6).toFixed(2)} MB`);
  }
}

void main();
