// The entry point where there is Node, and so perhaps a native server.
import { homedir } from "node:os";
import * as vscode from "vscode";
import { LanguageClient, TransportKind } from "vscode-languageclient/node";
import { type Environment, findServer } from "./discovery";
import { activateWith } from "./extension";

export { deactivate } from "./extension";

export function activate(context: vscode.ExtensionContext): Promise<void> {
  return activateWith(context, (options) => {
    const command = findServer(environment(context.extensionPath));
    if (command === undefined) return undefined;
    options.outputChannel?.appendLine(`Starting ${command}`);
    return new LanguageClient(
      "scribble",
      "Scribble",
      { command, transport: TransportKind.stdio },
      options,
    );
  });
}

function environment(extensionFolder: string): Environment {
  const setting = vscode.workspace.getConfiguration("scribble").inspect("server.path");
  const text = (value: unknown): string | undefined =>
    typeof value === "string" ? value : undefined;
  return {
    userSetting: text(setting?.globalValue),
    workspaceSetting: text(setting?.workspaceValue),
    trusted: vscode.workspace.isTrusted,
    workspaceFolder: vscode.workspace.workspaceFolders?.[0]?.uri.fsPath,
    extensionFolder,
    home: homedir(),
    searchPath: process.env.PATH ?? "",
  };
}
