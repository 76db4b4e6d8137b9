import type { DataType } from "../../../schemas/data-type.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";
import type { OutputMode, SinkRequest } from "../commit/sink.ts";
import { flowOf } from "./flow.ts";

/** A key's position in an aggregation, then fields within it. */
type KeyPath = readonly number[];

interface Lineage {
  readonly aggregate: PlanOf<"aggregate">;
  /** For each attribute that is a key or a part of one. */
  readonly paths: ReadonlyMap<number, KeyPath>;
}

/** Follows an aggregation's keys up through the steps that give at most one row for each of its rows. */
function lineageOf(plan: Plan): Lineage | undefined {
  if (plan.kind === "aggregate") {
    return { aggregate: plan, paths: new Map(plan.keys.map(({ attribute }, index) => [attribute.id, [index]])) };
  }
  if (["filter", "evaluate", "sort", "limit", "window", "watermark"].includes(plan.kind))
    return lineageOf(plan.inputs[0]);
  const below = plan.kind === "project" ? lineageOf(plan.inputs[0]) : undefined;
  if (plan.kind !== "project" || below === undefined) return undefined;
  const pathOf = (expression: Expression): KeyPath | undefined => {
    if (expression.kind === "attribute") return below.paths.get(expression.id);
    if (expression.kind === "cast" && expression.convert === undefined) return pathOf(expression.args[0]);
    return expression.kind === "field" ? pathOf(expression.args[0])?.concat(expression.index) : undefined;
  };
  const paths = new Map<number, KeyPath>();
  for (const { attribute, expression } of plan.columns) {
    const path = pathOf(expression);
    if (path !== undefined) paths.set(attribute.id, path);
  }
  return { ...below, paths };
}

function isWindowKey(aggregate: PlanOf<"aggregate">, index: number): boolean {
  const { expression } = aggregate.keys[index];
  const makesIt = (node: Plan) =>
    node.kind === "timeWindow" && expression.kind === "attribute" && node.attribute.id === expression.id;
  return index === aggregate.sessionKey || nodesOf(aggregate).some(makesIt);
}

/** What a sink needs to know of a plan's rows beyond their types. */
export function describeOutput(
  plan: Plan,
  mode: OutputMode,
): Pick<SinkRequest, "updatesRows" | "keyColumns" | "eventTimeColumn"> {
  const output = outputOf(plan);
  const lineage = lineageOf(plan);
  const keys = lineage?.aggregate.keys ?? [];
  const at = (...path: number[]) => output.findIndex(({ id }) => lineage?.paths.get(id)?.join() === path.join());
  const firstOf = (...columns: number[]) => columns.find((column) => column >= 0);

  function columnsFor(type: DataType, path: KeyPath): number[] {
    if (at(...path) >= 0 || type.kind !== "struct") return [at(...path)];
    return type.fields.flatMap((field, index) => columnsFor(field.type, [...path, index]));
  }
  // Either end of a window tells which window it is.
  const keyColumns = keys.flatMap(({ attribute }, key) =>
    lineage && isWindowKey(lineage.aggregate, key)
      ? [firstOf(at(key), at(key, 0), at(key, 1)) ?? -1]
      : columnsFor(attribute.type, [key]),
  );
  const timeKey = keys.findIndex(({ attribute }) => attribute.eventTime !== undefined);
  const watermarked = output.findIndex((attribute) => attribute.eventTime !== undefined);
  return {
    updatesRows: flowOf(plan, mode) === "update",
    keyColumns: lineage === undefined || keyColumns.includes(-1) ? undefined : keyColumns,
    eventTimeColumn: firstOf(watermarked, at(timeKey, 1), at(timeKey, 0)),
  };
}
