// The user's work, in the browser's storage. Each text that has been edited is a draft of its own,
// so that opening something else, or working in a second tab, overwrites nothing.

const prefix = "mpst-lsp.draft.";
const currentKey = "mpst-lsp.current";

export interface Draft {
  id: string;
  name: string;
  text: string;
  /** When it was last edited, in milliseconds since 1970. */
  edited: number;
}

export function newDraft(name: string, text: string): Draft {
  return { id: crypto.getRandomValues(new Uint32Array(2)).join("-"), name, text, edited: 0 };
}

/** The latest first. There are none if the browser refuses its storage. */
export function storedDrafts(): Draft[] {
  try {
    const own = Object.entries<string>(localStorage).filter(([key]) => key.startsWith(prefix));
    return own.map(([, json]) => JSON.parse(json) as Draft).sort((a, b) => b.edited - a.edited);
  } catch {
    return [];
  }
}

/** What this tab showed before it was reloaded, or else the latest work. */
export function lastDraft(): Draft | undefined {
  const drafts = storedDrafts();
  if (drafts.length === 0) return undefined;
  return drafts.find(({ id }) => id === sessionStorage.getItem(currentKey)) ?? drafts[0];
}

/** Stores `draft` with a new `text`, and gives the result. */
export function store(draft: Draft, text: string): Draft {
  const stored = localStorage.getItem(prefix + draft.id);
  const isChangedElsewhere = stored !== null && (JSON.parse(stored) as Draft).text !== draft.text;
  const { id } = isChangedElsewhere ? newDraft("", "") : draft;
  const result = { ...draft, id, text, edited: Date.now() };
  localStorage.setItem(prefix + id, JSON.stringify(result));
  sessionStorage.setItem(currentKey, id);
  return result;
}

export function forget({ id }: Draft): void {
  localStorage.removeItem(prefix + id);
}
