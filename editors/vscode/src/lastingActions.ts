import * as vscode from "vscode";

type Action = vscode.CodeAction | vscode.Command;

/** Far more than one list holds. */
const maxCommands = 200;

/**
 * VS Code forgets the arguments of the commands in an open light bulb when it asks for actions
 * again, as it does when diagnostics arrive or any extension starts. A click then fails with
 * "Actual command not found". So each such command is replaced by one that needs no arguments.
 */
export class LastingActions implements vscode.Disposable {
  private readonly registrations: vscode.Disposable[] = [];
  private count = 0;

  keep(action: Action): Action {
    if (!(action instanceof vscode.CodeAction)) return this.withoutArguments(action);
    action.command &&= this.withoutArguments(action.command);
    return action;
  }

  dispose(): void {
    vscode.Disposable.from(...this.registrations.splice(0)).dispose();
  }

  private withoutArguments({ title, command, arguments: args }: vscode.Command): vscode.Command {
    const id = `_scribble.action.${this.count++}`;
    const run = (): unknown =>
      vscode.commands.executeCommand(command, ...((args ?? []) as unknown[]));
    this.registrations.push(vscode.commands.registerCommand(id, run));
    if (this.registrations.length > maxCommands) this.registrations.shift()?.dispose();
    return { title, command: id };
  }
}
