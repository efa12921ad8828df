// Bundles the extension into dist/, and the panel's page into dist/webview/.
import path from "node:path";
import { buildSync } from "esbuild";

const common = { absWorkingDir: path.resolve(__dirname, ".."), bundle: true, minify: true };

buildSync({
  ...common,
  entryPoints: ["src/desktop.ts"],
  outfile: "dist/extension.js",
  keepNames: true,
  platform: "node",
  target: "node20",
  external: ["vscode"],
});

buildSync({
  ...common,
  entryPoints: ["src/browser.ts"],
  outdir: "dist",
  keepNames: true,
  platform: "browser",
  format: "cjs",
  target: "es2022",
  external: ["vscode"],
});

buildSync({
  ...common,
  entryPoints: ["src/webview/main.ts", "src/webview/style.css"],
  outdir: "dist/webview",
  platform: "browser",
  target: "es2022",
});
