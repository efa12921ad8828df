import { execFileSync } from "node:child_process";
import path from "node:path";

const repository = path.resolve(__dirname, "../../..");
const target = "wasm32-unknown-unknown";

/** Builds the server as WebAssembly, unless MPST_WASM names one that is built, and gives its path. */
export function wasmServer(): string {
  if (process.env.MPST_WASM) return path.resolve(process.env.MPST_WASM);
  const output = path.join(repository, "target", "wasm");
  const build = [
    "build",
    "--locked",
    "--profile",
    "web",
    "--target",
    target,
    "--target-dir",
    output,
  ];
  // The stack is as large as the native server's.
  const stack = `target.${target}.rustflags=["-Clink-arg=-zstack-size=8388608"]`;
  execFileSync("cargo", [...build, "--config", stack], { cwd: repository, stdio: "inherit" });
  return path.join(output, target, "web", "mpst-lsp.wasm");
}
