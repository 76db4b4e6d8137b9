import { MillraceError } from "../../../platform/error.ts";
import { schemaOf } from "../../plan/logical/output.ts";
import type { Plan } from "../../plan/logical/plan.ts";
import { nodesOf } from "../../plan/logical/traverse.ts";
import { describeOutput } from "../planning/output-shape.ts";
import { checkSupported } from "../planning/supported.ts";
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

/** Checks all that can be checked without starting: the options, and whether the plan fits its mode and its sink. */
export async function checkQuery(
  request: StartRequest,
  plan: Plan,
): Promise<Pick<QueryDefinition, "outputMode" | "sink">> {
  const outputMode = parseOutputMode(request.outputMode);
  const [own, options] = splitOptions(request.options);
  checkSupported(plan, outputMode);
  for (const topic of sideTopicsOf(own)) checkNotRead(plan, topic);
  const shape = describeOutput(plan, outputMode);
  const sink = await request.createSink({
    schema: schemaOf(plan),
    options,
    outputMode,
    queryName: request.name,
    ...shape,
  });
  return { outputMode, sink };
}
