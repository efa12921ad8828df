import * as vscode from "vscode";
import { FileChangeType, type FileEvent } from "vscode-languageclient";

const glob = "**/{*.[sS][cC][rR],*.[nN][uU][sS][cC][rR],*.toml,.gitignore}";
const mayMatter = /\.(scr|nuscr|toml|gitignore)$/i;
/** A file of this size is over the server's limit, so there is no need to pass on more of it. */
const tooLarge = (16 << 20) + 1;
const delayMs = 100;

/** Copies the files that a check may need into the WebAssembly server, which can read none. */
export class Mirror implements vscode.Disposable {
  /** The URIs of the files that the server has. */
  private copied?: Set<string>;
  private readonly stale = new Set<string>();
  private readonly subscriptions: vscode.Disposable;
  private timer?: ReturnType<typeof setTimeout>;
  private updates = Promise.resolve();

  constructor(private readonly notify: (method: string, params: object) => void) {
    const watcher = vscode.workspace.createFileSystemWatcher("**");
    const note = (uri?: vscode.Uri): void => {
      if (uri && mayMatter.test(uri.path)) this.stale.add(uri.toString());
      this.timer ??= setTimeout(() => void this.update(), delayMs);
    };
    const noteIfRelevant = (uri: vscode.Uri): void => {
      if (mayMatter.test(uri.path)) note(uri);
    };
    this.subscriptions = vscode.Disposable.from(
      watcher,
      // What comes or goes may be a folder, whose files have no events of their own.
      watcher.onDidCreate(note),
      watcher.onDidDelete(note),
      watcher.onDidChange(noteIfRelevant),
      vscode.workspace.onDidSaveTextDocument(({ uri }) => {
        noteIfRelevant(uri);
      }),
      vscode.workspace.onDidOpenTextDocument((document) => {
        if (isLoose(document)) note();
      }),
      vscode.workspace.onDidChangeWorkspaceFolders(() => {
        note();
      }),
    );
  }

  update(): Promise<void> {
    const copy = (): Promise<void> => this.copy();
    return (this.updates = this.updates.then(copy, copy));
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.subscriptions.dispose();
  }

  private async copy(): Promise<void> {
    this.timer = undefined;
    const [before, stale] = [this.copied, new Set(this.stale)];
    this.stale.clear();
    const loose = await Promise.all(vscode.workspace.textDocuments.filter(isLoose).map(neighbours));
    const found = [...(await vscode.workspace.findFiles(glob)), ...loose.flat()];
    const now = new Set(found.map((uri) => uri.toString()));
    const changes: FileEvent[] = [];
    for (const uri of new Set([...(before ?? []), ...now])) {
      if (!now.has(uri)) changes.push({ uri, type: FileChangeType.Deleted });
      else if (!before?.has(uri)) changes.push({ uri, type: FileChangeType.Created });
      else if (stale.has(uri)) changes.push({ uri, type: FileChangeType.Changed });
    }
    const files = await Promise.all(
      changes.map(async ({ uri }) => ({ uri, bytes: now.has(uri) ? await read(uri) : null })),
    );
    for (const file of files) this.notify("mpst/setFile", file);
    if (before && changes.length > 0) this.notify("workspace/didChangeWatchedFiles", { changes });
    this.copied = now;
  }
}

/** Whether it is a protocol file outside the workspace. */
function isLoose({ languageId, isUntitled, uri }: vscode.TextDocument): boolean {
  return languageId === "scribble" && !isUntitled && !vscode.workspace.getWorkspaceFolder(uri);
}

async function neighbours({ uri }: vscode.TextDocument): Promise<vscode.Uri[]> {
  const folder = vscode.Uri.joinPath(uri, "..");
  const entries = await vscode.workspace.fs.readDirectory(folder).then(undefined, () => []);
  return entries
    .filter(([name]) => mayMatter.test(name))
    .map(([name]) => vscode.Uri.joinPath(folder, name));
}

/** A file that cannot be read is missing, which is an error wherever it is needed. */
function read(uri: string): Thenable<number[] | null> {
  return vscode.workspace.fs.readFile(vscode.Uri.parse(uri)).then(
    (bytes) => Array.from(bytes.subarray(0, tooLarge)),
    () => null,
  );
}
