// What mpst-lsp adds to LSP. docs/lsp-reference.md describes it.
import {
  type Range,
  RequestType,
  RequestType0,
  type TextDocumentIdentifier,
} from "vscode-languageclient";
import type { Generated } from "./generatedMessage";
import type {
  BadRun,
  BadRunId,
  Diagram,
  Listing,
  Part,
  ProblemId,
  Simulation,
  Step,
} from "./panel/answers";
import type { Projected } from "./projectionText";
import type { Size } from "./sizes";

export const projectionsRequest = new RequestType<
  { textDocument: TextDocumentIdentifier; protocol?: string },
  Projected,
  void
>("mpst/projections");

interface About {
  textDocument: TextDocumentIdentifier;
  protocol: string;
  size?: Size;
}

export const protocolsRequest = new RequestType<
  Omit<About, "protocol"> & { withErrors?: boolean },
  Listing,
  void
>("mpst/protocols");

export const diagramRequest = new RequestType<
  About & { withErrors: boolean; hideCrashes: boolean },
  Diagram | null,
  void
>("mpst/diagram");

export const partRequest = new RequestType<About & { role: string }, Part | null, void>(
  "mpst/part",
);

export const badRunsRequest = new RequestType<Omit<About, "protocol"> & ProblemId, BadRun[], void>(
  "mpst/badRuns",
);

export const simulateRequest = new RequestType<
  About & { steps: Step[]; badRun?: BadRunId },
  Simulation | null,
  void
>("mpst/simulate");

export type Target = "scala" | "rust";

export const generateRequest = new RequestType<
  About & { target: Target; folder: string },
  Generated,
  void
>("mpst/generate");

export const crashBranchesRequest = new RequestType<Omit<About, "protocol">, Range[], void>(
  "mpst/crashBranches",
);

export const explainRequest = new RequestType<{ code?: string }, { markdown: string }, void>(
  "mpst/explain",
);

export const codesRequest = new RequestType0<{ code: string; summary: string }[], void>(
  "mpst/codes",
);

/** The commands that the server may name in a code lens or a code action. */
export const lensCommands = [
  "scribble.showProjections",
  "scribble.showDiagram",
  "scribble.simulate",
  "scribble.showWhatGoesWrong",
];
