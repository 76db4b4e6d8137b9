import type { FrameEdge, Plan, SortKey } from "../../../plan/logical/plan.ts";
import { expressionsOf, isStreaming, nodesOf } from "../../../plan/logical/traverse.ts";
import { stateName } from "../state-names.ts";
import { readsClock } from "./clock.ts";
import { rowInputOf } from "./row-steps.ts";

const directionsOf = (keys: readonly SortKey[]) =>
  keys.map((key) => `${key.descending ? "desc" : "asc"} nulls ${key.nullsFirst ? "first" : "last"}`);
const edgeOf = (edge: FrameEdge) => (edge.kind === "rows" ? edge.rows : edge.kind);

/** What a step does besides its expressions. */
function detailsOf(plan: Plan): unknown[] {
  switch (plan.kind) {
    case "aggregate":
      return plan.aggregates.map(({ name, distinct }) => (distinct ? `${name} distinct` : name));
    case "window":
      return [
        ...plan.calls.flatMap((call) => [call.name, edgeOf(call.start), edgeOf(call.end)]),
        ...directionsOf(plan.orderBy),
      ];
    case "sort":
      return directionsOf(plan.keys);
    case "limit":
      return [plan.limit ?? "all", plan.offset];
    case "join":
      return [plan.type];
    case "asOfJoin":
      return [plan.type, plan.operator];
    case "generate":
      return [plan.name, ...(plan.outer ? ["outer"] : [])];
    case "timeWindow":
      return [plan.durationMicros, plan.slideMicros, plan.offsetMicros];
    default:
      return [];
  }
}

/** Whether a row passes the step only once, on its way in. */
function isBeforeState(plan: Plan): boolean {
  if (plan.kind === "scan") return true;
  if (plan.kind === "filter" && readsClock(plan.condition)) return false;
  const passesOn =
    plan.kind === "watermark" || plan.kind === "union" || (rowInputOf(plan) >= 0 && plan.kind !== "sort");
  return passesOn && plan.inputs.filter(isStreaming).every(isBeforeState);
}

/**
 * Names the steps of an analyzed plan through which rows are taken back, from the sources up. A row must meet the same
 * steps then as when it came. Checkpoints hold these names, so their spelling is a format.
 */
export function namesOfChangingSteps(plan: Plan, takesRowsBack: boolean): Record<string, string> {
  const steps = (takesRowsBack ? nodesOf(plan) : [])
    .reverse()
    .filter(
      (node) => isStreaming(node) && node.kind !== "watermark" && node.kind !== "applyChanges" && !isBeforeState(node),
    )
    .map((node) => [node.kind, ...detailsOf(node), `[${expressionsOf(node).map(stateName).join(", ")}]`].join(" "));
  return Object.fromEntries([
    ["number of steps", String(steps.length)],
    ...steps.map((step, at) => [`step ${at + 1}`, step]),
  ]);
}
