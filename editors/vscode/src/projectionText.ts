import type { ListedProtocol, LocalProtocols } from "./requests";

/** A protocol of the source. One with errors has no roles. */
type Listed = Pick<ListedProtocol, "name" | "roles">;

/** The text of one view of projections. While a protocol has errors, its last good text stays. */
export class ProjectionText {
  private lastGood = new Map<string, string>();
  /** The source's protocols, when the view's own was last among them. */
  private known: string[] = [];
  private size?: string;

  /** `protocol` is the only one to show. It changes when that protocol is renamed. */
  constructor(public protocol?: string) {}

  /** If the view's protocol is gone and another name has taken its place, follows that one. */
  followRename(names: string[]): void {
    if (this.protocol === undefined) return;
    if (!names.includes(this.protocol)) {
      const added = names.filter((name) => !this.known.includes(name));
      const gone = this.known.filter((name) => !names.includes(name));
      const successor = added[gone.indexOf(this.protocol)];
      if (successor === undefined || added.length !== gone.length) return;
      this.protocol = successor;
    }
    this.known = names;
  }

  /** The last good text of one size does not stand in for that of another. */
  followSize(size?: string): void {
    if (size !== this.size) this.lastGood.clear();
    this.size = size;
  }

  after({ text, hasErrors }: LocalProtocols, listed: Listed[]): string {
    const passing = byProtocol(text);
    if (!hasErrors) {
      this.lastGood = passing;
      return text || note(`There is no global protocol ${this.protocol ?? "to project"}.`);
    }
    for (const [name, locals] of passing) this.lastGood.set(name, locals);
    const sections = listed
      .filter(({ name }) => name === (this.protocol ?? name))
      .flatMap(({ name, roles }) => passing.get(name) ?? (roles ? [] : this.broken(name)));
    return sections.join("\n") || text || this.outOfDate("The source has errors.");
  }

  outOfDate(reason: string): string {
    const old = [...this.lastGood].filter(([name]) => name === (this.protocol ?? name));
    if (old.length === 0) return note(reason);
    return note(`Out of date. ${reason}`) + old.map(([, locals]) => locals).join("\n");
  }

  private broken(name: string): string {
    const old = this.lastGood.get(name);
    return old === undefined
      ? note(`The source has errors. ${name} appears here once they are mended.`)
      : note(`Out of date. Errors in the source keep ${name} from being projected.`) + old;
  }
}

/** The local protocols in `text`, by the name of their global one. */
function byProtocol(text: string): Map<string, string> {
  const groups = new Map<string, string>();
  for (const local of text.split(/\n(?=local protocol )/)) {
    const name = /^local protocol (\S+) at /.exec(local)?.[1];
    if (name === undefined) continue;
    const earlier = groups.get(name);
    groups.set(name, earlier === undefined ? local : `${earlier}\n${local}`);
  }
  return groups;
}

function note(text: string): string {
  return `// ${text.replace(/\s+/g, " ")}\n\n`;
}
