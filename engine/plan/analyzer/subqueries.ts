import { BOOLEAN } from "../../../schemas/data-type.ts";
import { commonType, quoteType } from "../../functions/coercion.ts";
import { type Attribute, type Expression, literal, newAttribute, reference } from "../logical/expression.ts";
import { outputOf, passThrough } from "../logical/output.ts";
import type { AggregateCall, Plan } from "../logical/plan.ts";
import { allOf } from "../logical/predicates.ts";
import { mapExpressions, referencesOf, rewriteExpression, rewritePlan } from "../logical/traverse.ts";
import type { Expr } from "../syntax/expr.ts";
import type { Query } from "../syntax/query.ts";
import { analyzeQuery } from "./analyze.ts";
import type { ExpressionBuilder } from "./builder.ts";
import { type Decorrelated, decorrelate, decorrelateTotal, outerReferences } from "./decorrelate.ts";
import { failure } from "./errors.ts";
import { bindEach } from "./expressions.ts";
import { extend, named, project, trimmed } from "./relation.ts";
import type { Scope } from "./scope.ts";

type Subquery = Expr & { readonly kind: "scalarSubquery" | "exists" | "inSubquery" };

/** Joins the subquery to `input`. `operands` are the values on the left of IN. */
type Joiner = (input: Plan, subquery: Plan, outer: ReadonlySet<number>, operands: readonly Expression[]) => Plan;

async function planOf(query: Query, scope: Scope): Promise<Plan> {
  return trimmed(await analyzeQuery(query, { ...scope.environment, outer: scope })).plan;
}

function substituted(plan: Plan, from: readonly Expression[], to: readonly Expression[]): Plan {
  if (from.every((each, index) => each === to[index])) return plan;
  const replace = (each: Expression) =>
    each.kind === "attribute"
      ? (to[from.findIndex((old) => old.kind === "attribute" && old.id === each.id)] ?? each)
      : each;
  return rewritePlan(plan, (node) => mapExpressions(node, (expression) => rewriteExpression(expression, replace)));
}

/** Leaves the join that computes `attribute` with the block. Its operands are the subquery's outer references too. */
function derive(
  attribute: Attribute,
  { expr, plan, values = [] }: { expr: Subquery; plan: Plan; values?: readonly Expression[] },
  scope: Scope,
  join: Joiner,
): Expression {
  const outer = outerReferences(plan);
  const names = outer.map((each) => (each.kind === "attribute" ? each.name : ""));
  scope.environment.analysis.wording.set(expr, names.join(", "));
  scope.block.add({
    kind: "subquery",
    attributes: [attribute],
    operands: [...outer, ...values],
    place: expr.place,
    attach(input, operands) {
      const now = operands.slice(0, outer.length);
      return join(input, substituted(plan, outer, now), referencesOf(now), operands.slice(outer.length));
    },
  });
  return reference(attribute);
}

function joined(
  kind: { type: "single" | "left" } | { type: "mark"; mark: Attribute },
  input: Plan,
  right: Decorrelated & { readonly lateral?: boolean },
  ...conditions: Expression[]
): Plan {
  const condition = allOf([...right.conditions, ...conditions]);
  return { kind: "join", ...kind, condition, lateral: right.lateral, inputs: [input, right.plan] };
}

function joinable(plan: Plan, outer: ReadonlySet<number>): Decorrelated & { readonly lateral?: boolean } {
  return decorrelate(plan, outer) ?? { plan, conditions: [], lateral: true };
}

/** What an aggregate reads as after a left join that may have found no group for it: 0 for a count, say. */
function orEmptyResult({ attribute, binding }: AggregateCall, build: ExpressionBuilder): Expression | undefined {
  const accumulator = binding.createAccumulator();
  accumulator.grow(1);
  const [empty, found] = [accumulator.result(0), { ...reference(attribute), nullable: true }];
  if (empty === null) return found;
  return attribute.nullable ? undefined : build.coalesce([found, literal(empty, attribute.type)]);
}

/** The usual correlated scalar subquery, an expression over totals, as a left join with those totals for each key. */
function joinTotals(input: Plan, subquery: Plan, outer: ReadonlySet<number>, build: ExpressionBuilder) {
  if (subquery.kind !== "project" || outer.size === 0) return undefined;
  const [totals] = subquery.inputs;
  if (totals.kind !== "aggregate" || totals.keys.length > 0) return undefined;
  const grouped = decorrelateTotal(totals, outer);
  const results = new Map(totals.aggregates.map((call) => [call.attribute.id, orEmptyResult(call, build)]));
  if (grouped === undefined || [...results.values()].includes(undefined)) return undefined;
  const value = rewriteExpression(
    subquery.columns[0].expression,
    (each) => (each.kind === "attribute" && results.get(each.id)) || each,
  );
  return { plan: joined({ type: "left" }, input, grouped), value };
}

async function bindScalar(expr: Subquery, scope: Scope): Promise<Expression> {
  const plan = await planOf(expr.query, scope);
  const output = outputOf(plan);
  if (output.length !== 1) {
    throw failure(
      "INVALID_SUBQUERY_EXPRESSION.SCALAR_SUBQUERY_RETURN_MORE_THAN_ONE_OUTPUT_COLUMN",
      `A subquery that stands for a value must have one column, and this has ${output.length}.`,
    );
  }
  const attribute = newAttribute("subquery", { type: output[0].type, nullable: true });
  return derive(attribute, { expr, plan }, scope, (input, subquery, outer) => {
    const { plan, value } = joinTotals(input, subquery, outer, scope.environment.analysis.build) ?? {
      plan: joined({ type: "single" }, input, joinable(subquery, outer)),
      value: { ...reference(output[0]), nullable: true },
    };
    return project(plan, [...outputOf(input).map(passThrough), { attribute, expression: value }]);
  });
}

/** The plan without the steps at its top that cannot change whether it has a row. */
function rowSource(plan: Plan): Plan {
  const keepsOne = plan.kind === "limit" && plan.offset === 0 && plan.limit !== 0;
  return keepsOne || ["project", "sort", "deduplicate"].includes(plan.kind) ? rowSource(plan.inputs[0]) : plan;
}

function newMark(name: string): Attribute {
  return newAttribute(name, { type: BOOLEAN, nullable: false });
}

async function bindExists(expr: Subquery, scope: Scope): Promise<Expression> {
  const mark = newMark("exists");
  const plan = rowSource(await planOf(expr.query, scope));
  return derive(mark, { expr, plan }, scope, (input, subquery, outer) =>
    joined({ type: "mark", mark }, input, joinable(subquery, outer)),
  );
}

function equalities(values: readonly Expression[], columns: readonly Attribute[], scope: Scope): Expression[] {
  const { build, settings } = scope.environment.analysis;
  if (values.length !== columns.length) {
    throw failure(
      "DATATYPE_MISMATCH.IN_SUBQUERY_LENGTH_MISMATCH",
      `IN has ${values.length} value(s) on its left and ${columns.length} column(s) in its subquery.`,
    );
  }
  return values.map((value, index) => {
    const column = reference(columns[index]);
    const type = commonType([value.type, column.type], settings);
    if (type !== undefined) return build.compare("=", build.coerce(value, type), build.coerce(column, type));
    throw failure(
      "DATATYPE_MISMATCH.IN_SUBQUERY_DATA_TYPE_MISMATCH",
      `IN cannot compare ${quoteType(value.type)} with its subquery's ${quoteType(column.type)}.`,
    );
  });
}

/**
 * Marks the rows for which some row of the subquery compares as unknown. For one column that only depends on which side
 * is null, so the subquery shrinks to at most two rows for each outer key, and no row is compared with every other.
 */
function unknownJoiner(mark: Attribute, scope: Scope): Joiner {
  const { build } = scope.environment.analysis;
  return (input, subquery, outer, values) => {
    const right = joinable(subquery, outer);
    const equal = equalities(values, outputOf(subquery), scope);
    if (equal.length > 1) return joined({ type: "mark", mark }, input, right, build.isNull(allOf(equal) as Expression));
    const [value, column] = equal[0].args;
    const isNull = named("is_null", build.isNull(column));
    const correlated = referencesOf(right.conditions);
    const keys = [...outputOf(right.plan).filter(({ id }) => correlated.has(id)), isNull.attribute].map(reference);
    const plan: Plan = { kind: "deduplicate", keys, withinWatermark: false, inputs: [extend(right.plan, [isNull])] };
    const eitherNull = build.or(reference(isNull.attribute), build.isNull(value));
    return joined({ type: "mark", mark }, input, { ...right, plan }, eitherNull);
  };
}

/** True if a row matches; else null if a row might, for all that nulls tell; else false. */
async function bindIn(
  expr: Subquery & { kind: "inSubquery" },
  scope: Scope,
  nullIsFalse: boolean,
): Promise<Expression> {
  const { build } = scope.environment.analysis;
  const values = await bindEach(expr.operands, scope);
  const plan = await planOf(expr.query, scope);
  const mayBeNull = equalities(values, outputOf(plan), scope).some((equal) => equal.nullable);
  const mark = newMark("in");
  const found = derive(mark, { expr, plan, values }, scope, (input, subquery, outer, operands) =>
    joined(
      { type: "mark", mark },
      input,
      joinable(subquery, outer),
      ...equalities(operands, outputOf(subquery), scope),
    ),
  );
  if (nullIsFalse || !mayBeNull) return found;
  const maybe = newMark("maybe_in");
  const again = await planOf(expr.query, scope);
  const unknown = derive(maybe, { expr, plan: again, values }, scope, unknownJoiner(maybe, scope));
  return build.or(found, build.and(unknown, literal(null, BOOLEAN)));
}

export function bindSubquery(
  expr: Subquery,
  scope: Scope,
  { nullIsFalse }: { nullIsFalse: boolean },
): Promise<Expression> {
  if (expr.kind === "inSubquery") return bindIn(expr, scope, nullIsFalse);
  return expr.kind === "exists" ? bindExists(expr, scope) : bindScalar(expr, scope);
}
