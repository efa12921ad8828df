import { isSame } from "../equal";
import type { Size } from "../sizes";
import type { BadRun, BadRunId, Problem, Simulation, Step } from "../requests";
import type { Questions } from "./questions";
import type { BadRunContent, RunChoice, RunContent } from "./messages";

/** The simulator's run: of the protocol itself, or of the system that shows one of its errors. */
export class Run {
  /** Steps that an edit rules out stay until the next move, so undoing the edit restores them. */
  private steps: Step[];
  private last?: Simulation;
  private badRun?: BadRunId;
  /** The message of the bad run's error, by which it is found again after an edit moves it. */
  private message?: string;
  /** The roles that `steps` speak of. */
  private roles: string[] = [];

  constructor(
    private readonly ask: Questions,
    start?: { id: BadRunId; steps: Step[] },
  ) {
    this.steps = start?.steps ?? [];
    this.badRun = start?.id;
  }

  get isBad(): boolean {
    return this.badRun !== undefined;
  }

  choose(choice: RunChoice): void {
    const { run = [], next = [] } = this.last ?? {};
    const taken = run.map(({ step }) => step);
    switch (choice.kind) {
      case "step":
        // A button can be pressed again before the answer to its first press has replaced it.
        if (next.some(({ step }) => isSame(step, choice.step))) {
          this.steps = [...taken, choice.step];
        }
        break;
      case "undo":
        this.steps = taken.slice(0, -1);
        break;
      case "restart":
        this.steps = [];
        break;
    }
  }

  /** Keeps the steps through the rename of a role: a new name in the place of one that is gone. */
  followRoles(roles: string[]): void {
    const known = this.roles;
    this.roles = roles;
    if (roles.length !== known.length) return;
    const renamed = (role: string): string => {
      const successor = roles[known.indexOf(role)];
      return successor && !roles.includes(role) && !known.includes(successor) ? successor : role;
    };
    this.steps = this.steps.map((step) =>
      "peer" in step
        ? { ...step, role: renamed(step.role), peer: renamed(step.peer) }
        : { ...step, role: renamed(step.role) },
    );
  }

  /** `problems` are the protocol's errors, or missing if it is too broken to tell them. */
  async fetch(
    protocol: string,
    problems?: Problem[],
    size?: Size,
  ): Promise<RunContent | undefined> {
    const runs = await this.followError(problems);
    if (this.badRun && runs.length === 0) return undefined;
    const simulation = await this.simulate(protocol, size);
    if (!simulation) return undefined;
    this.last = simulation;
    const ruledOut = this.steps.length - simulation.run.length;
    return { simulation, ruledOut, badRun: this.badRun && this.describe(this.badRun, runs) };
  }

  /** A protocol with errors lists no roles, so a bad run learns of a rename only from the answer. */
  private async simulate(protocol: string, size?: Size): Promise<Simulation | null> {
    const { steps } = this;
    const simulation = await this.ask.simulate(protocol, steps, this.badRun, size);
    if (simulation && this.badRun) this.followRoles(simulation.roles.map(({ name }) => name));
    if (isSame(steps, this.steps)) return simulation;
    return this.ask.simulate(protocol, this.steps, this.badRun, size);
  }

  /**
   * Finds the bad run's error again, and returns its runs. If the error has been fixed, this
   * becomes an ordinary run of the protocol with the same steps.
   */
  private async followError(problems?: Problem[]): Promise<BadRun[]> {
    if (!this.badRun) return [];
    const { range, code, index } = this.badRun;
    const sameCode = problems?.filter((problem) => problem.code === code) ?? [];
    const sameMessage = sameCode.filter(({ message }) => message === this.message);
    const inPlace = (problem: Problem): boolean => isSame(problem.range, range);
    // The rename of a role changes both the message and the columns, but not the line.
    const onLine = (problem: Problem): boolean => problem.range.start.line === range.start.line;
    const same =
      sameMessage.find(inPlace) ??
      sameMessage[0] ??
      sameCode.find(inPlace) ??
      sameCode.find(onLine);
    this.message = same?.message ?? this.message;
    this.badRun = { range: same?.range ?? range, code, index };
    const runs = await this.ask.badRuns(this.badRun);
    if (runs[index]) return runs;
    if (problems) this.badRun = undefined;
    return [];
  }

  private describe(id: BadRunId, runs: BadRun[]): BadRunContent {
    const run = runs[id.index];
    const { conclusion, repeatsFrom } = (isSame(this.steps, run?.steps) ? run : undefined) ?? {};
    const isAmbiguous = new Set(runs.map(({ title }) => title)).size < runs.length;
    const titles = runs.map(({ title }, index) =>
      isAmbiguous ? `${title} (${index + 1})` : title,
    );
    return { id, titles, conclusion, repeatsFrom };
  }
}
