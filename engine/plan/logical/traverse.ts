import type { Expression } from "./expression.ts";
import type { FrameEdge, GroupSpec, Plan } from "./plan.ts";

export type Rewrite<T> = (node: T) => T;

/** Like `map`, but returns `items` itself when nothing changed, so that a rewrite can tell that it is done. */
function mapSame<T>(items: readonly T[], rewrite: Rewrite<T>): readonly T[] {
  const mapped = items.map((item) => rewrite(item));
  return mapped.every((item, index) => item === items[index]) ? items : mapped;
}

export function mapArgs(expression: Expression, rewrite: Rewrite<Expression>): Expression {
  const args = mapSame(expression.args, rewrite);
  return args === expression.args ? expression : { ...expression, args };
}

/** Rewrites operands before the expressions that use them. */
export function rewriteExpression(expression: Expression, rewrite: Rewrite<Expression>): Expression {
  return rewrite(mapArgs(expression, (arg) => rewriteExpression(arg, rewrite)));
}

export function someExpression(expression: Expression, test: (expression: Expression) => boolean): boolean {
  return test(expression) || expression.args.some((arg) => someExpression(arg, test));
}

/** The ids of the attributes that the expressions read from outside, which leaves out lambdas' parameters. */
export function referencesOf(expressions: Iterable<Expression>, found = new Set<number>()): Set<number> {
  for (const expression of expressions) {
    if (expression.kind === "attribute") found.add(expression.id);
    referencesOf(expression.args, found);
    if (expression.kind === "lambda") for (const param of expression.params) found.delete(param.id);
  }
  return found;
}

export function mapInputs(plan: Plan, rewrite: Rewrite<Plan>): Plan {
  const inputs = mapSame(plan.inputs, rewrite);
  return inputs === plan.inputs ? plan : { ...plan, inputs };
}

/** Rewrites inputs before the nodes that read them. */
export function rewritePlan(plan: Plan, rewrite: Rewrite<Plan>): Plan {
  return rewrite(mapInputs(plan, (input) => rewritePlan(input, rewrite)));
}

/** Every node, each before its inputs. */
export function nodesOf(plan: Plan): Plan[] {
  return [plan, ...plan.inputs.flatMap(nodesOf)];
}

export function isStreaming(plan: Plan): boolean {
  return plan.kind === "scan" ? plan.table.kind === "stream" : plan.inputs.some(isStreaming);
}

/** Rewrites the node's own top-level expressions. It returns `plan` itself when none changed. */
export function mapExpressions(plan: Plan, rewrite: Rewrite<Expression>): Plan {
  let changed = false;
  const rewritten = withExpressions(plan, (expression) => {
    const result = rewrite(expression);
    changed ||= result !== expression;
    return result;
  });
  return changed ? rewritten : plan;
}

export function expressionsOf(plan: Plan): Expression[] {
  const found: Expression[] = [];
  withExpressions(plan, (expression) => {
    found.push(expression);
    return expression;
  });
  return found;
}

/** The one place that knows where each kind of node keeps its expressions. */
function withExpressions(plan: Plan, one: Rewrite<Expression>): Plan {
  const all = (expressions: readonly Expression[]) => expressions.map((each) => one(each));
  const optional = (expression?: Expression) => expression && one(expression);
  const within = <T extends { readonly expression: Expression }>(items: readonly T[]) =>
    items.map((item) => ({ ...item, expression: one(item.expression) }));
  const edge = (each: FrameEdge) => (each.kind === "value" ? { ...each, value: one(each.value) } : each);
  const group = ({ key, value, sortBy }: GroupSpec) => ({ key: one(key), value: one(value), sortBy: within(sortBy) });
  switch (plan.kind) {
    case "project":
      return { ...plan, columns: within(plan.columns) };
    case "filter":
    case "clockFilter":
      return { ...plan, condition: one(plan.condition) };
    case "evaluate":
      return { ...plan, call: one(plan.call), guard: optional(plan.guard) };
    case "generate":
      return { ...plan, args: all(plan.args) };
    case "expand":
      return { ...plan, projections: plan.projections.map(all) };
    case "timeWindow":
      return { ...plan, time: one(plan.time) };
    case "aggregate": {
      const aggregates = plan.aggregates.map((call) => ({
        ...call,
        args: all(call.args),
        filter: optional(call.filter),
      }));
      return { ...plan, keys: within(plan.keys), aggregates };
    }
    case "window": {
      const calls = plan.calls.map((call) => ({
        ...call,
        args: all(call.args),
        start: edge(call.start),
        end: edge(call.end),
      }));
      return { ...plan, partitionBy: all(plan.partitionBy), orderBy: within(plan.orderBy), calls };
    }
    case "join":
      return { ...plan, condition: optional(plan.condition) };
    case "asOfJoin":
      return { ...plan, condition: optional(plan.condition), times: all(plan.times), gone: optional(plan.gone) };
    case "applyChanges": {
      const { log } = plan;
      return {
        ...plan,
        columns: within(plan.columns).map((column) => ({ ...column, unchanged: optional(column.unchanged) })),
        keys: all(plan.keys),
        sequence: optional(plan.sequence),
        deletes: optional(plan.deletes),
        log: log && {
          formerKeys: all(log.formerKeys),
          truncates: one(log.truncates),
          place: one(log.place),
          time: one(log.time),
        },
      };
    }
    case "top":
      return { ...plan, partitionBy: all(plan.partitionBy), orderBy: within(plan.orderBy) };
    case "deduplicate":
      return { ...plan, keys: all(plan.keys) };
    case "sort":
      return { ...plan, keys: within(plan.keys) };
    case "mapPartitions":
      return { ...plan, object: one(plan.object) };
    case "flatMapGroups":
      return { ...plan, groups: plan.groups.map(group) };
    case "flatMapGroupsWithState":
      return { ...plan, group: group(plan.group), eventTime: optional(plan.eventTime) };
    case "scan":
    case "union":
    case "limit":
    case "numberRows":
    case "watermark":
      return plan;
  }
}

/** The ids of the attributes that any node of `plan` reads. */
export function planReferences(plan: Plan): Set<number> {
  return referencesOf(nodesOf(plan).flatMap(expressionsOf));
}
