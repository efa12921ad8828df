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

/** The drafts that the browser has refused to store, or has no room for. They last as long as the page. */
const unstored = new Map<string, Draft>();

/** Whether all work would survive a reload. */
export const isSafe = (): boolean => unstored.size === 0;

/** What `use` gives, unless the browser refuses its storage. */
function withStorage<Result>(use: () => Result): Result | undefined {
  try {
    return use();
  } catch {
    return undefined;
  }
}

/** The latest first. */
export function storedDrafts(): Draft[] {
  const entries = withStorage(() => Object.entries<string>(localStorage)) ?? [];
  const own = entries.filter(([key]) => key.startsWith(prefix));
  const stored = own.flatMap(([, json]) => withStorage(() => JSON.parse(json) as Draft) ?? []);
  const all = [...stored.filter(({ id }) => !unstored.has(id)), ...unstored.values()];
  return all.sort((a, b) => b.edited - a.edited);
}

/** What this tab showed before it was reloaded, or else the latest work. */
export function lastDraft(): Draft | undefined {
  const [drafts, current] = [storedDrafts(), withStorage(() => sessionStorage.getItem(currentKey))];
  return drafts.find(({ id }) => id === current) ?? drafts[0];
}

export function makeCurrent({ id }: Draft): void {
  withStorage(() => {
    sessionStorage.setItem(currentKey, id);
  });
}

/** Stores `draft` with a new `text`, and gives the result. */
export function store(draft: Draft, text: string): Draft {
  const stored = withStorage(
    () => JSON.parse(localStorage.getItem(prefix + draft.id) ?? "") as Draft,
  );
  const isChangedElsewhere = stored && stored.text !== draft.text && !unstored.has(draft.id);
  const { id } = isChangedElsewhere ? newDraft("", "") : draft;
  const result = { ...draft, id, text, edited: Date.now() };
  unstored.set(id, result);
  withStorage(() => {
    localStorage.setItem(prefix + id, JSON.stringify(result));
    unstored.delete(id);
  });
  makeCurrent(result);
  return result;
}

export function forget({ id }: Draft): void {
  unstored.delete(id);
  withStorage(() => {
    localStorage.removeItem(prefix + id);
  });
}
