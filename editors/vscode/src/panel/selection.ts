import { isSame } from "../equal";
import type { Size } from "../sizes";
import type { Questions } from "./questions";
import { Run } from "./run";

/** What the user has picked in one protocol. It is kept while the panel shows another. */
export class Selection {
  /** The sizes at which the protocol is checked, from the least. */
  sizes: Size[] = [];
  role?: string;
  run: Run;
  /** It is remembered while the protocol lacks it, as happens while a range is being typed. */
  private wantedSize?: Size;

  constructor(private readonly ask: Questions) {
    this.run = new Run(ask);
  }

  /** The size that is shown. */
  get size(): Size | undefined {
    return this.sizes.find((size) => isSame(size, this.wantedSize)) ?? this.sizes[0];
  }

  /** The size to ask for errors at. It is missing for the least, which lists those of every size. */
  get sizeOfErrors(): Size | undefined {
    return this.size === this.sizes[0] ? undefined : this.size;
  }

  restart(size: Size | undefined, run = new Run(this.ask)): void {
    this.wantedSize = size;
    this.run = run;
  }

  followSizes(sizes: Size[]): void {
    this.sizes = sizes;
    this.wantedSize ??= sizes[0];
  }
}
