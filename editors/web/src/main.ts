// Connects the page's controls to the playground.
import { isSafe } from "./drafts";
import { showMenu } from "./menu";
import { attempt, byId } from "./page";
import { Playground } from "./playground";

const playground = new Playground();
const picker = byId("file", HTMLInputElement);

const controls: Record<string, () => unknown> = {
  examples: showMenu.bind(null, playground.open.bind(playground)),
  open: picker.click.bind(picker),
  save: playground.save.bind(playground),
  format: playground.format.bind(playground),
  share: playground.share.bind(playground),
};
for (const [id, action] of Object.entries(controls)) {
  byId(id, HTMLElement).onclick = attempt.bind(null, action);
}

picker.onchange = () => {
  const file = picker.files?.[0];
  if (file) attempt(() => playground.openFile(file));
  // Otherwise picking the same file again would be no change.
  picker.value = "";
};
window.onbeforeunload = (event) => {
  if (!isSafe()) event.preventDefault();
};
window.onhashchange = attempt.bind(null, playground.openLink.bind(playground));
attempt(playground.start.bind(playground));
