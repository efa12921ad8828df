import * as vscode from "vscode";
import type { Location } from "vscode-languageclient";

/** Selects a statement, in an editor that leaves the panel's column in sight. */
export async function reveal({ uri, range }: Location, panel?: vscode.ViewColumn): Promise<void> {
  const { start, end } = range;
  const target = vscode.Uri.parse(uri);
  const showing = vscode.window.visibleTextEditors.find(
    ({ document }) => document.uri.toString() === target.toString(),
  );
  const { One, Two } = vscode.ViewColumn;
  await vscode.window.showTextDocument(target, {
    viewColumn: showing?.viewColumn ?? (panel === One ? Two : One),
    selection: new vscode.Range(start.line, start.character, end.line, end.character),
  });
}
