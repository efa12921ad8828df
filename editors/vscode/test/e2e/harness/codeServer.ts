import { type ChildProcess, execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { appendFileSync, mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";

const startTimeoutMs = 60_000;

/** VS Code served on the loopback address, with the packaged extension and a profile of its own. */
export class CodeServer {
  private constructor(
    private readonly child: ChildProcess,
    readonly url: string,
  ) {}

  static async start(
    home: string,
    log: string,
    settings: object,
    trusted: boolean,
    universal: boolean,
  ): Promise<CodeServer> {
    const installation = process.env.MPST_CODE_SERVER;
    if (!installation)
      throw new Error("Set MPST_CODE_SERVER to the folder that .ci/install-code-server prints.");
    const data = path.join(home, "data");
    mkdirSync(path.join(data, "User"), { recursive: true });
    writeFileSync(path.join(data, "User/settings.json"), JSON.stringify(settings));

    const vsix = path.resolve(__dirname, `../../../mpst-lsp${universal ? "-universal" : ""}.vsix`);
    const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, EXTENSIONS_GALLERY: "{}" };
    const entry = [
      path.join(installation, "node_modules/code-server/out/node/entry.js"),
      `--user-data-dir=${data}`,
    ];
    appendFileSync(
      log,
      execFileSync(process.execPath, [...entry, "--install-extension", vsix], {
        env,
        timeout: startTimeoutMs,
      }),
    );

    const flags = [
      "--bind-addr=127.0.0.1:0",
      "--auth=none",
      "--disable-telemetry",
      "--disable-update-check",
      "--disable-proxy",
      ...(trusted ? ["--disable-workspace-trust"] : []),
    ];
    // Its own process group lets `stop` end the extension host and the language server with it.
    const child = spawn(process.execPath, [...entry, ...flags], { env, detached: true });
    for (const signal of ["SIGINT", "SIGTERM"]) {
      process.once(signal, () => void endGroup(child).finally(() => process.exit(1)));
    }
    try {
      return new CodeServer(child, await listening(child, log));
    } catch (error) {
      await endGroup(child);
      throw error;
    }
  }

  stop(): Promise<void> {
    return endGroup(this.child);
  }
}

/** Copies the output to `log`, and gives the address that it announces. */
function listening(child: ChildProcess, log: string): Promise<string> {
  return new Promise((resolve, reject) => {
    const fail = (): void => {
      reject(new Error(`code-server did not start: see ${log}`));
    };
    setTimeout(fail, startTimeoutMs).unref();
    child.on("exit", fail).on("error", reject);
    let output = "";
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on("data", (chunk: Buffer) => {
        appendFileSync(log, chunk);
        output += chunk.toString();
        const url = /listening on (http:\/\/127\.0\.0\.1:\d+\/)/.exec(output)?.[1];
        if (url !== undefined) resolve(url);
      });
    }
  });
}

async function endGroup(child: ChildProcess): Promise<void> {
  if (child.pid === undefined || child.exitCode !== null || child.signalCode !== null) return;
  const exited = once(child, "exit");
  process.kill(-child.pid, "SIGKILL");
  await exited;
}
