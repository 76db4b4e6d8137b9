import { explainTree } from "../../plan/explain.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import type { OutputMode } from "../commit/sink.ts";
import type { PlanStep } from "../query/progress.ts";
import { type Flow, flowOf } from "./flow.ts";
import { keyColumnsOf } from "./row-keys.ts";

const GIVES: Readonly<Record<Flow, string>> = {
  append: "only adds rows",
  update: "updates rows",
  complete: "gives all rows",
  changes: "adds and removes rows",
  static: "adds and removes rows",
};

/** Whether a step only appends, and which columns identify its rows. */
export function describeRows(plan: Plan, mode: OutputMode): string {
  const names = keyColumnsOf(plan)?.map((column) => outputOf(plan)[column].name);
  const key = names === undefined ? "" : names.length === 0 ? ", one at most" : `, by key [${names.join(", ")}]`;
  return GIVES[flowOf(plan, mode)] + key;
}

/** The steps whose state nothing frees. */
export function growingSteps(step: PlanStep): PlanStep[] {
  const grows = step.holding !== undefined && step.holding.freedBy === undefined && !step.holding.isBounded;
  return [...step.inputs.flatMap(growingSteps), ...(grows ? [step] : [])];
}

export function growthWarning({ label, holding }: PlanStep): string {
  return (
    `The state of ${label} only grows: it keeps ${holding?.keeps}, and neither a watermark nor deletes free that. ` +
    "If ever new keys come, the query will stop at stateLimitBytes."
  );
}

function lineOf({ label, gives, holding }: PlanStep): string {
  if (holding === undefined) return label;
  const { keeps, freedBy, isBounded } = holding;
  const fate = isBounded ? "" : freedBy === undefined ? ", never freed" : `, freed by ${freedBy}`;
  return `${label} (${gives}; keeps ${keeps}${fate})`;
}

export function explainSteps(root: PlanStep): string {
  return explainTree(root, lineOf, ({ inputs }) => inputs);
}
