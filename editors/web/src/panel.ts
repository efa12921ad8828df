// Hosts the extension's panel, which runs in a frame.
import type { EditorView } from "@codemirror/view";
import type { Choice, FromWebview, Tab, View } from "../../vscode/src/panel/messages";
import { Model } from "../../vscode/src/panel/model";
import { asMermaid, asSvg } from "../../vscode/src/panel/pictures";
import { type ProblemId, type Published, questions } from "../../vscode/src/panel/questions";
import { select } from "./editor";
import { attempt, byId, download, notify } from "./page";
import { type Server, uri } from "./server";

export class Panel {
  private readonly frame = byId("panel", HTMLIFrameElement);
  private model: Model;
  private tab: Tab = "diagram";
  /** Updates are chained on this, so that each starts from the last one's answer. */
  private updates = Promise.resolve();

  constructor(
    private readonly view: EditorView,
    private readonly server: Server,
  ) {
    this.model = this.newModel();
    window.addEventListener("message", ({ source, data }: MessageEvent<FromWebview>) => {
      if (source === this.frame.contentWindow) attempt(() => this.receive(data));
    });
    this.frame.src = "frame.html";
  }

  /** Forgets what was chosen for the last document. */
  reset(): void {
    this.model = this.newModel();
    this.tab = "diagram";
    this.post();
  }

  update(choice?: Choice): void {
    if (choice?.kind === "badRun") this.tab = "simulator";
    this.updates = this.updates.then(async () => {
      await this.model.refresh(choice);
      this.post();
    });
  }

  showWhatGoesWrong(problem: ProblemId): void {
    this.update({ kind: "badRun", id: { ...problem, index: 0 } });
    this.frame.scrollIntoView({ block: "nearest" });
  }

  private newModel(): Model {
    const { server } = this;
    const published = (): Published[] => server.diagnostics as Published[];
    return new Model(questions((request, params) => server.ask(request.method, params), published));
  }

  private async receive(message: FromWebview): Promise<void> {
    switch (message.kind) {
      case "tab":
        this.tab = message.tab;
        this.post();
        break;
      case "ready":
      case "pin":
        this.post();
        break;
      case "reveal":
        select(this.view, message.location.range);
        break;
      case "saveSvg": {
        const { name, text } = asSvg(message.picture, this.model.view);
        download(`${name}.svg`, text);
        break;
      }
      case "copyMermaid": {
        const { name, text } = asMermaid(message.picture, this.model.view);
        await navigator.clipboard.writeText(text);
        notify(`Copied ${name} as Mermaid.`);
        break;
      }
      default:
        this.update(message);
    }
  }

  private post(): void {
    const view: View = { ...this.model.view, source: uri, tab: this.tab, isPinned: false };
    this.frame.contentWindow?.postMessage(view, location.origin);
  }
}
