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

/**
 * The walkthrough's buttons pass this, so that the file does not cover the next step. VS Code's own
 * `toSide` does not ensure that: the walkthrough can take the focus back before the file opens.
 */
type Place = "beside";

export async function newFile(place?: Place): Promise<void> {
  await showUntitled("", place);
}

/** Fills the empty file in sight, or else a new one, so that nothing of the user's is changed. */
export async function writeExample(place?: Place): Promise<void> {
  const document = documentInSight();
  if (document?.getText().trim() !== "") return showUntitled(example, place);
  const editor = await editorOf(document.uri);
  await editor.edit((edit) => {
    edit.replace(new vscode.Range(0, 0, document.lineCount, 0), example);
  });
}

export async function showUntitled(content: string, place?: Place): Promise<void> {
  const document = await vscode.workspace.openTextDocument({ language: "scribble", content });
  const viewColumn = place === "beside" ? vscode.ViewColumn.Beside : vscode.ViewColumn.Active;
  await vscode.window.showTextDocument(document, { viewColumn, preview: false });
}
