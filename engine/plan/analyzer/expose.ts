import type { Attribute } from "../logical/expression.ts";
import { outputOf, passThrough } from "../logical/output.ts";
import type { Plan } from "../logical/plan.ts";

const uncached = new WeakMap<Plan, Plan>();

/** Notes what a cached plan stands for. The cache lacks the columns that were dropped on the way to it. */
export function noteCached(cached: Plan, original: Plan): void {
  uncached.set(cached, original);
}

function attributeOf(plan: Plan, id: number): Attribute | undefined {
  return outputOf(plan).find((attribute) => attribute.id === id);
}

/** Whether one more column in the first input comes out unchanged, and changes no other. */
function carriesColumns(plan: Plan): boolean {
  switch (plan.kind) {
    case "project":
    case "filter":
    case "sort":
    case "limit":
    case "window":
    case "generate":
    case "timeWindow":
    case "watermark":
    case "asOfJoin":
      return true;
    case "join":
      return plan.type !== "right" && plan.type !== "full";
    default:
      return false;
  }
}

/** The plan giving the attribute `id` too, by adding it to the projections that dropped it; or undefined. */
export function expose(plan: Plan, id: number): Plan | undefined {
  const path: Plan[] = [];
  let node = plan;
  let attribute = attributeOf(node, id);
  while (attribute === undefined) {
    node = uncached.get(node) ?? node;
    if (!carriesColumns(node)) return undefined;
    path.push(node);
    node = node.inputs[0];
    attribute = attributeOf(node, id);
  }
  const added = passThrough(attribute);
  return path.reduceRight<Plan>((input, above) => {
    const inputs = above.inputs.with(0, input);
    return above.kind === "project" ? { ...above, columns: [...above.columns, added], inputs } : { ...above, inputs };
  }, node);
}
