import type { Simulation } from "../requests";
import type { RunContent } from "../panel/messages";
import { badRunCard } from "./badRun";
import { button, type Child, element, remark, section } from "./dom";
import { rovingTabIndex } from "./keyboard";
import { listing } from "./listing";
import { roleCard } from "./roleCard";

export function simulator(content: RunContent, disabled: boolean): Child[] {
  const { simulation, ruledOut, badRun } = content;
  const { run, roles, remainder } = simulation;
  const atStart = run.length === 0;
  return [
    element("div", { class: "controls" }, [
      outcome(content),
      button({ kind: "undo" }, { "data-repeats": true, disabled: disabled || atStart }, ["Undo"]),
      button({ kind: "restart" }, { disabled: disabled || (atStart && !ruledOut) }, ["Restart"]),
    ]),
    badRun && badRunCard(badRun, disabled),
    ruledOut > 0 &&
      element("p", { class: "aside" }, [`An edit has ruled out the last ${steps(ruledOut)}.`]),
    ...roles.map((role) => roleCard(role, simulation, disabled)),
    !atStart && section("So far", [history(simulation, badRun?.repeatsFrom)]),
    remainder && section("What is left", [listing(remainder)]),
  ];
}

/** What a screen reader is told after each step. */
export function announcement({ simulation, badRun }: RunContent): string {
  const { run, outcome, fault } = simulation;
  const verdict = badRun?.conclusion ?? fault?.text;
  const news = [run.at(-1)?.text, outcome !== "running" && outcome, verdict];
  return news.filter(Boolean).join(". ").replaceAll("`", "");
}

function outcome({ simulation, badRun }: RunContent): HTMLElement {
  const { run, canCrash } = simulation;
  // A bad run's conclusion already describes the fault.
  const fault = badRun?.conclusion ? null : simulation.fault;
  // A bad run can finish, if it is one of two that a role cannot tell apart. That is not a
  // success, so it is not shown as one.
  const outcome = badRun && simulation.outcome === "finished" ? "running" : simulation.outcome;
  const invitation = canCrash ? "Pick a step, or crash a role." : "Pick a step.";
  const count = steps(run.length);
  const words = {
    running: run.length ? `${count} taken` : invitation,
    finished: `Finished after ${count}. Nobody is stuck.`,
    stuck: `Stuck after ${count}${fault ? ": " : "."}`,
  };
  return element("p", { class: `outcome ${outcome}` }, [words[outcome], fault && remark(fault)]);
}

function history({ run }: Simulation, repeatsFrom = run.length): HTMLElement {
  const items = run.map((move) => element("li", { class: move.step.action }, [remark(move)]));
  const repeated = items.splice(repeatsFrom);
  const lists = element("div", {}, [
    element("ol", {}, items),
    repeated.length > 0 &&
      element("div", { class: "repeated" }, [
        element("p", { class: "aside" }, ["And then, for ever:"]),
        element("ol", { start: String(repeatsFrom + 1) }, repeated),
      ]),
  ]);
  rovingTabIndex([...lists.querySelectorAll("button")]);
  return lists;
}

function steps(count: number): string {
  return count === 1 ? "1 step" : `${count} steps`;
}
