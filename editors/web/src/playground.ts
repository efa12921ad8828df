import { formatDocument } from "@codemirror/lsp-client";
import { EditorView, keymap, type ViewUpdate } from "@codemirror/view";
import { element } from "../../vscode/src/webview/elements";
import { recolour } from "./colours";
import { type Draft, lastDraft, newDraft, store } from "./drafts";
import { editorState } from "./editor";
import { examples } from "./examples";
import { decode, encode } from "./links";
import { button, byId, dismiss, download, notify } from "./page";
import { Panel } from "./panel";
import { Problems } from "./problems";
import { Server, uri } from "./server";

/** The server takes no larger file. */
const largestFile = 16 << 20;
const mermaidStart = /^\s*sequenceDiagram\b/m;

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
    const text = await new Response(file).text();
    if (text.includes("\0")) throw new Error(`${file.name} is not UTF-8 text.`);
    if (mermaidStart.test(text)) await this.importDiagram(text);
    else this.open(newDraft(file.name, text));
    this.keep();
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
    return this.view.state.doc.toString();
  }

  private show(draft: Draft): void {
    this.draft = draft;
    document.title = `${draft.name} – mpst-lsp playground`;
    dismiss();
    this.panel.reset();
    this.problems.disable();
    const features = [
      this.server.client.plugin(uri, "scribble"),
      keymap.of([{ key: "Mod-.", run: () => this.problems.focus() }]),
      EditorView.updateListener.of(this.onUpdate.bind(this)),
      EditorView.domEventHandlers({ paste: this.onPaste.bind(this) }),
    ];
    this.view.setState(editorState(draft.text, features));
  }

  private onUpdate({ docChanged }: ViewUpdate): void {
    if (!docChanged) return;
    dropFragment();
    this.keep();
    this.problems.disable();
    this.server.sync();
  }

  private keep(): void {
    try {
      this.draft = store(this.draft, this.text);
    } catch {
      notify("This browser cannot store your work, so save it as a file before you leave.");
    }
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
    const protocol = await this.server.client.request<object, { text: string }>("mpst/import", {
      text,
    });
    this.open(newDraft("imported.scr", protocol.text));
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
  if (location.hash) history.replaceState(null, "", location.pathname + location.search);
}
