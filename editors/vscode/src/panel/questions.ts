import type * as vscode from "vscode";
import { diagramRequest, partRequest, protocolsRequest, simulateRequest } from "../requests";
import type { Server } from "../server";
import type { Questions } from "./answers";

/** Puts the panel's questions about `source` to whichever server is running at the time. */
export function questionsAbout(source: vscode.Uri, server: Server): Questions {
  const textDocument = { uri: source.toString() };
  return {
    protocols: async () => (await server.client()).sendRequest(protocolsRequest, { textDocument }),
    diagram: async (protocol) =>
      (await server.client()).sendRequest(diagramRequest, { textDocument, protocol }),
    part: async (protocol, role) =>
      (await server.client()).sendRequest(partRequest, { textDocument, protocol, role }),
    simulate: async (protocol, steps) =>
      (await server.client()).sendRequest(simulateRequest, { textDocument, protocol, steps }),
  };
}
