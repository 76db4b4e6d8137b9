import { ASCENDING } from "../../../columns/rows/word-order.ts";
import { bindExtreme } from "../../../functions/aggregate/extreme.ts";
import { fieldOf } from "../../../plan/analyzer/builder.ts";
import { extend, named, project } from "../../../plan/analyzer/relation.ts";
import { type Attribute, type Expression, literal, newAttribute, reference } from "../../../plan/logical/expression.ts";
import { passThrough } from "../../../plan/logical/output.ts";
import type { FrameEdge, Plan, PlanOf } from "../../../plan/logical/plan.ts";
import { comparison } from "../../../plan/logical/predicates.ts";
import { isChanging } from "../flow.ts";
import { dependsOnOrder } from "./row-order.ts";

function greatest(name: string, of: Attribute) {
  const attribute = newAttribute(name, { type: of.type, nullable: true });
  return { attribute, name: "max", binding: bindExtreme(of.type, 1), args: [reference(of)] };
}

/**
 * Sessions that can split, or whose rows must be kept in order, as window functions and a plain aggregation. A row opens
 * a session if it starts after all before it have ended, and belongs to the last that was opened.
 */
export function sessionsAsWindows(plan: PlanOf<"aggregate">): Plan {
  const { sessionKey, keys, aggregates } = plan;
  const onlyMerges = !isChanging(plan.inputs[0]) && !aggregates.some((call) => call.distinct || dependsOnOrder(call));
  if (sessionKey === undefined || onlyMerges) return plan;
  const session = keys[sessionKey];
  const others = keys.toSpliced(sessionKey, 1).map(({ attribute, expression }) => named(attribute.name, expression));
  const [start, end] = ["start", "end"].map((name, index) => named(name, fieldOf(session.expression, index)));
  const partitionBy = others.map(({ attribute }) => reference(attribute));
  const orderBy = [start, end].map(({ attribute }) => ({ ...ASCENDING, expression: reference(attribute) }));
  const running = (call: ReturnType<typeof greatest>, until: FrameEdge, input: Plan): Plan => ({
    kind: "window",
    partitionBy,
    orderBy,
    calls: [{ ...call, start: { kind: "unbounded" }, end: until }],
    inputs: [input],
  });

  const reach = greatest("end so far", end.attribute);
  const reached = running(reach, { kind: "rows", rows: -1 }, extend(plan.inputs[0], [...others, start, end]));
  const times = [start.attribute, reach.attribute].map(reference);
  const continues = comparison("<=", times[0], times[1]);
  const { type } = start.attribute;
  const opens = named("opens", {
    kind: "case",
    type,
    nullable: true,
    args: [continues, literal(null, type), times[0]],
  });
  const opened = greatest("session start", opens.attribute);
  const closed = { ...greatest("session end", end.attribute), distinct: false };
  const otherKeys = keys
    .toSpliced(sessionKey, 1)
    .map(({ attribute }, index) => ({ attribute, expression: partitionBy[index] }));
  const grouped: Plan = {
    kind: "aggregate",
    keys: [...otherKeys, passThrough(opened.attribute)],
    aggregates: [...aggregates, closed],
    inputs: [running(opened, { kind: "peers" }, extend(reached, [opens]))],
  };
  const args = [opened.attribute, closed.attribute].map(reference);
  const window: Expression = { kind: "struct", type: session.attribute.type, nullable: false, args };
  const columns = [...keys, ...aggregates].map(({ attribute }) => passThrough(attribute));
  return project(grouped, columns.with(sessionKey, { attribute: session.attribute, expression: window }));
}
