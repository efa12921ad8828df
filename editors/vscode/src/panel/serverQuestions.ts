import * as vscode from "vscode";
import type { Position, RequestType, TextDocumentIdentifier } from "vscode-languageclient";
import {
  badRunsRequest,
  diagramRequest,
  partRequest,
  type Problem,
  protocolsRequest,
  simulateRequest,
} from "../requests";
import type { Server } from "../server";
import { ensureExists } from "../sources";
import type { Questions } from "./questions";

/** Sends the panel's requests. Each looks up the server and the URI anew, as both can change. */
export function questionsAbout(source: () => vscode.Uri, server: Server): Questions {
  async function ask<Params extends { textDocument: TextDocumentIdentifier }, Answer>(
    request: RequestType<Params, Answer, void>,
    params: Omit<Params, "textDocument">,
  ): Promise<Answer> {
    ensureExists(source());
    const client = await server.client();
    const textDocument = { uri: source().toString() };
    return client.sendRequest(request, { ...params, textDocument } as Params);
  }
  return {
    protocols: (size) => ask(protocolsRequest, { withErrors: true, size }),
    diagram: (protocol, hideCrashes, size) =>
      ask(diagramRequest, { protocol, hideCrashes, size, withErrors: true }),
    part: (protocol, role, size) => ask(partRequest, { protocol, role, size }),
    simulate: (protocol, steps, badRun, size) =>
      ask(simulateRequest, { protocol, steps, badRun, size }),
    badRuns: ({ range, code }) => ask(badRunsRequest, { range, code }),
    unsafeSystems: () => vscode.languages.getDiagnostics(source()).flatMap(asUnsafeSystem),
  };
}

function asUnsafeSystem({ range, code, message }: vscode.Diagnostic): Problem[] {
  const name = typeof code === "object" ? code.value : code;
  if (name !== "unsafe-system") return [];
  const plain = ({ line, character }: Position): Position => ({ line, character });
  const [title = ""] = message.split("\n");
  const place = { start: plain(range.start), end: plain(range.end) };
  return [{ range: place, code: name, message: title, hasBadRun: true }];
}
