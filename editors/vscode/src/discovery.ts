import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";

export const programName = process.platform === "win32" ? "mpst-lsp.exe" : "mpst-lsp";

/** Everything that decides which program is run. */
export interface Surroundings {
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

/** Finds the server from the setting, then the bundled copy, then `PATH`. Throws what to do if there is none. */
export function findServer(around: Surroundings): string {
  const setting = (
    (around.trusted ? around.workspaceSetting : undefined) ?? around.userSetting
  )?.trim();
  if (setting) {
    // Falling back here would run another program than the one that was asked for.
    const configured = candidatesFor(setting, around).find(isProgram);
    if (configured !== undefined) return configured;
    throw new Error(
      `scribble.server.path is "${setting}", which is not a program that can be run. Correct the setting, or clear it.`,
    );
  }

  const bundled = path.join(around.extensionFolder, "server", programName);
  const found = [bundled, ...onPath(programName, around)].find(isProgram);
  if (found !== undefined) return found;
  throw new Error(
    'mpst-lsp is neither in this extension nor on PATH. Run "cargo install --locked --path server" ' +
      "in its source folder and restart the server, or set scribble.server.path.",
  );
}

function candidatesFor(setting: string, around: Surroundings): string[] {
  const places = placesFor(setting, around);
  return process.platform === "win32" ? places.flatMap((file) => [file, `${file}.exe`]) : places;
}

function placesFor(setting: string, around: Surroundings): string[] {
  if (/^~[/\\]/.test(setting)) return [path.join(around.home, setting.slice(2))];
  if (path.isAbsolute(setting)) return [setting];
  if (path.basename(setting) === setting) return onPath(setting, around);
  // Even in the user's own settings, a relative path names a file that the workspace supplies.
  if (!around.trusted) {
    throw new Error(
      `scribble.server.path is "${setting}", which is relative to a workspace that is not trusted. Trust it, or use an absolute path.`,
    );
  }
  return around.workspaceFolder === undefined
    ? []
    : [path.resolve(around.workspaceFolder, setting)];
}

/** Relative entries of `PATH` are skipped, since they could lead into the workspace. */
function onPath(name: string, around: Surroundings): string[] {
  return around.searchPath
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
