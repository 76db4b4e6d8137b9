import { didYouMean } from "../../../platform/suggest.ts";
import { type Expression, reference } from "../logical/expression.ts";
import { isDeterministic } from "../logical/identity.ts";
import { outputOf } from "../logical/output.ts";
import type { Plan } from "../logical/plan.ts";
import { allOf, filtered } from "../logical/predicates.ts";
import { referencesOf } from "../logical/traverse.ts";
import type { Expr } from "../syntax/expr.ts";
import type { Query } from "../syntax/query.ts";
import { analyzeQuery } from "./analyze.ts";
import { asOfJoin } from "./as-of-join.ts";
import { requireRowWise } from "./clauses.ts";
import { decorrelate, outerReferences } from "./decorrelate.ts";
import type { Environment } from "./environment.ts";
import { failure, listNames } from "./errors.ts";
import { bindCondition } from "./expressions.ts";
import { isOneRow } from "./literal-tables.ts";
import { matchIn } from "./names.ts";
import { asGivenBy, type Column, columnFor, extend, named, namesOf, project, type Relation, read } from "./relation.ts";
import { type Scope, scopeOver } from "./scope.ts";

type Join = Query & { readonly kind: "join" };

function usingColumn(name: string, { columns }: Relation, side: string, { analysis }: Environment): Column {
  const match = matchIn(columns, [name], analysis);
  if (match !== undefined) return match.column;
  const help = didYouMean(name, namesOf(columns)) || ` Its columns are ${listNames(namesOf(columns))}.`;
  throw failure("UNRESOLVED_USING_COLUMN_FOR_JOIN", `The ${side} side of the join has no column \`${name}\`.${help}`);
}

function usingPairs({ using = [] }: Join, left: Relation, right: Relation, environment: Environment): Column[][] {
  const inRight = (name: string) => right.columns.some((column) => environment.analysis.sameName(column.name, name));
  const names = using === "natural" ? namesOf(left.columns).filter(inRight) : using;
  return names.map((name) => [
    usingColumn(name, left, "left", environment),
    usingColumn(name, right, "right", environment),
  ]);
}

/** Each pair of USING columns becomes one, and these come first. */
function mergeKeys({ type }: Join, joined: Relation, pairs: readonly Column[][], { analysis }: Environment): Relation {
  const current = pairs.map((pair) => asGivenBy(joined.plan, pair));
  const isAmong = (columns: readonly Column[]) => (column: Column) =>
    columns.some((each) => each.attribute.id === column.attribute.id);
  const isKey = isAmong(current.flat());
  const merged =
    type === "full" ? current.map((pair) => named(pair[0].name, analysis.build.coalesce(pair.map(read)))) : [];
  const keys =
    type === "full"
      ? merged.map((each) => columnFor(each.attribute))
      : current.map((pair) => pair[type === "right" ? 1 : 0]);
  return {
    plan: extend(joined.plan, merged),
    columns: [...keys, ...joined.columns.filter((column) => !isKey(column))],
    hidden: [...joined.columns.filter((column) => isKey(column) && !isAmong(keys)(column)), ...joined.hidden],
  };
}

/**
 * In `df.join(df, df.col("a").equalTo(df.col("a")))` both names could mean either side. As in Spark, an equality of a
 * column with itself is taken to compare the sides.
 */
function acrossSides(on: Expr, dataset: Query, sides: readonly Query[]): Expr {
  if (on.kind === "and" || on.kind === "or") {
    return { ...on, left: acrossSides(on.left, dataset, sides), right: acrossSides(on.right, dataset, sides) };
  }
  if (on.kind !== "compare" || (on.operator !== "=" && on.operator !== "<=>")) return on;
  const { left, right } = on;
  if (left.kind !== "column" || right.kind !== "column" || left.origin !== dataset || right.origin !== dataset)
    return on;
  if (left.parts.join(".") !== right.parts.join(".")) return on;
  return { ...on, left: { ...left, origin: sides[0] }, right: { ...right, origin: sides[1] } };
}

/** Gives each subquery in the condition to the side whose columns it reads. The rest read both. */
function provideOnSides(sides: readonly Plan[], condition: Expression, { block }: Scope) {
  const plans = [...sides];
  let readsBoth = false;
  for (const id of referencesOf([condition])) {
    const derived = block.get(id);
    if (derived === undefined) continue;
    const wanted = derived.attributes.map(reference);
    const ids = referencesOf(block.reachedBy(wanted).flatMap((each) => each.operands));
    const [left, right] = sides.map((side) => outputOf(side).some((attribute) => ids.has(attribute.id)));
    if (left && right) readsBoth = true;
    else plans[Number(right)] = block.provide(plans[Number(right)], wanted);
  }
  return { plans, readsBoth };
}

function joinPlans({ type, lateral }: Join, [left, right]: readonly Plan[], conditions: readonly Expression[]): Plan {
  const own = new Set(outputOf(left).map(({ id }) => id));
  const outer = new Set([...referencesOf(lateral ? outerReferences(right) : [])].filter((id) => own.has(id)));
  if (outer.size > 0 && (type === "right" || type === "full")) {
    throw failure("INVALID_LATERAL_JOIN_TYPE", `A ${type} join cannot be LATERAL.`);
  }
  if (outer.size > 0 && right.kind === "generate" && isOneRow(right.inputs[0]) && type === "inner") {
    return filtered({ ...right, inputs: [left] }, conditions);
  }
  const lifted = decorrelate(right, outer);
  const condition = allOf([...(lifted?.conditions ?? []), ...conditions]);
  return { kind: "join", type, condition, lateral: lifted === undefined, inputs: [left, lifted?.plan ?? right] };
}

/** The sides of `joinWith`, each as one column, made before the join so that a missing side is null as a whole. */
function asPairSide(plan: Plan, { columns }: Relation, name: string, nested: boolean, { analysis }: Environment) {
  const fields = columns.map((column) => [column.name, read(column)] as const);
  const side = named(name, nested ? analysis.build.struct(fields) : fields[0][1]);
  return { plan: extend(plan, [side]), column: columnFor(side.attribute) };
}

async function bindOn(query: Join, both: Relation, right: Relation, environment: Environment, on: Expr) {
  const scope = scopeOver(both, environment);
  let written = on;
  if (query.left === query.right) {
    const [leftCopy, rightCopy] = [{ ...query.left }, { ...query.right }];
    environment.analysis.remember(leftCopy, { columns: both.columns.slice(0, right.columns.length) });
    environment.analysis.remember(rightCopy, { columns: right.columns });
    written = acrossSides(on, query.left, [leftCopy, rightCopy]);
  }
  const condition = await bindCondition(written, scope, "JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE");
  requireRowWise([condition], scope, "A join's condition");
  if (isDeterministic(condition)) return { condition, scope };
  throw failure("INVALID_NON_DETERMINISTIC_EXPRESSIONS", "A join's condition cannot be random.", on.place);
}

async function analyzeLateral(query: Query, left: Relation, environment: Environment): Promise<Relation> {
  const outer = scopeOver(left, environment);
  const right = await analyzeQuery(query, { ...environment, outer });
  requireRowWise(outerReferences(right.plan), outer, "A lateral join's use of its left side");
  return right;
}

export async function analyzeJoin(query: Join, environment: Environment): Promise<Relation> {
  const { type, on, pair } = query;
  const left = await analyzeQuery(query.left, environment);
  const right = await (query.lateral
    ? analyzeLateral(query.right, left, environment)
    : analyzeQuery(query.right, environment));
  environment.analysis.remember(query.left, { columns: left.columns, isJoinSide: true });
  environment.analysis.remember(query.right, { columns: right.columns, isJoinSide: true });
  const both: Relation = {
    plan: { kind: "join", type: "inner", inputs: [left.plan, right.plan] },
    columns: [...left.columns, ...right.columns],
    hidden: [...left.hidden, ...right.hidden],
  };
  const pairs = usingPairs(query, left, right, environment);
  const conditions = pairs.map(([a, b]) => environment.analysis.build.compare("=", read(a), read(b)));
  let sides = [left.plan, right.plan];
  let finish = (plan: Plan): Plan => plan;
  if (on !== undefined) {
    const { condition, scope } = await bindOn(query, both, right, environment, on);
    const { plans, readsBoth } = provideOnSides(sides, condition, scope);
    sides = plans;
    if (!readsBoth) conditions.push(condition);
    else if (type === "inner" && query.match === undefined)
      finish = (plan) => filtered(scope.block.provide(plan, [condition]), [condition]);
    else {
      throw failure(
        "UNSUPPORTED_SUBQUERY_EXPRESSION_CATEGORY.UNSUPPORTED_CORRELATED_EXPRESSION_IN_JOIN_CONDITION",
        `A subquery in the condition of a ${type} join can read the columns of only one side.`,
      );
    }
  }
  const keepsRight = type !== "semi" && type !== "anti";
  if (pair !== undefined) {
    if (!keepsRight) throw failure("INVALID_JOIN_TYPE_FOR_JOINWITH", `A ${type} join has no pairs. Use \`join\`.`);
    const halves = [left, right].map((side, at) =>
      asPairSide(sides[at], side, `_${at + 1}`, pair[at].nested, environment),
    );
    const plan = finish(joinPlans(query, [halves[0].plan, halves[1].plan], conditions));
    const columns = asGivenBy(plan, [halves[0].column, halves[1].column]);
    const outputs = columns.map((column) => ({ attribute: column.attribute, expression: read(column) }));
    return { plan: project(plan, outputs), columns, hidden: [] };
  }
  const plan = finish(
    query.match === undefined
      ? joinPlans(query, sides, conditions)
      : await asOfJoin(type, query.match, sides, conditions, scopeOver(both, environment)),
  );
  const { columns, hidden } = keepsRight ? both : left;
  const joined = { plan, columns: asGivenBy(plan, columns), hidden: asGivenBy(plan, hidden) };
  return pairs.length === 0 ? joined : mergeKeys(query, joined, pairs, environment);
}
