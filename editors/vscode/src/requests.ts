// What mpst-lsp adds to LSP. docs/language-server.md describes it.
import { RequestType, RequestType0, type TextDocumentIdentifier } from "vscode-languageclient";
import type { Projected } from "./projectionText";

export const projectionsRequest = new RequestType<
  { textDocument: TextDocumentIdentifier; protocol?: string },
  Projected,
  void
>("mpst/projections");

export const explainRequest = new RequestType<{ code?: string }, { markdown: string }, void>(
  "mpst/explain",
);

export const codesRequest = new RequestType0<{ code: string; summary: string }[], void>(
  "mpst/codes",
);

/** The commands that the server may name in a code lens. */
export const lensCommands = ["scribble.showProjections"];
