// The text editor, and positions in it.
import { indentWithTab } from "@codemirror/commands";
import { indentService } from "@codemirror/language";
import { lintGutter } from "@codemirror/lint";
import { EditorState, type Extension, type Text } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import type { Position, Range, TextEdit } from "vscode-languageserver-protocol";
import { colours } from "./colours";

/** A new line is as deep as the one above, and deeper after a `{`. */
const indentation = indentService.of((context, offset) => {
  const above = context.lineAt(offset, -1);
  const opens = above.text.trimEnd().endsWith("{");
  const closes = context.textAfterPos(offset).trimStart().startsWith("}");
  return context.lineIndent(above.from, -1) + context.unit * (Number(opens) - Number(closes));
});

const description = "Protocol. Press Escape and then Tab to leave the editor.";

export function editorState(doc: string, features: Extension): EditorState {
  const extensions = [
    features,
    basicSetup,
    colours,
    indentation,
    lintGutter(),
    keymap.of([indentWithTab]),
    EditorView.lineWrapping,
    EditorView.contentAttributes.of({ "aria-label": description }),
    EditorState.languageData.of(() => [{ commentTokens: { line: "//" } }]),
  ];
  return EditorState.create({ doc, extensions });
}

export function offsets(doc: Text, { start, end }: Range): { from: number; to: number } {
  const offset = ({ line, character }: Position): number =>
    line < doc.lines ? Math.min(doc.line(line + 1).from + character, doc.length) : doc.length;
  return { from: offset(start), to: offset(end) };
}

export function select(view: EditorView, range: Range): void {
  const { from, to } = offsets(view.state.doc, range);
  view.dispatch({ selection: { anchor: to, head: from }, scrollIntoView: true });
  view.focus();
}

export function applyEdits(view: EditorView, edits: TextEdit[]): void {
  const { doc } = view.state;
  const changes = edits.map(({ range, newText }) => ({ ...offsets(doc, range), insert: newText }));
  view.dispatch({ changes, userEvent: "fix" });
  view.focus();
}
