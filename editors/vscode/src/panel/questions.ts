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
