// What the server tells the panel. docs/lsp-reference.md describes each field.
import type { Location, Range } from "vscode-languageclient";
import type { Size } from "../sizes";

export interface Listing {
  /** A set of local protocols has one of `ranges` for each. */
  protocols: { name: string; roles: string[] | null; ranges: Range[]; sizes?: Size[] }[];
  auxProtocols: string[];
  hasErrors: boolean;
}

export interface Picture {
  svg: string;
  /** Where the group marked `data-place="N"` comes from. */
  places: (Location | null)[];
}

export type Drawing = Picture | { refusal: string };

/** Names one diagnostic of a document. */
export interface ProblemId {
  range: Range;
  code: string;
}

export interface Problem extends ProblemId {
  message: string;
  hasBadRun: boolean;
}

export type Diagram = Drawing & { mermaid?: string | null; errors?: Problem[] };

/** One role's part, as text and as a state machine. */
export interface Part {
  text: string;
  machine: Drawing;
  mermaid?: string | null;
  source: "projection" | "local";
}

export type Step =
  | { action: "send" | "receive"; role: string; peer: string; label: string }
  | { action: "detect"; role: string; peer: string }
  | { action: "crash"; role: string };

/** Words, with names between backticks, and the statement that they are about. */
export interface Remark {
  text: string;
  location: Location | null;
}

export interface Move extends Remark {
  step: Step;
}

export interface RoleState extends Remark {
  name: string;
  reliable: boolean;
  passive: boolean;
  status: "sending" | "receiving" | "finished" | "crashed";
}

export interface Queue {
  from: string;
  to: string;
  messages: (Remark & { neverRead: boolean })[];
}

export interface Simulation {
  run: Move[];
  next: Move[];
  roles: RoleState[];
  queues: Queue[];
  outcome: "running" | "finished" | "stuck";
  fault: Remark | null;
  remainder: string | null;
  canCrash: boolean;
}

/** A run that shows what goes wrong. */
export interface BadRun {
  protocol: string;
  title: string;
  conclusion: string;
  steps: Step[];
  size?: Size;
}

export interface BadRunId extends ProblemId {
  index: number;
}

/**
 * The questions about one document. `null` says that errors leave no answer.
 * Without a `size`, the answer is for the least, and has the errors of all.
 */
export interface Questions {
  protocols(size?: Size): Promise<Listing>;
  diagram(protocol: string, hideCrashes: boolean, size?: Size): Promise<Diagram | null>;
  part(protocol: string, role: string, size?: Size): Promise<Part | null>;
  simulate(
    protocol: string,
    steps: Step[],
    badRun?: BadRunId,
    size?: Size,
  ): Promise<Simulation | null>;
  badRuns(problem: ProblemId): Promise<BadRun[]>;
  /** These come of a long search, so they are taken from the diagnostics and not asked for. */
  unsafeSystems(): Problem[];
}
