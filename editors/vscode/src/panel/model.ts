import type { Position, Range } from "vscode-languageclient";
import { isSame } from "../equal";
import type { BadRunId, Problem, ProtocolList } from "../requests";
import type { Questions } from "./questions";
import type { Choice, DocumentView, Pane, Panes, PartContent } from "./messages";
import { Run } from "./run";
import { Selection } from "./selection";

const hasErrors = "The source has errors.";

/** What the panel shows of one document. One `refresh` must end before the next starts. */
export class Model {
  private protocols: string[] = [];
  private protocol?: string;
  private selection: Selection;
  /** Those of the protocols that were shown before. */
  private readonly selections = new Map<string, Selection>();
  private hidesCrashes = false;
  private problems: Problem[] = [];
  private panes = emptyPanes();

  constructor(private readonly ask: Questions) {
    this.selection = new Selection(ask);
  }

  get view(): DocumentView {
    const { protocols, protocol, selection, problems, panes } = this;
    return { protocols, protocol, sizes: selection.sizes, size: selection.size, problems, panes };
  }

  /** Asks the server again. Where it has nothing to show, the last content stays under a note. */
  async refresh(choice?: Choice): Promise<void> {
    try {
      const listing = await this.ask.protocols();
      const before = this.selection.size;
      if (choice) await this.choose(choice, listing);
      this.followProtocol(listing);
      this.followSizes(listing);
      const { size } = this.selection;
      // What was shown of one size must not stand in for another.
      if (!isSame(size, before)) this.panes = emptyPanes();
      if (this.protocol === undefined && !listing.hasErrors) {
        this.problems = [];
        this.panes = emptyPanes(whyEmpty(listing));
      } else {
        await this.fetch(size ? await this.ask.protocols(size) : listing);
      }
    } catch (error) {
      this.markOutOfDate(error instanceof Error ? error.message : String(error));
    }
  }

  private async choose(choice: Choice, { protocols }: ProtocolList): Promise<void> {
    switch (choice.kind) {
      case "protocol":
        this.selectProtocol(choice.protocol);
        break;
      case "protocolAt": {
        const around = protocols.find(({ ranges }) => covers(ranges, choice.position));
        if (around) this.selectProtocol(around.name);
        break;
      }
      case "size":
        this.selection.restart(choice.size);
        break;
      case "role":
        this.selection.role = choice.role;
        break;
      case "toggleCrashes":
        this.hidesCrashes = !this.hidesCrashes;
        break;
      case "badRun":
        await this.loadBadRun(choice.id);
        break;
      case "leaveBadRun":
        this.selection.restart(this.selection.size);
        break;
      default:
        this.selection.run.choose(choice);
    }
  }

  private selectProtocol(protocol?: string): void {
    if (protocol === this.protocol) return;
    if (this.protocol !== undefined) this.selections.set(this.protocol, this.selection);
    this.protocol = protocol;
    this.selection = this.selections.get(protocol ?? "") ?? new Selection(this.ask);
    this.panes = emptyPanes();
  }

  private async loadBadRun(id: BadRunId): Promise<void> {
    const badRun = (await this.ask.badRuns(id))[id.index];
    if (!badRun) return;
    this.selectProtocol(badRun.protocol);
    this.selection.restart(badRun.size, new Run(this.ask, { id, steps: badRun.steps }));
  }

  /** Keeps to the same protocol through a rename, and through errors that hide its name. */
  private followProtocol({ protocols, hasErrors }: ProtocolList): void {
    const names = protocols.map(({ name }) => name);
    if (this.protocol === undefined) {
      this.protocol = names[0];
    } else if (!names.includes(this.protocol)) {
      const renamed = names.find((name) => !this.protocols.includes(name));
      if (renamed !== undefined) this.protocol = renamed;
      else if (!hasErrors) this.selectProtocol(names[0]);
    }
    this.protocols = names;
  }

  /** Keeps the sizes through errors that hide them. */
  private followSizes({ protocols, hasErrors }: ProtocolList): void {
    const { sizes = [] } = protocols.find(({ name }) => name === this.protocol) ?? {};
    if (sizes.length > 0 || !hasErrors) this.selection.followSizes(sizes);
  }

  private async fetch({ protocols }: ProtocolList): Promise<void> {
    const { name, roles, ranges = [] } = protocols.find(({ name }) => name === this.protocol) ?? {};
    if (name === undefined) {
      this.markOutOfDate(hasErrors);
      return;
    }
    const { hidesCrashes, selection } = this;
    const [diagram, part] = await Promise.all([
      this.ask.diagram(name, hidesCrashes, selection.sizeOfErrors),
      this.fetchPart(name, roles ?? []),
    ]);
    const unsafe = this.ask.unsafeSystems().filter(({ range }) => covers(ranges, range.start));
    const problems = diagram ? [...(diagram.errors ?? []), ...unsafe] : undefined;
    if (roles) selection.run.followRoles(roles);
    const run = await selection.run.fetch(name, problems, selection.size);
    const last = this.panes;
    // Once the user has closed a bad run, do not show it as the protocol's out-of-date run.
    const lastRun = last.simulator.content?.badRun && !selection.run.isBad ? {} : last.simulator;
    this.problems = problems ?? [];
    this.panes = {
      diagram: diagram ? { content: { diagram, hidesCrashes } } : outOfDate(last.diagram),
      projections: part ? { content: part } : outOfDate(last.projections),
      simulator: run ? { content: run } : outOfDate(lastRun),
    };
  }

  private async fetchPart(protocol: string, roles: string[]): Promise<PartContent | undefined> {
    const role = roles.find((role) => role === this.selection.role) ?? roles[0];
    if (role === undefined) return undefined;
    const part = await this.ask.part(protocol, role, this.selection.size);
    return part ? { roles, role, part } : undefined;
  }

  private markOutOfDate(reason: string): void {
    const { diagram, projections, simulator } = this.panes;
    this.problems = [];
    this.panes = {
      diagram: outOfDate(diagram, reason),
      projections: outOfDate(projections, reason),
      simulator: outOfDate(simulator, reason),
    };
  }
}

function emptyPanes(note?: string): Panes {
  return { diagram: { note }, projections: { note }, simulator: { note } };
}

function whyEmpty({ auxProtocols }: ProtocolList): string {
  return auxProtocols.length === 0
    ? "This file has no protocol to show."
    : "This file has only aux protocols. Each is shown as part of a protocol that calls it.";
}

function outOfDate<Content>({ content }: Pane<Content>, reason = hasErrors): Pane<Content> {
  if (!content) return { note: `Nothing to show yet. ${reason}` };
  return { content: withoutLinks(content), note: `Out of date. ${reason}` };
}

/** Removes the source locations, which are wrong now that the text has changed. */
function withoutLinks<Content>(content: Content): Content {
  const unlink = (key: string, value: unknown): unknown => {
    if (key === "places") return [];
    return key === "location" ? null : value;
  };
  return JSON.parse(JSON.stringify(content, unlink)) as Content;
}

function covers(ranges: Range[], { line }: Position): boolean {
  return ranges.some(({ start, end }) => start.line <= line && line <= end.line);
}
