import { MillraceError } from "../../../platform/error.ts";
import { outputOf } from "../../plan/logical/output.ts";
import type { Plan, PlanOf } from "../../plan/logical/plan.ts";
import { isStreaming, nodesOf } from "../../plan/logical/traverse.ts";
import type { OutputMode } from "../commit/sink.ts";
import { type Flow, flowOf, followsWatermark, isLookup } from "./flow.ts";
import { joinTimeBounds } from "./join-time-bounds.ts";
import { unsupported, wrongMode } from "./refusals.ts";

function needsWatermark(message: string): MillraceError {
  return new MillraceError("UNSUPPORTED_STREAMING_OPERATOR_WITHOUT_WATERMARK", message);
}

const IN_FOREACH_BATCH = "or do it on each batch in foreachBatch";

/** Refuses a plan that cannot give right answers as a stream in `mode`. A changing table is checked as it is planned. */
export function checkSupported(plan: Plan, mode: OutputMode): void {
  if (!isStreaming(plan)) {
    throw new MillraceError(
      "WRITE_STREAM_NOT_ALLOWED",
      "This Dataset is not a stream. Use write, or read with readStream.",
    );
  }
  for (const node of nodesOf(plan).filter(isStreaming).reverse()) {
    const flows = node.inputs.map((input) => flowOf(input, mode));
    checkWatermarks(node);
    if (mode !== "changes") checkNode(node, flows, mode);
  }
  const flow = flowOf(plan, mode);
  if (mode === "complete" && flow !== "complete") {
    throw wrongMode("Complete mode needs an aggregation, since it would have to keep every row. Use append or update.");
  }
  if (mode === "append" && flow === "update") {
    throw wrongMode('The query\'s stateful function updates its rows, so it needs outputMode("update").');
  }
}

function checkNode(plan: Plan, flows: readonly Flow[], mode: OutputMode): void {
  const [flow] = flows;
  switch (plan.kind) {
    case "aggregate":
      checkTakesNewRows("An aggregation", flows);
      checkAggregate(plan, mode);
      break;
    case "deduplicate":
      if (flow !== "complete") checkTakesNewRows("dropDuplicates", flows);
      break;
    case "flatMapGroupsWithState":
      checkTakesNewRows(plan.fn.kind, flows);
      break;
    case "join":
      if (flows.includes("static")) checkStaticJoin(plan, flow === "static");
      else checkStreamJoin(plan, flows);
      break;
    case "union":
      if (flows.includes("static")) throw unsupported("A stream cannot be in a union with a Dataset that is not one.");
      if (flows.includes("complete") && flows.some((each) => each !== "complete")) {
        throw wrongMode("In complete mode, every side of a union must be an aggregation.");
      }
      break;
    case "flatMapGroups":
      if (flows.length > 1) throw unsupported(`cogroup does not work on streams. Use a join, ${IN_FOREACH_BATCH}.`);
      break;
    case "sort":
      if (flow === "complete") break;
      throw wrongMode(`A stream has no end to sort by. Sort an aggregation in complete mode, ${IN_FOREACH_BATCH}.`);
    case "window":
      if (flow === "complete") break;
      throw new MillraceError(
        "NON_TIME_WINDOW_NOT_SUPPORTED_IN_STREAMING",
        `${plan.calls[0].name} OVER (…) does not work on a stream. Group by a time window, ${IN_FOREACH_BATCH}.`,
      );
    case "limit":
      if (flow === "update") throw wrongMode("LIMIT cannot follow rows that are updated. Use append or complete mode.");
      if (flow === "append" && plan.offset > 0) throw unsupported("OFFSET does not work on a stream.");
      break;
    case "applyChanges":
      if (plan.history) checkTakesNewRows("applyChanges", flows);
      else throw wrongMode(`A table of changes takes rows back, which ${mode} mode cannot.`);
      break;
    case "asOfJoin":
      if (isLookup(plan)) break;
      checkTakesNewRows("An ASOF JOIN of two streams", flows);
      if (followsWatermark(plan) && !flows.includes("static")) break;
      throw needsWatermark(
        "An ASOF JOIN of two streams must know when no nearer version can come. Call withWatermark on the time of " +
          "each, and match with >= or >.",
      );
  }
}

function checkWatermarks(plan: Plan): void {
  if (plan.kind === "deduplicate" && plan.withinWatermark && !outputOf(plan).some(({ eventTime }) => eventTime)) {
    throw needsWatermark("dropDuplicatesWithinWatermark needs a watermarked column. Call withWatermark before it.");
  }
  if (plan.kind === "flatMapGroupsWithState" && plan.fn.timeMode === "eventTime" && plan.eventTime === undefined) {
    throw needsWatermark(`${plan.fn.kind} follows event time, so it needs withWatermark before groupByKey.`);
  }
  if (plan.kind === "watermark" && nodesOf(plan.inputs[0]).some(({ kind }) => kind === "watermark")) {
    throw unsupported("The stream already has a watermark. Call withWatermark once for each source.");
  }
}

function checkTakesNewRows(step: string, flows: readonly Flow[]): void {
  const flow = flows.find((each) => each === "update" || each === "complete");
  if (flow === undefined) return;
  throw wrongMode(
    `${step} cannot follow a step in ${flow} mode, because it would take each version of a row for a new row. ` +
      "Use append mode with a watermark, or split the query in two.",
  );
}

function checkAggregate({ keys, aggregates, sessionKey }: PlanOf<"aggregate">, mode: OutputMode): void {
  const distinct = aggregates.find((call) => call.distinct);
  if (distinct !== undefined && sessionKey !== undefined) {
    throw unsupported(
      `${distinct.name}(DISTINCT …) does not work in a session window in ${mode} mode. Use approx_count_distinct.`,
    );
  }
  if (sessionKey !== undefined && mode === "update") {
    throw wrongMode(
      "Session windows merge, so an update could not say which rows it replaces. Use append or complete.",
    );
  }
  const timeKeys = sessionKey === undefined ? keys : [keys[sessionKey]];
  if (mode === "append" && !timeKeys.some((key) => key.attribute.eventTime)) {
    throw wrongMode(
      "In append mode an aggregation gives a row only when it is final, which takes a watermark. " +
        'Call withWatermark and group by a window on that column, or use outputMode("update") or "complete".',
    );
  }
}

function checkStaticJoin(plan: PlanOf<"join">, streamIsRight: boolean): void {
  const { type, lateral } = plan;
  if (isLookup(plan)) return;
  throw unsupported(
    `A ${lateral ? "lateral" : type} join with the stream on the ${streamIsRight ? "right" : "left"} cannot finish, ` +
      "since a match for a row of the table may always yet arrive. Use an inner join, or keep the stream's rows.",
  );
}

function checkStreamJoin(plan: PlanOf<"join">, flows: readonly Flow[]): void {
  const { type } = plan;
  if (plan.lateral || type === "anti" || type === "single" || type === "mark") {
    throw unsupported("Two streams can be in an inner, outer or semi join, but not in an anti join or a subquery.");
  }
  checkTakesNewRows("A join of two streams", flows);
  const [left, right] = [type !== "inner" && type !== "right", type === "right" || type === "full"];
  const bounds = joinTimeBounds(plan);
  if ((left && bounds[0].expiry === undefined) || (right && bounds[1].expiry === undefined)) {
    throw needsWatermark(
      `A ${type} join of two streams must know when a row can no longer be matched. Call withWatermark on both, and ` +
        "join on equal windows or on a range such as `b.ts BETWEEN a.ts AND a.ts + INTERVAL 1 HOUR`.",
    );
  }
}
