// What the extension and the panel's webview say to each other.
import type { Location } from "vscode-languageclient";
import type { Drawing, Part, Simulation, Step } from "./answers";

export type Tab = "diagram" | "projections" | "simulator";

/** All that the webview shows. */
export interface View {
  tab: Tab;
  protocols: string[];
  protocol?: string;
  /** Why `content` is missing or out of date. */
  note?: string;
  content?: Content;
}

/** A protocol as it last passed. */
export interface Content {
  diagram: Drawing;
  roles: string[];
  role: string;
  part: Part;
  simulation: Simulation;
  /** How many of the user's steps the text has since ruled out. */
  ruledOut: number;
}

/** A change that the user makes to what is shown. */
export type Choice =
  | { kind: "tab"; tab: Tab }
  | { kind: "protocol"; protocol: string }
  | { kind: "role"; role: string }
  | { kind: "step"; step: Step }
  | { kind: "undo" | "restart" };

export type FromWebview = Choice | { kind: "ready" } | { kind: "reveal"; location: Location };
