import { execFileSync } from "node:child_process";
import {
  appendFileSync,
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { after, before, test } from "node:test";
import { type Browser, chromium } from "playwright-core";
import { CodeServer } from "./codeServer";
import { Workbench } from "./workbench";

const quietSettings = {
  "workbench.startupEditor": "none",
  "workbench.colorTheme": "Default Light Modern",
  "workbench.tips.enabled": false,
  "editor.minimap.enabled": false,
  // A tooltip under a mouse at rest would take the next click.
  "workbench.hover.delay": 3_600_000,
  // A reopened file could otherwise be scrolled past its first code lens.
  "workbench.editor.restoreViewState": false,
  "editor.scrollBeyondLastLine": false,
  "files.autoSave": "off",
  "git.enabled": false,
  // Built-in extensions try to report home in spite of `--disable-telemetry`.
  "telemetry.telemetryLevel": "off",
  "security.workspace.trust.startupPrompt": "never",
  "scribble.trace.server": "verbose",
};

export interface Options {
  /** The workspace: the text of each file, by its path. */
  files: Record<string, string>;
  settings?: object;
  trusted?: boolean;
  /** Opens the workspace through a symbolic link. */
  linked?: boolean;
  /** Installs the package that has only the WebAssembly server. */
  universal?: boolean;
}

type Scenario = (title: string, run: (workbench: Workbench) => Promise<void>) => void;

/**
 * Starts one VS Code for a test file, and returns the function that declares its scenarios.
 * Each starts with no editor open. Logs and screenshots go to test-results/`name`.
 */
export function useVsCode(name: string, options: Options): Scenario {
  const results = path.resolve(__dirname, "../../../test-results", name);
  let session = new Session(results);
  let workbench: Workbench;

  before(async () => {
    rmSync(results, { recursive: true, force: true });
    mkdirSync(results, { recursive: true });
    try {
      workbench = await session.start(options);
    } catch (error) {
      console.warn("VS Code did not start; trying once more.", error);
      await session.stop();
      session = new Session(results);
      workbench = await session.start(options);
    }
  });
  after(() => session.stop());

  return (title, run) => {
    test(title, async () => {
      try {
        await workbench.reset();
        await run(workbench);
      } catch (error) {
        await workbench.screenshot(`failed-${title.replace(/\W+/g, "-")}`);
        throw error;
      }
    });
  };
}

/** One attempt at code-server and a browser, and all that has to be cleared away after it. */
class Session {
  private readonly home = mkdtempSync(path.join(tmpdir(), "mpst-"));
  private server?: CodeServer;
  private browser?: Browser;

  constructor(private readonly results: string) {}

  async start({
    files,
    settings,
    trusted = true,
    linked,
    universal = false,
  }: Options): Promise<Workbench> {
    const folder = path.join(this.home, "protocols");
    if (linked) symlinkSync(mkdtempSync(path.join(this.home, "real-")), folder);
    for (const [file, text] of Object.entries(files)) {
      mkdirSync(path.dirname(path.join(folder, file)), { recursive: true });
      writeFileSync(path.join(folder, file), text);
    }
    const log = path.join(this.results, "code-server.log");
    this.server = await CodeServer.start(
      this.home,
      log,
      { ...quietSettings, ...settings },
      trusted,
      universal,
    );
    this.browser = await chromium.launch({
      executablePath:
        process.env.MPST_CHROMIUM ??
        execFileSync("which", ["chromium"], { encoding: "utf8" }).trim(),
      args: [
        "--disable-background-networking",
        "--no-proxy-server",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
      ],
    });
    const page = await this.browser.newPage({ viewport: { width: 1400, height: 800 } });
    page.on("console", (message) => {
      appendFileSync(path.join(this.results, "browser.log"), `${message.text()}\n`);
    });

    const workbench = new Workbench(page, folder, this.results);
    try {
      await page.goto(`${this.server.url}?folder=${encodeURIComponent(folder)}`);
      await page.locator(".explorer-folders-view .monaco-list-row").first().waitFor();
    } catch (error) {
      await workbench.screenshot("failed-start");
      throw error;
    }
    return workbench;
  }

  async stop(): Promise<void> {
    await this.browser?.close();
    await this.server?.stop();
    const logs = path.join(this.home, "data/logs");
    if (existsSync(logs)) cpSync(logs, path.join(this.results, "logs"), { recursive: true });
    rmSync(this.home, { recursive: true, force: true, maxRetries: 5 });
  }
}
