import { z } from "zod";
import { partitionKey } from "../../connectors/kafka/log.ts";
import type { PlanStep, SourceProgress, StreamingQueryProgress } from "../../streaming/query/progress.ts";

/** Spark leaves out a figure that it lacks, or gives -1 or "NaN" for it. */
const figure = z.number().min(0).catch(0);

function parsedOrNothing(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** Kafka's offsets, as JSON by topic and partition. Those of another kind of source are left out. */
const offsets = z
  .string()
  .transform(parsedOrNothing)
  .pipe(z.record(z.string(), z.record(z.string(), z.number())))
  .catch({})
  .transform((topics) =>
    Object.fromEntries(
      Object.entries(topics).flatMap(([topic, partitions]) =>
        Object.entries(partitions).map(([number, offset]) => [
          partitionKey({ topic, partition: Number(number) }),
          offset,
        ]),
      ),
    ),
  );

const SOURCE = z.object({
  description: z.string(),
  startOffset: offsets,
  endOffset: offsets,
  latestOffset: offsets,
  numInputRows: figure,
});

const PROGRESS = z.object({
  id: z.string(),
  runId: z.string(),
  batchId: z.number(),
  timestamp: z.string(),
  batchDuration: figure,
  durationMs: z.object({
    latestOffset: figure,
    walCommit: figure,
    addBatch: z.number().optional(),
    commitOffsets: figure,
    triggerExecution: figure,
  }),
  eventTime: z.object({ min: z.string(), max: z.string(), watermark: z.string() }).partial().default({}),
  stateOperators: z.array(
    z.object({
      operatorName: z.string(),
      numRowsTotal: figure,
      numRowsUpdated: figure,
      numRowsRemoved: figure,
      numRowsDroppedByWatermark: figure,
      memoryUsedBytes: figure,
    }),
  ),
  sources: z.array(SOURCE.extend({ inputRowsPerSecond: figure, processedRowsPerSecond: figure })),
  sink: z.object({ description: z.string(), numOutputRows: figure }),
});

const EPOCH = new Date(0).toISOString();

function total<T>(items: readonly T[], read: (item: T) => number): number {
  return items.reduce((sum, item) => sum + read(item), 0);
}

function sourceOf({
  description,
  startOffset,
  endOffset,
  latestOffset,
  numInputRows,
}: z.output<typeof SOURCE>): SourceProgress {
  const lags = Object.entries(latestOffset).map(([key, latest]) => [key, Math.max(0, latest - (endOffset[key] ?? 0))]);
  return {
    description,
    startOffset,
    endOffset,
    lag: Object.fromEntries(lags),
    numInputRows,
    numInputBytes: 0,
    numLostRecords: 0,
  };
}

/** Spark's report of a batch in our form, with 0 for what it does not count. Its reports of idle waits give nothing. */
export function progressOf(json: string, name: string | undefined): StreamingQueryProgress | undefined {
  const { durationMs, eventTime, sources, ...common } = PROGRESS.parse(JSON.parse(json));
  const { addBatch } = durationMs;
  if (addBatch === undefined) return undefined;
  return {
    ...common,
    name,
    durationMs: { ...durationMs, addBatch },
    numInputRows: total(sources, (source) => source.numInputRows),
    inputRowsPerSecond: total(sources, (source) => source.inputRowsPerSecond),
    processedRowsPerSecond: total(sources, (source) => source.processedRowsPerSecond),
    // Spark's watermark stands at 1970 until it has one.
    eventTime: { ...eventTime, watermark: eventTime.watermark === EPOCH ? undefined : eventTime.watermark },
    sources: sources.map(sourceOf),
    numMalformedRecords: 0,
    numFailedRecords: 0,
    numDeadLetters: 0,
    numLateRecords: total(common.stateOperators, (operator) => operator.numRowsDroppedByWatermark),
  };
}

/** The operators in the text of Spark's physical plan. Only their names are kept, since arguments may hold secrets. */
export function planStepsOf(text: string): PlanStep[] {
  const roots: PlanStep[] = [];
  const open: { readonly depth: number; readonly inputs: PlanStep[] }[] = [{ depth: -1, inputs: roots }];
  if (!text.startsWith("== Physical Plan ==")) return roots;
  for (const line of text.split("\n").slice(1)) {
    const [, branch, label] = /^((?:[ :]*[+:]- )?)(?:\*\(\d+\) |\*)?([A-Z]\w+)/.exec(line) ?? [];
    if (label === undefined || (branch === "" && roots.length > 0)) continue;
    while (open[open.length - 1].depth >= branch.length) open.pop();
    const inputs: PlanStep[] = [];
    open[open.length - 1].inputs.push({ label, inputs });
    open.push({ depth: branch.length, inputs });
  }
  return roots;
}
