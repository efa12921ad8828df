/** The server's answer: the local protocols of the protocols that pass. */
export interface Projected {
  text: string;
  hasErrors: boolean;
}

/** What one view of projections shows. It outlasts the broken text between two good ones. */
export class ProjectionText {
  private lastGood = "";

  after({ text, hasErrors }: Projected): string {
    if (!hasErrors) {
      this.lastGood = text;
      return text || note("There is no global protocol to project.");
    }
    if (this.lastGood) return this.outOfDate("The source has errors.");
    return text
      ? note("The source has errors. Protocols that do not pass are left out.") + text
      : note("The source has errors. Projections appear here once they are mended.");
  }

  outOfDate(reason: string): string {
    return this.lastGood ? note(`Out of date. ${reason}`) + this.lastGood : note(reason);
  }
}

function note(text: string): string {
  return `// ${text.replace(/\s+/g, " ")}\n\n`;
}
