import { isDeepStrictEqual } from "node:util";
import type { Listing, Questions, Step } from "./answers";
import type { Choice, Content, Tab, View } from "./messages";

/** What the panel shows of one document. Only the tab may be chosen during a `refresh`. */
export class Model {
  private tab: Tab = "diagram";
  private protocols: string[] = [];
  private protocol?: string;
  private role?: string;
  /** Steps that an edit rules out stay until the next move, so undoing the edit restores them. */
  private steps: Step[] = [];
  private content?: Content;
  private note?: string;

  constructor(private readonly ask: Questions) {}

  get view(): View {
    const { tab, protocols, protocol, note, content } = this;
    return { tab, protocols, protocol, note, content };
  }

  /** The content follows at the next `refresh`. */
  choose(choice: Choice): void {
    const { run = [], next = [] } = this.content?.simulation ?? {};
    const taken = run.map(({ step }) => step);
    switch (choice.kind) {
      case "tab":
        this.tab = choice.tab;
        break;
      case "protocol":
        if (choice.protocol === this.protocol) break;
        this.protocol = choice.protocol;
        this.steps = [];
        this.content = undefined;
        break;
      case "role":
        this.role = choice.role;
        break;
      case "step":
        // The second half of a double click asks for a step that has just been taken.
        if (next.some(({ step }) => isDeepStrictEqual(step, choice.step))) {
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

  /** Asks the server again. If it has nothing to show, the last content stays under a note. */
  async refresh(): Promise<void> {
    try {
      const listing = await this.ask.protocols();
      this.follow(listing);
      if (this.protocol === undefined && !listing.hasErrors) {
        this.content = undefined;
        this.note = "This file has no protocol to show.";
        return;
      }
      const content = await this.fetch(listing);
      this.content = content ?? this.content;
      this.note = content ? undefined : this.excuse("The source has errors.");
    } catch (error) {
      this.note = this.excuse(error instanceof Error ? error.message : String(error));
    }
  }

  /** Keeps to the same protocol through a rename, and through errors that hide its name. */
  private follow({ protocols, hasErrors }: Listing): void {
    const names = protocols.map(({ name }) => name);
    if (this.protocol === undefined) {
      this.protocol = names[0];
    } else if (!names.includes(this.protocol)) {
      const renamed = names.find((name) => !this.protocols.includes(name));
      if (renamed === undefined && !hasErrors) this.steps = [];
      this.protocol = renamed ?? (hasErrors ? this.protocol : names[0]);
    }
    this.protocols = names;
  }

  private async fetch({ protocols }: Listing): Promise<Content | undefined> {
    const { name, roles } = protocols.find(({ name }) => name === this.protocol) ?? {};
    const role = roles?.find((role) => role === this.role) ?? roles?.[0];
    if (name === undefined || !roles || role === undefined) return undefined;
    const [diagram, part, simulation] = await Promise.all([
      this.ask.diagram(name),
      this.ask.part(name, role),
      this.ask.simulate(name, this.steps),
    ]);
    if (!diagram || !part || !simulation) return undefined;
    const ruledOut = this.steps.length - simulation.run.length;
    return { diagram, roles, role, part, simulation, ruledOut };
  }

  private excuse(reason: string): string {
    return this.content ? `Out of date. ${reason}` : `Nothing to show yet. ${reason}`;
  }
}
