import { named, project } from "../../plan/analyzer/relation.ts";
import { literal } from "../../plan/logical/expression.ts";
import { outputOf, passThrough } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { isStreaming, nodesOf } from "../../plan/logical/traverse.ts";
import { pruneColumns } from "../../plan/optimizer/prune-columns.ts";
import { flowOf } from "./flow.ts";
import { GivenRows } from "./given-rows.ts";
import { keyColumnsOf } from "./row-keys.ts";

/**
 * How a table in update mode hears of a row that later steps no longer let through. Where each update has one key, the
 * key of every update is computed. Otherwise an aggregation's old rows are taken back through the same steps.
 */
export type StaleRows =
  | { readonly kind: "byKey"; readonly updating: Plan; readonly given: GivenRows; readonly keys: Plan }
  | { readonly kind: "oldRows" };

const PASSES_KEYS = ["project", "filter", "evaluate", "watermark"];

function byKey(steps: readonly Plan[], updating: Plan, keyColumns: readonly number[]): StaleRows | undefined {
  if (!steps.some(({ kind }) => kind === "filter")) return undefined;
  const given = new GivenRows(outputOf(updating));
  const unfiltered = steps
    .filter(({ kind }) => kind === "project" || kind === "evaluate")
    .reduceRight<Plan>((input, step) => ({ ...step, inputs: [input] }), given.scan);
  const columns = outputOf(steps[0]).map((attribute, column) =>
    keyColumns.includes(column) ? passThrough(attribute) : named(attribute.name, literal(null, attribute.type)),
  );
  return { kind: "byKey", updating, given, keys: pruneColumns(project(unfiltered, columns)) };
}

/** Undefined if no row can go stale, or if the function that updates does not say which rows it replaces. */
export function staleRowsOf(plan: Plan, keyColumns: readonly number[]): StaleRows | undefined {
  const steps: Plan[] = [];
  let updating = plan;
  for (; PASSES_KEYS.includes(updating.kind); [updating] = updating.inputs) steps.push(updating);
  const inferred = updating.kind === "aggregate" ? keyColumnsOf(plan) : undefined;
  const isGrouping = inferred !== undefined && inferred.toSorted().join() === keyColumns.toSorted().join();
  const givesOneRow = updating.kind === "flatMapGroupsWithState" && updating.fn.kind === "mapGroupsWithState";
  if (isGrouping || givesOneRow) return byKey(steps, updating, keyColumns);
  const updated = nodesOf(plan).filter((node) => isStreaming(node) && flowOf(node, "update") === "update");
  const takesWholeBatches = updated.some(({ kind }) => kind === "mapPartitions" || kind === "flatMapGroups");
  return !takesWholeBatches && updated.some(({ kind }) => kind === "aggregate") ? { kind: "oldRows" } : undefined;
}
