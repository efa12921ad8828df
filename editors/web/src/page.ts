// The parts of index.html that several features write to.
import { type Child, element } from "../../vscode/src/webview/elements";

export function byId<Kind extends HTMLElement>(id: string, kind: new () => Kind): Kind {
  const found = document.getElementById(id);
  if (!(found instanceof kind)) throw new Error(`the page has no ${id}`);
  return found;
}

/** Runs what the user has asked for, and shows its failure. */
export function attempt(action: () => unknown): void {
  new Promise((resolve) => {
    resolve(action());
  }).catch((error: unknown) => {
    notify((error as Partial<Error>).message ?? String(error));
  });
}

export function button(content: Child[], action: () => unknown, kind = ""): HTMLElement {
  const result = element("button", { class: kind }, content);
  result.onclick = () => {
    attempt(action);
  };
  return result;
}

/** Shows a line above the editor, until it is dismissed or replaced. */
export function notify(...content: Child[]): void {
  const notice = byId("notice", HTMLElement);
  notice.replaceChildren(element("p", {}, content), button(["Dismiss"], dismiss));
}

export function dismiss(): void {
  byId("notice", HTMLElement).replaceChildren();
}

export function showDialog(content: Node): void {
  const dialog = byId("dialog", HTMLDialogElement);
  byId("content", HTMLElement).replaceChildren(content);
  byId("close", HTMLElement).onclick = closeDialog;
  dialog.showModal();
  dialog.scrollTop = 0;
}

export function closeDialog(): void {
  byId("dialog", HTMLDialogElement).close();
}

export function download(name: string, text: string): void {
  const href = URL.createObjectURL(new Blob([text]));
  element("a", { href, download: name }).click();
  URL.revokeObjectURL(href);
}
