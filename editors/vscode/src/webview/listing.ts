import { element } from "./dom";

/** A comment, or a word that is not a message's label. The one group makes `split` keep them. */
const marked =
  /(\/\/.*|\b(?:at|aux|choice|continue|crash|do|from|local|or|passive|protocol|rec|reliable|role|to)\b(?!\())/;

/** Scribble that the server has printed, in colour. */
export function listing(text: string): HTMLElement {
  return element("pre", {}, text.trimEnd().split("\n").map(line));
}

function line(text: string): HTMLElement {
  const pieces = text
    .split(marked)
    .map((piece, index) => (index % 2 ? element("span", { class: kind(piece) }, [piece]) : piece));
  const made = element("div", {}, pieces);
  made.style.setProperty("--hang", `${text.search(/\S|$/) + 4}ch`);
  return made;
}

function kind(piece: string): string {
  if (piece.startsWith("//")) return "comment";
  return piece === "crash" ? "crash-word" : "keyword";
}
