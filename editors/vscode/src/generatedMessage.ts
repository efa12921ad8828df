import path from "node:path";

/** The server's answer to `mpst/generate`. Files are given as URIs. */
export interface Generated {
  written: string[];
  kept: string[];
  /** Those of the kept files that no longer fit the protocol. */
  outdated: string[];
  /** Why each of those does not. */
  reasons: string[];
}

/** What to tell the user, who knows the project's folder as `folder`. */
export function generatedMessage(protocol: string, folder: string, answer: Generated): string {
  const { written, kept, outdated, reasons } = answer;
  const files = `${written.length} ${written.length === 1 ? "file" : "files"}`;
  const yours = kept.length === 0 ? "" : `, and kept ${kept.length} of yours`;
  const done = `Generated ${protocol} in ${folder}: wrote ${files}${yours}.`;
  if (outdated.length === 0) return done;

  const names = outdated.map(
    (uri, index) => `${decodeURIComponent(path.posix.basename(uri))} (${reasons[index] ?? ""})`,
  );
  const list = new Intl.ListFormat("en-GB").format(names);
  const fit = outdated.length === 1 ? "fits" : "fit";
  return `${done} ${list} no longer ${fit}. To see fresh files, generate into another folder.`;
}
