// What the server tells the panel. docs/lsp-reference.md describes each field.
import type { Location } from "vscode-languageclient";

export interface Listing {
  protocols: { name: string; roles: string[] | null }[];
  hasErrors: boolean;
}

export interface Picture {
  svg: string;
  /** Where the group marked `data-place="N"` comes from. */
  places: (Location | null)[];
}

export type Drawing = Picture | { refusal: string };

/** One role's part, as text and as a state machine. */
export interface Part {
  text: string;
  machine: Drawing;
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
  messages: Remark[];
}

export interface Simulation {
  run: Move[];
  next: Move[];
  roles: RoleState[];
  queues: Queue[];
  outcome: "running" | "finished" | "stuck";
  fault: Remark | null;
  remainder: string | null;
}

/** The questions about one document. `null` answers one about a protocol that has errors. */
export interface Questions {
  protocols(): Promise<Listing>;
  diagram(protocol: string): Promise<Drawing | null>;
  part(protocol: string, role: string): Promise<Part | null>;
  simulate(protocol: string, steps: Step[]): Promise<Simulation | null>;
}
