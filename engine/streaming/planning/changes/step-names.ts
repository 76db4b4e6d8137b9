import { isTimestamp } from "../../../functions/coercion.ts";
import type { Expression } from "../../../plan/logical/expression.ts";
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

const partsOf = (expression: Expression): Expression[] => [expression, ...expression.args.flatMap(partsOf)];

/** A try_ form gives the same for every row that did not fail, and is the way on after one that did. */
const TRY_FORMS: Readonly<Record<string, string>> = { add: "+", subtract: "-", multiply: "*", divide: "/", mod: "%" };

function nameOf(step: Plan): string {
  const expressions = expressionsOf(step);
  const isTyped = (each: Expression) =>
    each.kind === "cast" ? each.convert !== undefined : each.kind === "literal" && each.type.kind === "decimal";
  const types = expressions
    .flatMap(partsOf)
    .filter(isTyped)
    .map(({ type }) => type);
  return [
    step.kind,
    ...detailsOf(step),
    `[${expressions.map(stateName).join(", ")}]`,
    ...(types.length > 0 ? [`as ${types}`] : []),
  ]
    .join(" ")
    .replace(/\btry_(\w+)/g, (_, name) => TRY_FORMS[name] ?? name);
}

function mayReadZone({ kind, type, args }: Expression): boolean {
  return (kind === "call" || kind === "cast") && [type, ...args.map((arg) => arg.type)].some(isTimestamp);
}

/**
 * Names the steps of an analyzed plan through which rows are taken back, from the sources up. A row must meet the same
 * steps then as when it came. Checkpoints hold these names, so their spelling is a format.
 */
export function namesOfChangingSteps(plan: Plan, takesRowsBack: boolean, timeZone: string): Record<string, string> {
  const steps = (takesRowsBack ? nodesOf(plan) : [])
    .reverse()
    .filter(
      (node) => isStreaming(node) && node.kind !== "watermark" && node.kind !== "applyChanges" && !isBeforeState(node),
    );
  return {
    "number of steps": String(steps.length),
    ...Object.fromEntries(steps.map((step, index) => [`step ${index + 1}`, nameOf(step)])),
    ...(steps.flatMap(expressionsOf).flatMap(partsOf).some(mayReadZone) && { "time zone": timeZone }),
  };
}
