import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";

export const programName = process.platform === "win32" ? "mpst-lsp.exe" : "mpst-lsp";

/** Everything that decides which program is run. */
export interface Environment {
  /** `scribble.server.path` in the user's own settings. */
  userSetting?: string;
  /** The same in the workspace's settings. */
  workspaceSetting?: string;
  trusted: boolean;
  workspaceFolder?: string;
  extensionFolder: string;
  home: string;
  /** The value of `PATH`. */
  searchPath: string;
}

/** Finds the server from the setting, then the bundled copy, then `PATH`. Throws if the setting is wrong. */
export function findServer(environment: Environment): string | undefined {
  const setting = (
    (environment.trusted ? environment.workspaceSetting : undefined) ?? environment.userSetting
  )?.trim();
  if (setting) {
    // Falling back here would run another program than the one that was asked for.
    const configured = candidatesFor(setting, environment).find(isProgram);
    if (configured !== undefined) return configured;
    throw new Error(
      `scribble.server.path is "${setting}", which is not a program that can be run. Correct the setting, or clear it.`,
    );
  }

  const bundled = path.join(environment.extensionFolder, "server", programName);
  return [bundled, ...onPath(programName, environment)].find(isProgram);
}

function candidatesFor(setting: string, environment: Environment): string[] {
  const places = placesFor(setting, environment);
  return process.platform === "win32" ? places.flatMap((file) => [file, `${file}.exe`]) : places;
}

function placesFor(setting: string, environment: Environment): string[] {
  if (/^~[/\\]/.test(setting)) return [path.join(environment.home, setting.slice(2))];
  if (path.isAbsolute(setting)) return [setting];
  if (path.basename(setting) === setting) return onPath(setting, environment);
  // Even in the user's own settings, a relative path names a file that the workspace supplies.
  if (!environment.trusted) {
    throw new Error(
      `scribble.server.path is "${setting}", which is relative to a workspace that is not trusted. Trust it, or use an absolute path.`,
    );
  }
  return environment.workspaceFolder === undefined
    ? []
    : [path.resolve(environment.workspaceFolder, setting)];
}

/** Relative entries of `PATH` are skipped, since they could lead into the workspace. */
function onPath(name: string, environment: Environment): string[] {
  return environment.searchPath
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, name));
}

function isProgram(file: string): boolean {
  try {
    accessSync(file, constants.X_OK);
    return statSync(file).isFile();
  } catch {
    return false;
  }
}
