import { outputOf } from "../logical/output.ts";
import type { Plan } from "../logical/plan.ts";
import type { Expr } from "../syntax/expr.ts";
import { operandsOf } from "../syntax/operands.ts";
import type { Query } from "../syntax/query.ts";
import { analyzeApplyChanges } from "./apply-changes.ts";
import { findRoutine } from "./calls.ts";
import type { AnalysisContext } from "./context.ts";
import { Analysis, type Environment } from "./environment.ts";
import { located } from "./errors.ts";
import { noteCached } from "./expose.ts";
import { analyzeLateralView } from "./generators.ts";
import { analyzeJoin } from "./joins.ts";
import { analyzeAs, analyzeGroups, analyzeGroupsWithState, analyzeMap } from "./lambda-steps.ts";
import { scanOf } from "./literal-tables.ts";
import { analyzeSort } from "./order-by.ts";
import { analyzePivot } from "./pivot.ts";
import { type Relation, relationOf, schemaOfColumns, trimmed } from "./relation.ts";
import { analyzeSelect, type Select } from "./select.ts";
import { analyzeSetOperation } from "./set-operations.ts";
import { analyzeRead, analyzeTable, analyzeTableFunction, analyzeValues, analyzeWith } from "./sources.ts";
import * as steps from "./steps.ts";

/**
 * Resolves every name in a query, checks its types and adds Spark's implicit casts, in one pass from the leaves up.
 *
 * @example
 * const plan = await analyze({ kind: "table", name: ["flights"] }, context);
 */
export async function analyze(query: Query, context: AnalysisContext): Promise<Plan> {
  const environment = { analysis: new Analysis(context), ctes: [], expanding: [], depth: 0 };
  return trimmed(await analyzeQuery(query, environment)).plan;
}

export async function analyzeQuery(query: Query, around: Environment): Promise<Relation> {
  const { analysis, depth } = around;
  const prepared = analysis.prepared.get(query);
  if (analysis.prepared.delete(query) && prepared !== undefined) return prepared;
  analysis.limits.countStep(depth);
  // Going on from the microtask queue keeps a long chain of steps off the call stack.
  await undefined;
  try {
    const relation = await analyzeStep(query, { ...around, depth: depth + 1 });
    // Outputs are cached, so asking at each step keeps the question from recursing later.
    outputOf(relation.plan);
    analysis.remember(query, { columns: relation.columns });
    const plan = analysis.context.reuse?.(query, relation.plan) ?? relation.plan;
    if (plan === relation.plan) return relation;
    noteCached(plan, relation.plan);
    return { ...relation, plan };
  } catch (error) {
    throw located(error, query.place);
  }
}

function mentionsAggregate(exprs: readonly Expr[], analysis: Analysis): boolean {
  const pending = [...exprs];
  for (const expr of pending) {
    if (expr.kind === "call" && expr.over === undefined) {
      const routine = findRoutine(expr, analysis);
      if (routine?.kind === "aggregate" || (routine?.kind === "special" && routine.name.startsWith("grouping")))
        return true;
    }
    for (const operand of operandsOf(expr)) pending.push(operand);
  }
  return false;
}

/** `groupBy(…).agg(…)` followed by a filter or a sort on further aggregates is one SELECT block, as in Spark. */
function asOneBlock(query: Query, analysis: Analysis): (Select & { readonly input: Query }) | undefined {
  if (query.kind !== "filter" && query.kind !== "sort") return undefined;
  const { input } = query;
  if (input.kind !== "select" || input.groupBy === undefined || input.distinct || input.qualify || input.orderBy)
    return undefined;
  const exprs = query.kind === "filter" ? [query.condition] : query.orderBy.map((order) => order.expr);
  if (!mentionsAggregate(exprs, analysis)) return undefined;
  if (query.kind === "sort") return { ...input, orderBy: query.orderBy, dataset: input };
  const having: Expr = input.having ? { kind: "and", left: input.having, right: query.condition } : query.condition;
  return { ...input, having, dataset: input };
}

async function analyzeStep(query: Query, environment: Environment): Promise<Relation> {
  switch (query.kind) {
    case "table":
      return analyzeTable(query.name, environment);
    case "read":
      return analyzeRead(query.request, environment);
    case "source":
      return relationOf(scanOf(query.table));
    case "values":
      return analyzeValues(query.rows, environment);
    case "tableFunction":
      return analyzeTableFunction(query, environment);
    case "with":
      return analyzeWith(query, environment);
    case "join":
      return analyzeJoin(query, environment);
    case "union":
    case "intersect":
    case "except":
      return analyzeSetOperation(query, environment);
    case "flatMapGroups":
      return analyzeGroups(query, environment);
    case "flatMapGroupsWithState":
      return analyzeGroupsWithState(query, environment);
    default: {
      const block = asOneBlock(query, environment.analysis);
      const input = await analyzeQuery((block ?? query).input, environment);
      return block === undefined ? analyzeUnary(query, input, environment) : analyzeSelect(block, input, environment);
    }
  }
}

type Unary = Exclude<Extract<Query, { readonly input: Query }>, { readonly kind: "with" }>;

async function analyzeUnary(query: Unary, input: Relation, environment: Environment): Promise<Relation> {
  switch (query.kind) {
    case "select":
      return analyzeSelect(query, input, environment);
    case "sort":
      return analyzeSort(query, input, environment);
    case "lateralView":
      return analyzeLateralView(query, input, environment);
    case "pivot":
      return analyzePivot(query, input, environment);
    case "alias":
      return steps.analyzeAlias(query, input, environment);
    case "filter":
      return steps.analyzeFilter(query, input, environment);
    case "limit":
      return steps.analyzeLimit(query, input, environment);
    case "withColumns":
      return steps.analyzeWithColumns(query, input, environment);
    case "rename":
      return steps.analyzeRename(query, input, environment);
    case "toDF":
      return steps.analyzeToDF(query, input, environment);
    case "drop":
      return steps.analyzeDrop(query, input, environment);
    case "deduplicate":
      return steps.analyzeDeduplicate(query, input, environment);
    case "applyChanges":
      return analyzeApplyChanges(query, input, environment);
    case "sample":
      return steps.analyzeSample(query, input, environment);
    case "watermark":
      return steps.analyzeWatermark(query, input, environment);
    case "as":
      return analyzeAs(query, input, environment);
    case "map":
    case "flatMap":
    case "mapPartitions":
      return analyzeMap(query, input, environment);
    case "deferred": {
      const { prepared } = environment.analysis;
      const built = query.build(query.input, schemaOfColumns(input.columns));
      prepared.set(query.input, input);
      return analyzeQuery(built, environment).finally(() => prepared.delete(query.input));
    }
  }
}
