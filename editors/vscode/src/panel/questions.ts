import type { Range, RequestType, TextDocumentIdentifier } from "vscode-languageclient";
import {
  type BadRun,
  type BadRunId,
  badRunsRequest,
  type Diagram,
  diagramRequest,
  type Part,
  partRequest,
  type Problem,
  type ProtocolList,
  protocolsRequest,
  simulateRequest,
  type Simulation,
  type Step,
} from "../requests";
import type { Size } from "../sizes";

/** Names one diagnostic of a document. */
export type ProblemId = Pick<Problem, "range" | "code">;

/**
 * The requests that the panel makes about one document. `null` means that errors prevent an answer.
 * Without a `size`, the answer is for the least size, and has the errors of all sizes.
 */
export interface Questions {
  protocols(size?: Size): Promise<ProtocolList>;
  diagram(protocol: string, hideCrashes: boolean, size?: Size): Promise<Diagram | null>;
  part(protocol: string, role: string, size?: Size): Promise<Part | null>;
  simulate(
    protocol: string,
    steps: Step[],
    badRun?: BadRunId,
    size?: Size,
  ): Promise<Simulation | null>;
  badRuns(problem: ProblemId): Promise<BadRun[]>;
  /** These need a long search, so they are read from the published diagnostics instead. */
  unsafeSystems(): Problem[];
}

/** Sends a request, and adds the document to its parameters. */
export type Ask = <Params extends { textDocument: TextDocumentIdentifier }, Answer>(
  request: RequestType<Params, Answer, void>,
  params: Omit<Params, "textDocument">,
) => Promise<Answer>;

export interface Published {
  range: Range;
  code: unknown;
  message: string;
}

/** The questions, for a host that can `ask` the server and knows what it has `published`. */
export function questions(ask: Ask, published: () => Published[]): Questions {
  return {
    protocols: (size) => ask(protocolsRequest, { withErrors: true, size }),
    diagram: (protocol, hideCrashes, size) =>
      ask(diagramRequest, { protocol, hideCrashes, size, withErrors: true }),
    part: (protocol, role, size) => ask(partRequest, { protocol, role, size }),
    simulate: (protocol, steps, badRun, size) =>
      ask(simulateRequest, { protocol, steps, badRun, size }),
    badRuns: ({ range, code }) => ask(badRunsRequest, { range, code }),
    unsafeSystems: () => published().flatMap(asUnsafeSystem),
  };
}

function asUnsafeSystem({ range, code, message }: Published): Problem[] {
  if (code !== "unsafe-system") return [];
  return [{ range, code, message: message.split("\n")[0] ?? "", hasBadRun: true }];
}
