// What the extension and the panel's webview say to each other.
import type { Location, Position } from "vscode-languageclient";
import type { Size } from "../sizes";
import type { BadRunId, Diagram, Part, Problem, Simulation, Step } from "../requests";

export type Tab = keyof Panes;

/** All that the webview shows. */
export interface View extends DocumentView {
  /** The URI of the document. */
  source: string;
  tab: Tab;
  isPinned: boolean;
}

export interface DocumentView {
  protocols: string[];
  protocol?: string;
  /** The sizes at which the protocol is checked, from the least, and the one that is shown. */
  sizes: Size[];
  size?: Size;
  problems: Problem[];
  panes: Panes;
}

export interface Panes {
  diagram: Pane<DiagramContent>;
  projections: Pane<PartContent>;
  simulator: Pane<RunContent>;
}

export interface Pane<Content> {
  content?: Content;
  /** Why `content` is missing or out of date. */
  note?: string;
}

export interface DiagramContent {
  diagram: Diagram;
  hidesCrashes: boolean;
}

export interface PartContent {
  roles: string[];
  role: string;
  part: Part;
}

export interface RunContent {
  simulation: Simulation;
  /** How many of the user's steps the text has since ruled out. */
  ruledOut: number;
  badRun?: BadRunContent;
}

export interface BadRunContent {
  id: BadRunId;
  /** The titles of all the bad runs of the same error. */
  titles: string[];
  /** Missing once the user has stepped away from the end of the run. */
  conclusion?: string;
  /** At the end of a run that never ends, the index of the first step that repeats. */
  repeatsFrom?: number;
}

export type RunChoice = { kind: "step"; step: Step } | { kind: "undo" | "restart" };

/** A change that the user makes to what is shown of a document. */
export type Choice =
  | RunChoice
  | { kind: "protocol"; protocol: string }
  | { kind: "protocolAt"; position: Position }
  | { kind: "size"; size: Size }
  | { kind: "role"; role: string }
  | { kind: "badRun"; id: BadRunId }
  | { kind: "leaveBadRun" | "toggleCrashes" };

export type PictureKind = "diagram" | "machine";

export type FromWebview =
  | Choice
  | { kind: "ready" | "pin" }
  | { kind: "tab"; tab: Tab }
  | { kind: "reveal"; location: Location }
  | { kind: "saveSvg" | "copyMermaid"; picture: PictureKind };
