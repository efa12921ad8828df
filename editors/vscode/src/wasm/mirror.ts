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
  private readonly subscriptions: vscode.Disposable[] = [];
  /** The folders outside the workspace that have a watcher. */
  private readonly watched = new Set<string>();
  private timer?: ReturnType<typeof setTimeout>;
  private updates = Promise.resolve();

  constructor(private readonly notify: (method: string, params: object) => void) {
    this.watch("**");
    this.subscriptions.push(
      vscode.workspace.onDidSaveTextDocument(({ uri }) => {
        this.noteChange(uri);
      }),
      vscode.workspace.onDidOpenTextDocument((document) => {
        if (isLoose(document)) this.updateSoon();
      }),
      vscode.workspace.onDidChangeWorkspaceFolders(() => {
        this.updateSoon();
      }),
    );
  }

  update(): Promise<void> {
    const copy = (): Promise<void> => this.copy();
    return (this.updates = this.updates.then(copy, copy));
  }

  dispose(): void {
    clearTimeout(this.timer);
    vscode.Disposable.from(...this.subscriptions).dispose();
  }

  private watch(pattern: vscode.GlobPattern): void {
    const watcher = vscode.workspace.createFileSystemWatcher(pattern);
    // What comes or goes may be a folder, whose files have no events of their own.
    watcher.onDidCreate(async (uri) => {
      this.noteChange(uri);
      const stat = await vscode.workspace.fs.stat(uri).then(undefined, () => undefined);
      if (stat && stat.type & vscode.FileType.Directory) this.updateSoon();
    });
    watcher.onDidDelete((uri) => {
      this.noteChange(uri);
      if ([...(this.copied ?? [])].some((it) => it.startsWith(`${uri.toString()}/`)))
        this.updateSoon();
    });
    watcher.onDidChange((uri) => {
      this.noteChange(uri);
    });
    this.subscriptions.push(watcher);
  }

  private noteChange(uri: vscode.Uri): void {
    if (!mayMatter.test(uri.path)) return;
    this.stale.add(uri.toString());
    this.updateSoon();
  }

  private updateSoon(): void {
    this.timer ??= setTimeout(() => void this.update(), delayMs);
  }

  private async copy(): Promise<void> {
    this.timer = undefined;
    const [before, stale] = [this.copied ?? new Set<string>(), new Set(this.stale)];
    this.stale.clear();
    const found = new Set((await candidates()).map((uri) => uri.toString()));
    const doubtful = [...new Set([...before, ...found])].filter(
      (uri) => stale.has(uri) || before.has(uri) !== found.has(uri),
    );
    const files = await Promise.all(
      doubtful.map(async (uri) => ({ uri, bytes: found.has(uri) ? await read(uri) : null })),
    );
    const [now, changes] = [new Set(before), [] as FileEvent[]];
    for (const { uri, bytes } of files.filter(({ uri, bytes }) => bytes ?? before.has(uri))) {
      this.notify("mpst/setFile", { uri, bytes });
      const type = before.has(uri) ? FileChangeType.Changed : FileChangeType.Created;
      changes.push({ uri, type: bytes ? type : FileChangeType.Deleted });
      if (bytes) now.add(uri);
      else now.delete(uri);
      this.watchIfOutside(vscode.Uri.parse(uri));
    }
    // The first copy is made before the server is initialised.
    if (this.copied && changes.length > 0)
      this.notify("workspace/didChangeWatchedFiles", { changes });
    this.copied = now;
  }

  private watchIfOutside(file: vscode.Uri): void {
    const folder = vscode.Uri.joinPath(file, "..");
    if (vscode.workspace.getWorkspaceFolder(file) || this.watched.has(folder.toString())) return;
    this.watched.add(folder.toString());
    this.watch(new vscode.RelativePattern(folder, "*"));
  }
}

/** The files that may matter. Not all of them exist. */
async function candidates(): Promise<vscode.Uri[]> {
  const loose = vscode.workspace.textDocuments.filter(isLoose);
  const places = [...(vscode.workspace.workspaceFolders ?? []), ...loose];
  const beside = await Promise.all(loose.map(neighbours));
  return [
    ...(await vscode.workspace.findFiles(glob)),
    ...beside.flat(),
    ...places.flatMap(({ uri }) => settingsAbove(uri)),
  ];
}

function settingsAbove(uri: vscode.Uri): vscode.Uri[] {
  const parent = vscode.Uri.joinPath(uri, "..");
  return parent.path === uri.path
    ? []
    : [vscode.Uri.joinPath(parent, "mpst.toml"), ...settingsAbove(parent)];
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
