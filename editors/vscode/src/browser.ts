// The entry point in a web worker, as on vscode.dev, where no program can be run.
import type * as vscode from "vscode";
import { activateWith } from "./extension";

export { deactivate } from "./extension";

export function activate(context: vscode.ExtensionContext): Promise<void> {
  return activateWith(context, () => undefined);
}
