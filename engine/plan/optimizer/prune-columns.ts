import type { DataType, StructType } from "../../../schemas/data-type.ts";
import type { Attribute, Expression, ExpressionOf } from "../logical/expression.ts";
import { outputOf, passThrough } from "../logical/output.ts";
import type { Plan, PlanOf } from "../logical/plan.ts";
import { expressionsOf, isStreaming, mapArgs, mapExpressions } from "../logical/traverse.ts";
import { Usages } from "./usage.ts";

/**
 * Drops the columns that nothing above reads, and has decoders skip the fields that nothing reads. It goes down with
 * what is used, and on the way back up gives each expression the narrower struct types of its inputs.
 */
export function pruneColumns(root: Plan): Plan {
  const used = new Usages();
  for (const { id } of outputOf(root)) used.add(id, true);
  return narrowedTo(outputOf(root), prune(root, used));
}

/** `plan` with exactly the columns `output`. */
function narrowedTo(output: readonly Attribute[], plan: Plan): Plan {
  const actual = outputOf(plan);
  if (actual.length === output.length && output.every(({ id }, index) => id === actual[index].id)) return plan;
  return {
    kind: "project",
    columns: output.map(({ id }) => passThrough(actual.find((each) => each.id === id) as Attribute)),
    inputs: [plan],
  };
}

/** Since attribute ids are unique in a plan, one `used` serves all of it: every reader is visited before its source. */
function prune(plan: Plan, used: Usages): Plan {
  if (plan.kind === "union") return pruneUnion(plan, used);
  if (plan.kind === "evaluate" && !used.has(plan.attribute.id) && !guardsStream(plan))
    return prune(plan.inputs[0], used);
  const node = withoutUnused(plan, used);
  if (node.kind === "project") {
    for (const { attribute, expression } of node.columns) used.read(expression, used.of(attribute.id));
  } else for (const expression of expressionsOf(node)) used.read(expression, true);
  if (node.kind === "watermark") used.add(node.attribute.id, true);
  if (node.kind === "deduplicate" && node.withinWatermark) {
    for (const { id, eventTime } of outputOf(node)) if (eventTime) used.add(id, true);
  }

  // A lateral join's right side reads the left's columns, so it goes first.
  const inputs = node.inputs.toReversed().map((input) => {
    const wanted = outputOf(input).filter(({ id }) => used.has(id));
    return CARRIES_ROWS.has(node.kind) ? narrowedTo(wanted, prune(input, used)) : prune(input, used);
  });
  return retyped({ ...node, inputs: inputs.reverse() });
}

/** A stream's decoder runs even if no field is used, so that a malformed record is still counted and set aside. */
function guardsStream(plan: PlanOf<"evaluate">): boolean {
  return isStreaming(plan) && (plan.call as ExpressionOf<"batchCall">).binding.prune !== undefined;
}

/** Nodes that copy every column of their input, which a filter below them may have needed and they do not. */
const CARRIES_ROWS = new Set<Plan["kind"]>([
  "join",
  "asOfJoin",
  "top",
  "clockFilter",
  "sort",
  "window",
  "deduplicate",
  "evaluate",
  "watermark",
  "flatMapGroups",
]);

function withoutUnused(plan: Plan, used: Usages): Plan {
  const isUsed = ({ attribute }: { readonly attribute: Attribute }) => used.has(attribute.id);
  const where = <T>(output: readonly Attribute[], items: readonly T[]) =>
    items.filter((_, index) => used.has(output[index].id));
  switch (plan.kind) {
    case "scan":
      return { ...plan, output: where(plan.output, plan.output), columns: where(plan.output, plan.columns) };
    case "expand":
      return {
        ...plan,
        output: where(plan.output, plan.output),
        projections: plan.projections.map((each) => where(plan.output, each)),
      };
    case "project":
    case "applyChanges":
      return { ...plan, columns: plan.columns.filter(isUsed) };
    case "top":
      return plan.rank === undefined || used.has(plan.rank.id) ? plan : { ...plan, rank: undefined };
    case "window":
      return { ...plan, calls: plan.calls.filter(isUsed) };
    case "aggregate":
      // A stream's state keeps every aggregate, so that a later projection can use it.
      return isStreaming(plan) ? plan : { ...plan, aggregates: plan.aggregates.filter(isUsed) };
    case "evaluate": {
      const call = plan.call as ExpressionOf<"batchCall">;
      const usage = used.of(plan.attribute.id);
      if (usage === true || call.binding.prune === undefined) return plan;
      const binding = call.binding.prune(usage);
      return {
        ...plan,
        attribute: { ...plan.attribute, type: binding.type },
        call: { ...call, binding, type: binding.type },
      };
    }
    default:
      return plan;
  }
}

function pruneUnion(union: PlanOf<"union">, used: Usages): Plan {
  const kept = (output: readonly Attribute[]) => output.filter((_, index) => isKept[index]);
  const isKept = union.output.map(({ id }) => used.has(id));
  const inputs = union.inputs.map((input) => {
    const wanted = kept(outputOf(input));
    for (const { id } of wanted) used.add(id, true);
    return narrowedTo(wanted, prune(input, used));
  });
  return { ...union, output: kept(union.output), inputs };
}

function retyped(plan: Plan): Plan {
  const types = new Map<number, DataType>(plan.inputs.flatMap(outputOf).map(({ id, type }) => [id, type]));
  const retype = (expression: Expression): Expression => {
    if (expression.kind === "attribute") {
      const type = types.get(expression.id) ?? expression.type;
      return type === expression.type ? expression : { ...expression, type };
    }
    const node = mapArgs(expression, retype);
    if (node === expression || node.kind !== "field") return node;
    const [before, after] = [expression, node].map((each) => (each.args[0].type as StructType).fields);
    const index =
      before.length === after.length ? node.index : after.findIndex(({ name }) => name === before[node.index].name);
    return { ...node, index, type: after[index].type };
  };
  const node = mapExpressions(plan, retype);
  if (node.kind !== "project") return node;
  const columns = node.columns.map(({ attribute, expression }) => ({
    attribute: { ...attribute, type: expression.type },
    expression,
  }));
  return { ...node, columns };
}
