// Builds mpst-lsp.vsix with this platform's server inside.
// `--server FILE`, or MPST_SERVER, supplies a server that is already built.
// `--universal` builds mpst-lsp-universal.vsix instead, which has the WebAssembly server.
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, rmSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { programName } from "../src/discovery";
import "./build";
import { wasmServer } from "./wasm";

const extension = path.resolve(__dirname, "..");
const repository = path.resolve(extension, "../..");

function buildServer(): string {
  const cargo = (...args: string[]): string =>
    execFileSync("cargo", args, {
      cwd: repository,
      encoding: "utf8",
      stdio: ["ignore", "pipe", "inherit"],
    });
  cargo("build", "--profile", "dist", "--locked");
  const metadata = JSON.parse(cargo("metadata", "--no-deps", "--format-version=1")) as {
    target_directory: string;
  };
  return path.join(metadata.target_directory, "dist", programName);
}

/** VS Code's name for this platform. */
function target(): string {
  const system = existsSync("/etc/alpine-release") ? "alpine" : process.platform;
  return `${system}-${process.arch === "arm" ? "armhf" : process.arch}`;
}

async function main(): Promise<void> {
  const options = { server: { type: "string" }, universal: { type: "boolean" } } as const;
  const { universal, server: given = process.env.MPST_SERVER } = parseArgs({ options }).values;
  // npm runs scripts in the package's folder, and keeps the caller's in INIT_CWD.
  const native = (): string =>
    given ? path.resolve(process.env.INIT_CWD ?? ".", given) : buildServer();
  const server = universal ? wasmServer() : native();
  if (!existsSync(server)) throw new Error(`there is no server at ${server}`);

  const bundled = path.join(extension, "server", universal ? "mpst-lsp.wasm" : programName);
  rmSync(path.dirname(bundled), { recursive: true, force: true });
  mkdirSync(path.dirname(bundled));
  copyFileSync(server, bundled);
  chmodSync(bundled, 0o755);
  copyFileSync(path.join(repository, "LICENSE"), path.join(extension, "LICENSE"));

  await createVSIX({
    cwd: extension,
    packagePath: path.join(extension, universal ? "mpst-lsp-universal.vsix" : "mpst-lsp.vsix"),
    target: universal ? undefined : target(),
    dependencies: false,
    allowMissingRepository: true,
  });
}

main().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
});
