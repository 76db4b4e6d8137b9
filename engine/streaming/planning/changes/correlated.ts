import { BOOLEAN, INT } from "../../../../schemas/data-type.ts";
import { ROW_NUMBER } from "../../../functions/window/index.ts";
import { extend, named, project } from "../../../plan/analyzer/relation.ts";
import { type Attribute, type Expression, literal, newAttribute, reference } from "../../../plan/logical/expression.ts";
import { isDeterministic } from "../../../plan/logical/identity.ts";
import { outputOf, passThrough } from "../../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { allOf, comparison, conjunctsOf, filtered } from "../../../plan/logical/predicates.ts";
import {
  expressionsOf,
  isStreaming,
  mapExpressions,
  nodesOf,
  planReferences,
  rewriteExpression,
  rewritePlan,
} from "../../../plan/logical/traverse.ts";
import { unsupported } from "../refusals.ts";
import { withOrder } from "./row-order.ts";
import { carrying } from "./row-steps.ts";

/** A part of a subquery, computed for every distinct value of the outer columns, which it gives as `outer`. */
interface ForAll {
  readonly plan: Plan;
  readonly outer: readonly Attribute[];
}

const equal = (a: readonly Attribute[], b: readonly Attribute[]) =>
  a.map((each, index) => comparison("<=>", reference(each), reference(b[index])));

/** Pushes the outer values down through a subquery, as in Neumann and Kemper's "Unnesting Arbitrary Queries". */
class Unnesting {
  readonly #left: Plan;
  readonly #correlated: readonly Attribute[];

  constructor(left: Plan, correlated: readonly Attribute[]) {
    this.#left = left;
    this.#correlated = correlated;
  }

  push(node: Plan): ForAll {
    if (!this.#isCorrelated(node)) {
      const { plan, outer } = this.#values();
      return { plan: { kind: "join", type: "inner", inputs: [plan, node] }, outer };
    }
    if (node.kind === "union") return this.#union(node);
    if (node.kind === "join" || node.kind === "asOfJoin") return this.#join(node);
    const below = this.push(node.inputs[0]);
    const plan = { ...this.#bound(node, below.outer), inputs: [below.plan] };
    const { outer } = below;
    switch (plan.kind) {
      case "aggregate": {
        const grouped = { ...plan, keys: [...plan.keys, ...outer.map(passThrough)] };
        return plan.keys.length > 0 ? { plan: grouped, outer } : this.#withEmptyTotals(grouped, outer);
      }
      case "window":
        return { plan: { ...plan, partitionBy: [...plan.partitionBy, ...outer.map(reference)] }, outer };
      case "deduplicate":
        return { plan: { ...plan, keys: [...plan.keys, ...outer.map(reference)] }, outer };
      case "limit":
        return { plan: limitEach(plan, outer), outer };
      case "project":
      case "filter":
      case "generate":
      case "expand":
      case "timeWindow":
      case "sort": {
        const [carried, columns] = carrying(plan, below.plan, outer);
        return { plan: carried, outer: columns };
      }
      default:
        throw cannotUnnest(`its ${plan.kind} step reads the outer row`);
    }
  }

  #isCorrelated(node: Plan): boolean {
    const read = planReferences(node);
    return this.#correlated.some(({ id }) => read.has(id));
  }

  #values(): ForAll {
    const columns = this.#correlated.map((each) => named(each.name, reference(each)));
    const outer = columns.map(({ attribute }) => attribute);
    const inputs = [project(this.#left, columns)];
    return { plan: { kind: "deduplicate", keys: outer.map(reference), withinWatermark: false, inputs }, outer };
  }

  #bound(node: Plan, outer: readonly Attribute[]): Plan {
    const bind = (each: Expression) => {
      const index = this.#correlated.findIndex(({ id }) => each.kind === "attribute" && each.id === id);
      return index < 0 ? each : reference(outer[index]);
    };
    return mapExpressions(node, (expression) => rewriteExpression(expression, bind));
  }

  #union(union: PlanOf<"union">): ForAll {
    const outer = this.#correlated.map(({ name, type }) => newAttribute(name, { type, nullable: true }));
    const inputs = union.inputs.map((input) => {
      const side = this.push(input);
      return project(side.plan, [...outputOf(input), ...side.outer].map(passThrough));
    });
    return { plan: { ...union, output: [...union.output, ...outer], inputs }, outer };
  }

  #join(join: PlanOf<"join" | "asOfJoin">): ForAll {
    const left = this.push(join.inputs[0]);
    const keepsRight = join.type === "right" || join.type === "full";
    const bound = this.#bound(join, left.outer) as typeof join;
    const isLateral = join.kind === "join" && join.lateral;
    if (isLateral || (!keepsRight && !this.#isCorrelated(join.inputs[1]))) {
      const right = rewritePlan(join.inputs[1], (node) => this.#bound(node, left.outer));
      return { plan: { ...bound, inputs: [left.plan, right] }, outer: left.outer };
    }
    const right = this.push(join.inputs[1]);
    if (join.kind === "asOfJoin") throw cannotUnnest("the right side of its ASOF JOIN reads the outer row");
    const condition = allOf([...equal(left.outer, right.outer), ...conjunctsOf(bound.condition)]);
    const plan = { ...bound, condition, inputs: [left.plan, right.plan] };
    if (!keepsRight) return { plan, outer: left.outer };
    const either = left.outer.map(({ name, type }, index) => {
      const args = [left, right].map(({ outer }) => ({ ...reference(outer[index]), nullable: true }));
      return named(name, { kind: "coalesce", type, nullable: true, args });
    });
    return { plan: extend(plan, either), outer: either.map(({ attribute }) => attribute) };
  }

  /** An aggregation with no keys has a row even for an outer value that nothing matches. */
  #withEmptyTotals(totals: PlanOf<"aggregate">, groups: readonly Attribute[]): ForAll {
    const { plan: values, outer } = this.#values();
    const found = named("found", literal(true, BOOLEAN));
    const aggregates = totals.aggregates.map((call) => ({
      ...call,
      attribute: newAttribute(call.name, call.attribute),
    }));
    const inputs = [values, extend({ ...totals, aggregates }, [found])];
    const columns = totals.aggregates.map(({ attribute, binding }, index) => {
      const empty = binding.createAccumulator();
      empty.grow(1);
      const padded = [found, aggregates[index]].map((each) => ({ ...reference(each.attribute), nullable: true }));
      const args = [...padded, literal(empty.result(0), attribute.type)];
      return { attribute, expression: { kind: "case", type: attribute.type, nullable: true, args } as const };
    });
    const join: Plan = { kind: "join", type: "left", condition: allOf(equal(outer, groups)), inputs };
    return { plan: project(join, [...columns, ...outer.map(passThrough)]), outer };
  }
}

function limitEach({ limit, offset, inputs }: PlanOf<"limit">, outer: readonly Attribute[]): Plan {
  const { plan, keys } = withOrder(inputs[0]);
  const attribute = newAttribute("row_number", { type: INT, nullable: false });
  const frame = { start: { kind: "unbounded" }, end: { kind: "peers" } } as const;
  const calls = [{ attribute, name: "row_number", binding: ROW_NUMBER, args: [], ...frame }];
  const numbered: Plan = { kind: "window", partitionBy: outer.map(reference), orderBy: keys, calls, inputs: [plan] };
  const bound = (operator: ">" | "<=", rows: number) => comparison(operator, reference(attribute), literal(rows, INT));
  return filtered(numbered, [
    ...(limit === undefined ? [] : [bound("<=", offset + Number(limit))]),
    ...(offset > 0 ? [bound(">", offset)] : []),
  ]);
}

function cannotUnnest(reason: string): Error {
  return unsupported(`A correlated subquery over a stream cannot be kept up, since ${reason}. Write it as a join.`);
}

function unnest(join: PlanOf<"join">): Plan {
  const [left, right] = join.inputs;
  const read = planReferences(right);
  const correlated = outputOf(left).filter(({ id }) => read.has(id));
  if (correlated.length === 0) return { ...join, lateral: false };
  if (!nodesOf(left).flatMap(expressionsOf).every(isDeterministic)) throw cannotUnnest("its outer rows are random");
  const { plan, outer } = new Unnesting(left, correlated).push(right);
  const condition = allOf([...equal(correlated, outer), ...conjunctsOf(join.condition)]);
  return project({ ...join, lateral: false, condition, inputs: [left, plan] }, outputOf(join).map(passThrough));
}

/** A subquery over a stream cannot be run anew for each outer row, so it is kept up for all of them at once. */
export function withoutCorrelation(root: Plan): Plan {
  return rewritePlan(root, (plan) =>
    plan.kind === "join" && plan.lateral && isStreaming(plan.inputs[1]) ? unnest(plan) : plan,
  );
}
