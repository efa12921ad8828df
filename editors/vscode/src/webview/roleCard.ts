import type { Move, QueuedMessage, RoleState, Simulation } from "../requests";
import { button, element, prose, remark } from "./dom";

/** A role in a run: what it does next, the steps that it can take, and its unread messages. */
export function roleCard(role: RoleState, now: Simulation, disabled: boolean): HTMLElement {
  const own = now.next.filter(({ step }) => step.role === role.name);
  const moves = own.filter(({ step }) => step.action !== "crash");
  const crash = button(
    { kind: "step", step: { action: "crash", role: role.name } },
    {
      class: "crash-button",
      "aria-label": `Crash ${role.name}`,
      disabled: disabled || role.status === "finished" || moves.length === own.length,
    },
    ["Crash"],
  );
  const queues = now.queues
    .filter(({ to }) => to === role.name)
    .map(({ from, messages }) =>
      element("div", { class: "queue" }, [`Unread from ${from}`, ...messages.map(queuedMessage)]),
    );
  const owed = (now.owed ?? [])
    .filter(({ to }) => to === role.name)
    .map(({ from, count }) =>
      element("div", { class: "queue" }, [
        `Owed by ${from}`,
        tag(
          count === 1 ? "1 late message, to be dropped" : `${count} late messages, to be dropped`,
        ),
      ]),
    );
  const kind = `card ${role.status} ${role.reliable ? "reliable" : "unreliable"}`;
  return element("div", { class: kind, role: "group", "aria-label": role.name }, [
    element("div", { class: "card-head" }, [
      element("h3", {}, [role.name]),
      remark(role, "doing"),
      element("span", { class: "traits" }, [
        role.passive && tag("passive"),
        role.reliable ? tag("reliable") : crash,
      ]),
    ]),
    ...queues,
    ...owed,
    moves.length > 0 &&
      element(
        "div",
        { class: "steps" },
        moves.map((move) => stepButton(move, disabled)),
      ),
  ]);
}

function queuedMessage(message: QueuedMessage): HTMLElement {
  if (!message.neverRead) return remark(message, "letter");
  return element("span", { class: "never-read" }, [
    remark(message, "letter"),
    " ",
    tag("can never be read"),
  ]);
}

function tag(word: string): HTMLElement {
  return element("span", { class: "tag" }, [word]);
}

function stepButton({ step, text }: Move, disabled: boolean): HTMLElement {
  const label = element("span", {}, prose(text));
  return button({ kind: "step", step }, { class: `step ${step.action}`, disabled }, [label]);
}
