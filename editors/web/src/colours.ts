// Colours come from the server's semantic tokens, so the playground needs no grammar of its own.
import { type Range, StateEffect, StateField } from "@codemirror/state";
import { Decoration, type DecorationSet, EditorView } from "@codemirror/view";
import type { SemanticTokens } from "vscode-languageserver-protocol";
import type { Server } from "./server";

const recoloured = StateEffect.define<DecorationSet>();

export const colours = StateField.define<DecorationSet>({
  create: () => Decoration.none,
  update: (old, { effects, changes }) =>
    effects.find((effect) => effect.is(recoloured))?.value ?? old.map(changes),
  provide: (field) => EditorView.decorations.from(field),
});

export async function recolour(view: EditorView, server: Server): Promise<void> {
  const { doc } = view.state;
  const tokens = await server.ask<SemanticTokens | null>("textDocument/semanticTokens/full", {});
  if (!tokens || view.state.doc !== doc) return;
  const kinds = server.client.serverCapabilities?.semanticTokensProvider?.legend.tokenTypes ?? [];
  const marks = kinds.map((kind) => Decoration.mark({ class: `token-${kind}` }));
  const ranges: Range<Decoration>[] = [];
  let [line, column] = [1, 0];
  for (let index = 0; index < tokens.data.length; index += 5) {
    const [down = 0, along = 0, length = 0, kind = 0] = tokens.data.slice(index, index + 4);
    [line, column] = [line + down, down === 0 ? column + along : along];
    const from = doc.line(line).from + column;
    const mark = marks[kind];
    if (mark && length > 0) ranges.push(mark.range(from, from + length));
  }
  view.dispatch({ effects: recoloured.of(Decoration.set(ranges)) });
}
