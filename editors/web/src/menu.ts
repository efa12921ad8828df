// The dialog that lists the user's drafts and the examples.
import { element } from "../../vscode/src/webview/elements";
import { type Draft, forget, newDraft, storedDrafts } from "./drafts";
import { examples } from "./examples";
import { button, closeDialog, showDialog } from "./page";

export function showMenu(open: (draft: Draft) => void): void {
  const entry = (draft: Draft, summary: string): HTMLElement => {
    const words = [element("strong", {}, [draft.name]), element("span", {}, [summary])];
    return element("li", {}, [
      button(words, () => {
        closeDialog();
        open(draft);
      }),
    ]);
  };
  const own = storedDrafts().map((draft) => {
    const item = entry(draft, `Edited ${new Date(draft.edited).toLocaleString()}`);
    const remove = (): void => {
      if (!confirm(`Delete this draft of ${draft.name}?`)) return;
      forget(draft);
      item.remove();
    };
    item.append(button(["Delete"], remove, "link"));
    return item;
  });
  const given = examples().map(({ name, text, summary }) => entry(newDraft(name, text), summary));
  const section = (title: string, items: HTMLElement[]): HTMLElement[] =>
    items.length > 0 ? [element("h2", {}, [title]), element("ul", {}, items)] : [];
  showDialog(
    element("div", { class: "menu" }, [
      ...section("Your work", own),
      ...section("Examples", given),
    ]),
  );
}
