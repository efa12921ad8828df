// Builds the playground into dist/, which works from any path of any host.
import { copyFileSync, cpSync, readdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { buildSync } from "esbuild";
import { wasmServer } from "../../vscode/scripts/wasm";
import type { Example } from "../src/examples";

const folder = path.resolve(__dirname, "..");
const dist = path.join(folder, "dist");

/** An example is described by the first sentence of its opening comment. */
function example(file: string): Example {
  const text = readFileSync(file, "utf8");
  const comment = /^(?:\/\/.*\r?\n)+/.exec(text)?.[0].replaceAll(/\s*\/\/\s*/g, " ");
  const summary = comment?.trim().split(/[.:](?:\s|$)/)[0];
  if (!summary) throw new Error(`${file} does not start with a comment`);
  return { name: path.basename(file), summary, text };
}

const shared = path.resolve(folder, "../../examples");
const examples = [
  path.join(folder, "src", "first.scr"),
  ...readdirSync(shared)
    .filter((name) => name.endsWith(".scr"))
    .map((name) => path.join(shared, name)),
];

rmSync(dist, { recursive: true, force: true });
cpSync(path.join(folder, "static"), dist, { recursive: true });
copyFileSync(path.join(folder, "../vscode/images/icon.svg"), path.join(dist, "icon.svg"));
copyFileSync(wasmServer(), path.join(dist, "mpst-lsp.wasm"));
buildSync({
  absWorkingDir: folder,
  entryPoints: [
    { in: "src/main.ts", out: "main" },
    { in: "src/styles/page.css", out: "main" },
    { in: "src/frame.ts", out: "frame" },
    { in: "src/styles/frame.css", out: "frame" },
    { in: "src/worker.ts", out: "worker" },
  ],
  outdir: dist,
  alias: { "vscode-languageclient": "vscode-languageserver-protocol" },
  define: { EXAMPLES: JSON.stringify(examples.map(example)) },
  bundle: true,
  minify: true,
  target: "es2022",
});
