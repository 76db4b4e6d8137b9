import { type DataType, type StructType, structType } from "../../../schemas/data-type.ts";
import { type Attribute, reference } from "./expression.ts";
import type { NamedExpression, Plan, PlanOf } from "./plan.ts";

const outputs = new WeakMap<Plan, readonly Attribute[]>();

/** The columns that a plan gives, in order. */
export function outputOf(plan: Plan): readonly Attribute[] {
  let output = outputs.get(plan);
  if (output === undefined) {
    output = computeOutput(plan);
    outputs.set(plan, output);
  }
  return output;
}

function computeOutput(plan: Plan): readonly Attribute[] {
  switch (plan.kind) {
    case "scan":
    case "expand":
    case "union":
      return plan.output;
    case "project":
      return plan.columns.map((column) => column.attribute);
    case "aggregate":
      return [...plan.keys, ...plan.aggregates].map((column) => column.attribute);
    case "evaluate":
    case "timeWindow":
    case "numberRows":
      return [...outputOf(plan.inputs[0]), plan.attribute];
    case "generate":
      return [...outputOf(plan.inputs[0]), ...plan.generated];
    case "window":
      return [...outputOf(plan.inputs[0]), ...plan.calls.map((call) => call.attribute)];
    case "watermark":
      return outputOf(plan.inputs[0]).map((each) => (each.id === plan.attribute.id ? plan.attribute : each));
    case "join":
    case "asOfJoin":
      return joinOutput(plan);
    case "applyChanges":
      return [
        ...plan.columns.map((column) => column.attribute),
        ...(plan.position ? [plan.position] : (plan.history ?? [])),
      ];
    case "top":
      return [...outputOf(plan.inputs[0]), ...(plan.rank ? [plan.rank] : [])];
    case "mapPartitions":
    case "flatMapGroups":
    case "flatMapGroupsWithState":
      return [plan.attribute];
    case "filter":
    case "clockFilter":
    case "deduplicate":
    case "sort":
    case "limit":
      return outputOf(plan.inputs[0]);
  }
}

function joinOutput({ inputs, type, mark }: Pick<PlanOf<"join">, "inputs" | "type" | "mark">): readonly Attribute[] {
  const [left, right] = inputs.map(outputOf);
  if (mark !== undefined) return [...left, mark];
  if (type === "semi" || type === "anti") return left;
  const padded = (side: readonly Attribute[]) => side.map((each) => ({ ...each, nullable: true }));
  return [
    ...(type === "right" || type === "full" ? padded(left) : left),
    ...(type === "inner" || type === "right" ? right : padded(right)),
  ];
}

export function schemaOf(plan: Plan): StructType {
  return structType(outputOf(plan));
}

export function typesOf(plan: Plan): DataType[] {
  return outputOf(plan).map((attribute) => attribute.type);
}

export function passThrough(attribute: Attribute): NamedExpression {
  return { attribute, expression: reference(attribute) };
}
