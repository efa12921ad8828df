import type {
  BadRun,
  BadRunId,
  Diagram,
  Part,
  Problem,
  ProtocolList,
  Simulation,
  Step,
} from "../requests";
import type { Size } from "../sizes";

/** Names one diagnostic of a document. */
export type ProblemId = Pick<Problem, "range" | "code">;

/**
 * The questions about one document. `null` says that errors leave no answer.
 * Without a `size`, the answer is for the least, and has the errors of all.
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
  /** These come of a long search, so they are taken from the diagnostics and not asked for. */
  unsafeSystems(): Problem[];
}
