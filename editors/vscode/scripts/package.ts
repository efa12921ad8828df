// Builds mpst-lsp.vsix with this platform's server inside.
// `--server FILE`, or MPST_SERVER, supplies a server that is already built.
import { execFileSync } from "node:child_process";
import { chmodSync, copyFileSync, existsSync, mkdirSync, rmSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { createVSIX } from "@vscode/vsce";
import { programName } from "../src/discovery";
import "./build";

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
  const { values } = parseArgs({ options: { server: { type: "string" } } });
  const given = values.server ?? process.env.MPST_SERVER;
  // npm runs scripts in the package's folder, and keeps the caller's in INIT_CWD.
  const server = given ? path.resolve(process.env.INIT_CWD ?? ".", given) : buildServer();
  if (!existsSync(server)) throw new Error(`there is no server at ${server}`);

  const bundled = path.join(extension, "server", programName);
  rmSync(path.dirname(bundled), { recursive: true, force: true });
  mkdirSync(path.dirname(bundled));
  copyFileSync(server, bundled);
  chmodSync(bundled, 0o755);
  copyFileSync(path.join(repository, "LICENSE"), path.join(extension, "LICENSE"));

  await createVSIX({
    cwd: extension,
    packagePath: path.join(extension, "mpst-lsp.vsix"),
    target: target(),
    dependencies: false,
    allowMissingRepository: true,
  });
}

main().catch((error: unknown) => {
  console.error(`error: ${error instanceof Error ? error.message : String(error)}`);
  process.exitCode = 1;
});
