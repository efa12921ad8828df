// Bundles the extension into dist/.
import path from "node:path";
import { buildSync } from "esbuild";

buildSync({
  absWorkingDir: path.resolve(__dirname, ".."),
  entryPoints: ["src/extension.ts"],
  outdir: "dist",
  bundle: true,
  minify: true,
  keepNames: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});
