import { BOOLEAN, TIMESTAMP } from "../../../schemas/data-type.ts";
import { isTimestamp } from "../../functions/coercion.ts";
import { type Attribute, type Expression, newAttribute, reference } from "../logical/expression.ts";
import { isDeterministic } from "../logical/identity.ts";
import { splitJoinCondition } from "../logical/join-condition.ts";
import { passThrough } from "../logical/output.ts";
import type { Plan, PlanOf } from "../logical/plan.ts";
import { allOf, canEvaluate, conjunctsOf, filtered } from "../logical/predicates.ts";
import { referencesOf } from "../logical/traverse.ts";
import type { Expr } from "../syntax/expr.ts";
import type { JoinType } from "../syntax/query.ts";
import type { ExpressionBuilder } from "./builder.ts";
import { requireRowWise } from "./clauses.ts";
import { failure } from "./errors.ts";
import { bind } from "./expressions.ts";
import { extend, named } from "./relation.ts";
import type { Scope } from "./scope.ts";

type Match = Pick<PlanOf<"asOfJoin">, "times" | "operator">;

const MIRRORED = { "<": ">", "<=": ">=", ">": "<", ">=": "<=" } as const;

async function bindMatch(match: Expr, [left, right]: readonly Plan[], scope: Scope): Promise<Match> {
  const bound = await bind(match, scope);
  if (bound.kind !== "compare" || !(bound.operator in MIRRORED)) {
    const message = "MATCH_CONDITION is one comparison with >=, >, <= or <. Put equalities in ON.";
    throw failure("ASOF_JOIN_MATCH_CONDITION_INVALID_OPERATOR", message, match.place);
  }
  requireRowWise([bound], scope, "MATCH_CONDITION");
  const operator = bound.operator as Match["operator"];
  const reads = (time: Expression, side: Plan) =>
    referencesOf([time]).size > 0 && canEvaluate(time, side) && isDeterministic(time);
  const [a, b] = bound.args;
  if (reads(a, left) && reads(b, right)) return { times: [a, b], operator };
  if (reads(b, left) && reads(a, right)) return { times: [b, a], operator: MIRRORED[operator] };
  throw failure(
    "ASOF_JOIN_MATCH_CONDITION_TABLE_REFERENCE",
    "MATCH_CONDITION compares an expression over the left table's columns with one over the right's. Neither may be " +
      "random or hold a subquery.",
    match.place,
  );
}

type VersionTime = NonNullable<PlanOf<"applyChanges">["versionTime"]>;

const isInstant = ({ type }: Expression) => isTimestamp(type) || type.kind === "date";

interface History {
  readonly plan: Plan;
  readonly gone: Attribute;
  readonly goneAt: Attribute;
}

/** Every version that the rows of a changing table have had. One that a filter rejects counts as a deletion. */
function historyOf(plan: Plan, time: VersionTime, build: ExpressionBuilder): History | undefined {
  if (plan.kind === "applyChanges") {
    const gone = newAttribute("deleted", { type: BOOLEAN, nullable: false });
    const goneAt = newAttribute("deleted at", { type: TIMESTAMP, nullable: true });
    return { plan: { ...plan, history: [gone, goneAt], versionTime: time }, gone, goneAt };
  }
  if (plan.kind !== "project" && plan.kind !== "filter" && plan.kind !== "watermark") return undefined;
  const made = plan.kind === "project" ? plan.columns.filter(({ attribute }) => time.ids.has(attribute.id)) : undefined;
  const ids = made ? referencesOf(made.map(({ expression }) => expression)) : time.ids;
  const below = historyOf(plan.inputs[0], { ...time, ids }, build);
  if (below === undefined) return undefined;
  const inputs = [below.plan];
  if (plan.kind === "watermark") return { ...below, plan: { ...plan, inputs } };
  if (plan.kind === "project") {
    const columns = [...plan.columns, passThrough(below.gone), passThrough(below.goneAt)];
    return { ...below, plan: { ...plan, columns, inputs } };
  }
  const passes = build.compare("<=>", plan.condition, build.literal(true, BOOLEAN));
  const gone = named("deleted", build.or(reference(below.gone), build.not(passes)));
  return { ...below, plan: extend(below.plan, [gone]), gone: gone.attribute };
}

/** A deletion takes effect when it was made, and never before the version that it ends. */
function versionTime(time: Expression, { goneAt }: History, build: ExpressionBuilder): Expression {
  if (!isInstant(time)) return time;
  const deletedAt = build.cast(reference(goneAt), time.type);
  return build.when([[build.compare(">", deletedAt, time), deletedAt]], time);
}

/** For a condition that no index serves: each left row looks through the right side for its nearest row. */
function bySearching(node: PlanOf<"asOfJoin">, others: readonly Expression[], build: ExpressionBuilder): Plan {
  const { type, times, operator, gone, inputs } = node;
  const inTime = build.compare(operator, times[0], times[1]);
  const candidates = filtered(inputs[1], [...conjunctsOf(node.condition), ...others, inTime]);
  const keys = [{ expression: times[1], descending: operator.startsWith(">"), nullsFirst: false }];
  const nearest: Plan = { kind: "limit", limit: 1, offset: 0, inputs: [{ kind: "sort", keys, inputs: [candidates] }] };
  return { kind: "join", type, lateral: true, condition: gone && build.not(gone), inputs: [inputs[0], nearest] };
}

/** `conditions` are those of ON or USING, which choose the candidates before the nearest of them is taken. */
export async function asOfJoin(
  type: JoinType,
  match: Expr,
  [left, table]: readonly Plan[],
  conditions: readonly Expression[],
  scope: Scope,
): Promise<Plan> {
  if (type !== "inner" && type !== "left") {
    throw failure("INCOMPATIBLE_JOIN_TYPES", `An ASOF JOIN is INNER or LEFT, and cannot be ${type.toUpperCase()}.`);
  }
  const { build } = scope.environment.analysis;
  const { times, operator } = await bindMatch(match, [left, table], scope);
  const history = historyOf(table, { ids: referencesOf([times[1]]), isInstant: isInstant(times[1]) }, build);
  const right = history?.plan ?? table;
  const gone = history && reference(history.gone);
  const parts = conditions.flatMap(conjunctsOf);
  const isKey = (condition: Expression) =>
    splitJoinCondition({ condition, inputs: [left, right] }).nullSafe[0] === false;
  const others = parts.filter((part) => !isKey(part));
  const ofLeft = allOf(others.filter((part) => canEvaluate(part, left)));
  const ofRight = others.filter((part) => !canEvaluate(part, left) && canEvaluate(part, right));
  const ofBoth = others.filter((part) => !canEvaluate(part, left) && !canEvaluate(part, right));
  const node: PlanOf<"asOfJoin"> = {
    kind: "asOfJoin",
    type,
    condition: allOf(parts.filter(isKey)),
    times: [
      ofLeft ? build.when([[ofLeft, times[0]]]) : times[0],
      history ? versionTime(times[1], history, build) : times[1],
    ],
    operator,
    gone,
    inputs: [left, filtered(right, ofRight)],
  };
  return ofBoth.length === 0 ? node : bySearching(node, ofBoth, build);
}
