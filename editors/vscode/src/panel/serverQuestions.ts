import * as vscode from "vscode";
import type { Position } from "vscode-languageclient";
import type { Server } from "../server";
import { ensureExists } from "../sources";
import { type Published, questions, type Questions } from "./questions";

/** Sends the panel's requests. Each looks up the server and the URI anew, as both can change. */
export function questionsAbout(source: () => vscode.Uri, server: Server): Questions {
  return questions(
    async (request, params) => {
      await ensureExists(source());
      const client = await server.client();
      const textDocument = { uri: source().toString() };
      return client.sendRequest(request.method, { ...params, textDocument });
    },
    () => vscode.languages.getDiagnostics(source()).map(asPublished),
  );
}

function asPublished({ range, code, message }: vscode.Diagnostic): Published {
  const plain = ({ line, character }: Position): Position => ({ line, character });
  const place = { start: plain(range.start), end: plain(range.end) };
  return { range: place, code: typeof code === "object" ? code.value : code, message };
}
