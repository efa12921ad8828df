// The diagnostics: marks in the text, and a list below it with each one's fixes.
import { setDiagnostics } from "@codemirror/lint";
import { LSPPlugin } from "@codemirror/lsp-client";
import type { EditorView } from "@codemirror/view";
import type { CodeAction, Diagnostic } from "vscode-languageserver-protocol";
import type { ProblemId } from "../../vscode/src/panel/questions";
import { type Explanation, explainRequest } from "../../vscode/src/requests";
import { element, prose } from "../../vscode/src/webview/elements";
import { applyEdits, offsets, select } from "./editor";
import { button, byId, showDialog } from "./page";
import { type Server, showWhatGoesWrong, uri } from "./server";

/** Working out fixes takes time, and the later problems often go away with the first. */
const mostListed = 20;

const isError = ({ severity }: Diagnostic): boolean => severity === 1;
const textOf = ({ message }: Diagnostic): string =>
  typeof message === "string" ? message : message.value;

export class Problems {
  private readonly status = byId("status", HTMLElement);
  private readonly list = byId("list", HTMLElement);

  constructor(
    private readonly view: EditorView,
    private readonly server: Server,
    private readonly showRun: (problem: ProblemId) => void,
  ) {}

  /** Says that the text has no verdict, and why. */
  showNone(why: string): void {
    this.setStatus(why, "unknown");
    this.list.replaceChildren();
    this.view.dispatch(setDiagnostics(this.view.state, []));
  }

  /** The fixes are for a text that is gone. */
  disable(): void {
    this.list.inert = true;
    if (this.status.className === "passes") this.setStatus("Checking…", "unknown");
  }

  async show(): Promise<void> {
    const { diagnostics } = this.server;
    const { state } = this.view;
    const marks = diagnostics.map((it) => ({
      ...offsets(state.doc, it.range),
      severity: isError(it) ? ("error" as const) : ("warning" as const),
      message: textOf(it).split("\n")[0] ?? "",
    }));
    this.view.dispatch(setDiagnostics(state, marks));
    this.summarise(diagnostics);
    const listed = diagnostics.toSorted((a, b) => Number(isError(b)) - Number(isError(a)));
    const rows = listed
      .slice(0, mostListed)
      .map((it) => [it, element("div", { class: "actions" })] as const);
    this.list.replaceChildren(
      ...rows.map(([diagnostic, actions]) => this.item(diagnostic, actions)),
    );
    this.list.inert = false;
    for (const [diagnostic, actions] of rows) {
      if (this.view.state.doc !== state.doc) return;
      actions.append(...(await this.actions(diagnostic)));
    }
  }

  /** Moves the keyboard to the actions of the problem at the cursor, or else of the first. */
  focus(): boolean {
    const line = this.view.state.doc.lineAt(this.view.state.selection.main.head).number;
    const item = this.list.querySelector(`[data-line="${line}"]`) ?? this.list;
    item.querySelector<HTMLElement>(".actions button")?.focus();
    return true;
  }

  private summarise(diagnostics: Diagnostic[]): void {
    const count = (number: number, noun: string): string =>
      `${number} ${noun}${number === 1 ? "" : "s"}`;
    const errors = diagnostics.filter(isError).length;
    const warnings = diagnostics.length - errors;
    const rest = warnings > 0 ? `, ${count(warnings, "warning")}` : "";
    if (errors > 0) this.setStatus(count(errors, "error") + rest, "fails");
    else this.setStatus(`No errors${rest}`, "passes");
  }

  private setStatus(text: string, kind: string): void {
    if (this.status.textContent !== text) this.status.textContent = text;
    this.status.className = kind;
  }

  private item(diagnostic: Diagnostic, actions: HTMLElement): HTMLElement {
    const [title = "", ...details] = textOf(diagnostic).split("\n");
    const line = diagnostic.range.start.line + 1;
    const goThere = (): void => {
      select(this.view, diagnostic.range);
    };
    const kind = isError(diagnostic) ? "error" : "warning";
    return element("li", { class: kind, "data-line": String(line) }, [
      element("h3", {}, [...prose(title), " ", button([`line ${line}`], goThere, "link")]),
      actions,
      element("p", {}, prose(details.join("\n"))),
    ]);
  }

  private async actions(diagnostic: Diagnostic): Promise<HTMLElement[]> {
    const { range } = diagnostic;
    const code = String(diagnostic.code);
    const context = { diagnostics: [diagnostic], only: ["quickfix"] };
    const all = await this.server.ask<CodeAction[] | null>("textDocument/codeAction", {
      range,
      context,
    });
    const isOwn = (action: CodeAction): boolean =>
      action.diagnostics?.some((it) => it.code === code) ?? true;
    const own = (all ?? []).filter(isOwn);
    const buttons: HTMLElement[] = [];
    if (own.some(({ command }) => command?.command === showWhatGoesWrong)) {
      buttons.push(button(["Show what goes wrong"], this.showRun.bind(null, { range, code })));
    }
    const others: HTMLElement[] = [];
    for (const { title, edit, isPreferred } of own) {
      const edits = edit?.changes?.[uri];
      if (!edits) continue;
      const apply = applyEdits.bind(null, this.view, edits);
      if (isPreferred) buttons.push(button(prose(title), apply, "primary"));
      else others.push(button(prose(title), apply));
    }
    const more = button(["Other fixes…"], () => {
      more.replaceWith(...others);
      others[0]?.focus();
    });
    const isFolded = others.length > 1 && own.some(({ isPreferred }) => isPreferred);
    return [
      ...buttons,
      ...(isFolded ? [more] : others),
      button(["Explain"], () => this.explain(code)),
    ];
  }

  private async explain(code: string): Promise<void> {
    const { markdown } = await this.server.client.request<object, Explanation>(
      explainRequest.method,
      { code },
    );
    const page = element("article", {});
    page.innerHTML = LSPPlugin.get(this.view)?.docToHTML(markdown, "markdown") ?? "";
    showDialog(page);
  }
}
