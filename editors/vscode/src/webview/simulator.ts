import type { Simulation } from "../panel/answers";
import type { Content } from "../panel/messages";
import { button, type Child, element, remark, section } from "./dom";
import { roving } from "./keyboard";
import { listing } from "./listing";
import { roleCard } from "./roleCard";

export function simulator({ simulation, ruledOut }: Content, disabled: boolean): Child[] {
  const { run, roles, remainder } = simulation;
  const atStart = run.length === 0;
  return [
    element("div", { class: "controls" }, [
      outcome(simulation),
      button({ kind: "undo" }, { disabled: disabled || atStart }, ["Undo"]),
      button({ kind: "restart" }, { disabled: disabled || (atStart && !ruledOut) }, ["Restart"]),
    ]),
    ruledOut > 0 &&
      element("p", { class: "aside" }, [`An edit has ruled out the last ${steps(ruledOut)}.`]),
    ...roles.map((role) => roleCard(role, simulation, disabled)),
    !atStart && section("So far", [history(simulation)]),
    remainder && section("What is left", [listing(remainder)]),
  ];
}

/** What a screen reader is told after each step. */
export function announcement({ run, outcome, fault }: Simulation): string {
  const news = [run.at(-1)?.text, outcome !== "running" && outcome, fault?.text];
  return news.filter(Boolean).join(". ").replaceAll("`", "");
}

function outcome({ outcome, fault, run }: Simulation): HTMLElement {
  const count = steps(run.length);
  const words = {
    running: run.length ? `${count} taken` : "Pick a step, or crash a role.",
    finished: `Finished after ${count}. Nobody is stuck.`,
    stuck: `Stuck after ${count}: `,
  };
  return element("p", { class: `outcome ${outcome}` }, [words[outcome], fault && remark(fault)]);
}

function history({ run }: Simulation): HTMLElement {
  const items = run.map((move) => element("li", { class: move.step.action }, [remark(move)]));
  const list = element("ol", {}, items);
  roving([...list.querySelectorAll("button")]);
  return list;
}

function steps(count: number): string {
  return count === 1 ? "1 step" : `${count} steps`;
}
