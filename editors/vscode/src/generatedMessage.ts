import { baseName } from "./names";
import type { Generated } from "./requests";

const nameOf = (uri: string): string => decodeURIComponent(baseName(uri));

/** What to tell the user, who knows the project's folder as `folder`. */
export function generatedMessage(protocol: string, folder: string, answer: Generated): string {
  const { written, kept, outdated, reasons, maybeOutdated } = answer;
  const files = `${written.length} ${written.length === 1 ? "file" : "files"}`;
  const yours = kept.length === 0 ? "" : `, and kept ${kept.length} of yours`;
  const done = `Generated ${protocol} in ${folder}: wrote ${files}${yours}.`;
  const doubts = maybeOutdated
    .map(nameOf)
    .map(
      (name) =>
        ` ${name} was written for an earlier version, and has been edited since: ` +
        `if it fits now, delete ${name}.outdated.`,
    )
    .join("");
  if (outdated.length === 0) return done + doubts;

  const names = outdated.map((uri, index) => `${nameOf(uri)} (${reasons[index] ?? ""})`);
  const list = new Intl.ListFormat("en-GB").format(names);
  const fit = outdated.length === 1 ? "fits" : "fit";
  const advice =
    "To see fresh files, generate into another folder. " +
    "Once a file fits, delete the .outdated file beside it, if it has one.";
  return `${done} ${list} no longer ${fit}. ${advice}${doubts}`;
}
