import { MillraceError } from "../../../platform/error.ts";
import { schemaOf } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";
import type { SinkProvider } from "../commit/sink.ts";
import { namesOfChangingSteps } from "../planning/changes/step-names.ts";
import { isChanging } from "../planning/flow.ts";
import { describeOutput } from "../planning/output-shape.ts";
import { isKeyOf } from "../planning/row-keys.ts";
import { chooseMode, type ModePlan } from "../planning/stream-plan.ts";
import type { OutputNeeds } from "../planning/stream-planner.ts";
import type { QueryDefinition } from "./definition.ts";
import { parseOutputMode, type QueryOptions, splitOptions } from "./options.ts";

import type { StartRequest } from "./request.ts";

export function sideTopicsOf({ deadLetterTopic, lateRecordsTopic }: QueryOptions): string[] {
  return [deadLetterTopic, lateRecordsTopic].filter((topic) => topic !== undefined);
}

function checkNotRead(plan: Plan, topic: string): void {
  const reads = (node: Plan) => node.kind === "scan" && node.table.kind === "stream" && node.table.selects?.(topic);
  if (!nodesOf(plan).some(reads)) return;
  throw new MillraceError(
    "SIDE_TOPIC_IS_INPUT",
    `The query reads ${topic}, so bad or late records sent there would come round for ever. Use another topic.`,
  );
}

function needsOf(analyzed: Plan, { outputMode, plan }: ModePlan, sink: SinkProvider, timeZone: string): OutputNeeds {
  const { keyColumns, removesStaleRows, destination } = sink;
  if (outputMode === "update") return { outputMode, removesBy: removesStaleRows ? keyColumns : undefined };
  if (outputMode !== "changes") return { outputMode };
  const checkedKey = keyColumns && !isKeyOf(plan, keyColumns) ? keyColumns : undefined;
  const steps = namesOfChangingSteps(analyzed, isChanging(plan), timeZone);
  return { outputMode, table: { checkedKey, steps: { ...steps, ...(destination && { sink: destination }) } } };
}

/** Checks all that can be checked without starting: the options, and whether the plan fits its mode and its sink. */
export async function checkQuery(
  request: StartRequest,
  analyzed: Plan,
): Promise<Pick<QueryDefinition, "plan" | "output" | "sink">> {
  const { changesInPlaceOf } = request;
  const asked = request.outputMode === undefined ? undefined : parseOutputMode(request.outputMode);
  const [own, options] = splitOptions(request.options);
  const chosen = chooseMode(analyzed, asked, changesInPlaceOf);
  const { outputMode, plan } = chosen;
  for (const topic of sideTopicsOf(own)) checkNotRead(plan, topic);
  const shape = describeOutput(analyzed, plan, outputMode);
  const sink = await request.createSink({
    schema: schemaOf(analyzed),
    options,
    outputMode,
    queryName: request.name,
    ...shape,
  });
  return { plan, output: needsOf(analyzed, chosen, sink, request.timeZone), sink };
}
