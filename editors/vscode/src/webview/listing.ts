import { element } from "./dom";

/** A comment, or a word that is not a message's label. The one group makes `split` keep them. */
const marked =
  /(\/\/.*|\b(?:at|aux|choice|continue|crash|do|from|local|or|protocol|rec|reliable|role|to)\b(?!\())/;

/** Scribble that the server has printed, in colour. */
export function listing(text: string): HTMLElement {
  const pieces = text.trimEnd().split(marked);
  const kind = (piece: string): string =>
    piece.startsWith("//") ? "comment" : piece === "crash" ? "crash-word" : "keyword";
  return element(
    "pre",
    {},
    pieces.map((piece, index) =>
      index % 2 ? element("span", { class: kind(piece) }, [piece]) : piece,
    ),
  );
}
