// The commands behind the walkthrough, whose steps are in package.json and walkthrough/.
import * as vscode from "vscode";
import { documentInSight, editorOf } from "./sources";

const example = `global protocol Order(role Customer, reliable role Shop) {
  order(Item) from Customer to Shop;
  receipt(Total) from Shop to Customer;
}
`;

export async function openWalkthrough(extensionId: string): Promise<void> {
  await vscode.commands.executeCommand("workbench.action.openWalkthrough", `${extensionId}#start`);
}

export async function newFile(content = ""): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: "scribble", content });
  await vscode.window.showTextDocument(document);
}

/** Fills the empty file in sight, or else a new one, so that nothing of the user's is changed. */
export async function writeExample(): Promise<void> {
  const document = documentInSight();
  if (document?.getText().trim() !== "") return newFile(example);
  const editor = await editorOf(document.uri);
  await editor.edit((edit) => {
    edit.replace(new vscode.Range(0, 0, document.lineCount, 0), example);
  });
}
