import { formatDocument } from "@codemirror/lsp-client";
import { EditorView, keymap, type ViewUpdate } from "@codemirror/view";
import { element } from "../../vscode/src/webview/elements";
import { recolour } from "./colours";
import { type Draft, isSafe, lastDraft, makeCurrent, newDraft, store } from "./drafts";
import { editorState } from "./editor";
import { examples } from "./examples";
import { decode, encode } from "./links";
import { button, byId, dismiss, download, notify } from "./page";
import { Panel } from "./panel";
import { Problems } from "./problems";
import { Server, uri } from "./server";

/** The server takes no larger file. */
const largestFile = 16 << 20;
const mermaidStart = /^[ \t>]*(%%\{.*\}%%[ \t]*)?sequenceDiagram\b/m;

/** The document that is being edited, and all that shows it. */
export class Playground {
  private draft = lastDraft() ?? newDraft(examples()[0].name, examples()[0].text);
  private readonly view = new EditorView({ parent: byId("editor", HTMLElement) });
  private readonly server = new Server(this.showResults.bind(this), () => {
    this.problems.showNone("Not checked");
  });
  private readonly panel = new Panel(this.view, this.server);
  private readonly problems: Problems = new Problems(this.view, this.server, (problem) => {
    this.panel.showWhatGoesWrong(problem);
  });

  async start(): Promise<void> {
    this.show(this.draft);
    await this.openLink().finally(() => this.server.load());
  }

  /** The text so far stays among the drafts, if it was edited. */
  open(draft: Draft): void {
    dropFragment();
    this.show(draft);
    this.view.focus();
  }

  async openLink(): Promise<void> {
    const fragment = location.hash.slice(1);
    if (fragment) this.show(newDraft("shared.scr", await decode(fragment)));
  }

  async openFile(file: File): Promise<void> {
    if (file.size > largestFile) throw new Error(`${file.name} is over the limit of 16 MiB.`);
    const asText = (bytes: ArrayBuffer): string =>
      new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    const text = await file
      .arrayBuffer()
      .then(asText)
      .catch(() => undefined);
    if (text === undefined || text.includes("\0"))
      throw new Error(`${file.name} is not UTF-8 text.`);
    if (/\.(md|mmd)$/i.test(file.name)) await this.importDiagram(text);
    else this.openAndKeep(file.name, text);
  }

  save(): void {
    download(this.draft.name, this.text);
  }

  format(): void {
    formatDocument(this.view);
  }

  async share(): Promise<void> {
    history.replaceState(null, "", `#${await encode(this.text)}`);
    const link = element("input", { readonly: "", value: location.href, "aria-label": "Link" });
    // There is no clipboard on a page without HTTPS, and a browser may refuse it.
    const copying = async (): Promise<void> => navigator.clipboard.writeText(location.href);
    const words = await copying().then(
      () => "Copied a link that holds the whole text: ",
      () => "This link holds the whole text: ",
    );
    notify(words, link);
  }

  private get text(): string {
    // The editor has one kind of line end, and a file keeps its own.
    const { doc } = this.view.state;
    return doc.sliceString(0, doc.length, this.draft.text.includes("\r\n") ? "\r\n" : "\n");
  }

  private show(draft: Draft): void {
    this.draft = draft;
    makeCurrent(draft);
    document.title = `${draft.name} – mpst-lsp playground`;
    dismiss();
    this.panel.reset();
    if (this.server.isLoaded) this.problems.showNone("Checking…");
    const features = [
      this.server.client.plugin(uri, "scribble"),
      keymap.of([{ key: "Mod-.", run: () => this.problems.focus() }]),
      EditorView.updateListener.of(this.onUpdate.bind(this)),
      EditorView.domEventHandlers({ paste: this.onPaste.bind(this) }),
    ];
    this.view.setState(editorState(draft.text, features));
    this.server.sync();
  }

  private onUpdate({ docChanged }: ViewUpdate): void {
    if (!docChanged) return;
    dropFragment();
    this.keep();
    this.problems.disable();
    this.server.sync();
  }

  private keep(): void {
    this.draft = store(this.draft, this.text);
    if (!isSafe())
      notify("This browser cannot store your work, so save it as a file before you leave.");
  }

  private onPaste({ clipboardData }: ClipboardEvent): boolean {
    const text = clipboardData?.getData("text/plain") ?? "";
    if (!mermaidStart.test(text)) return false;
    const pasteAsText = (): void => {
      this.view.dispatch(this.view.state.replaceSelection(text));
      dismiss();
    };
    const convert = button(["Turn it into a protocol"], () => this.importDiagram(text), "primary");
    notify("That is a Mermaid diagram. ", convert, " ", button(["Paste it as text"], pasteAsText));
    convert.focus();
    return true;
  }

  private async importDiagram(text: string): Promise<void> {
    this.openAndKeep("imported.scr", await this.server.import(text));
  }

  /** The user's own text is stored even before it is edited. */
  private openAndKeep(name: string, text: string): void {
    this.open(newDraft(name, text));
    this.keep();
  }

  private showResults(): void {
    this.panel.update();
    // A request fails if the text changes or the worker dies. Either way, new results follow.
    void Promise.allSettled([recolour(this.view, this.server), this.problems.show()]);
  }
}

/** The address no longer says what is shown, and a reload must not bring the link's text back. */
function dropFragment(): void {
  if (!location.hash) return;
  history.replaceState(null, "", location.pathname + location.search);
  dismiss();
}
