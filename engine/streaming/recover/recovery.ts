import { messageOf } from "../../../platform/error.ts";
import type { Position } from "../../plan/table.ts";
import { BatchRunner, type RunnerEvents, type RunnerStart } from "../batch/runner.ts";
import type { Checkpoint } from "../checkpoint/checkpoint.ts";
import { incompatible } from "../checkpoint/stored-state.ts";
import { auditOutput } from "../commit/marks.ts";
import type { Outputs } from "../commit/outputs.ts";
import { openDataflow } from "../dataflow/dataflow.ts";
import type { QueryDefinition } from "../start/definition.ts";
import type { Opening, QueryHome } from "./home.ts";
import { finishBatches } from "./unfinished.ts";

export interface OpenRunner {
  readonly runner: BatchRunner;
  /** It never throws. */
  close(): Promise<void>;
}

/** Opens a query's sources and sinks, and brings its state back to the last commit. */
export async function openRunner(
  definition: QueryDefinition,
  home: QueryHome,
  events: RunnerEvents,
): Promise<OpenRunner> {
  const { queryId, checkpoint } = home;
  const closers: (() => Promise<void>)[] = [];
  const close = async () => {
    for (const closeOne of closers.splice(0).reverse()) {
      await closeOne().catch((error) =>
        definition.logger.warn({ cause: messageOf(error) }, "Closing did not go cleanly."),
      );
    }
  };
  const opened = <T extends { close(): Promise<void> }>(resource: T) => {
    closers.push(() => resource.close());
    return resource;
  };
  try {
    const dataflow = opened(await openDataflow(definition, queryId));
    const starts = await home.starts(dataflow);
    if (starts.length !== dataflow.feeds.length) {
      const difference = `the number of streams that it reads was ${starts.length} and is now ${dataflow.feeds.length}`;
      throw incompatible(checkpoint.storage.location, difference);
    }
    let runner: BatchRunner | undefined;
    const opening: Opening = { queryId, dataflow, signal: events.signal, opened, fail: (error) => runner?.fail(error) };
    const [outputs, start] = await (home.openSharedOutputs?.(opening) ??
      recover(definition, checkpoint, starts, opening));
    runner = new BatchRunner(dataflow, outputs, start, events);
    closers.push(() => runner.quiet());
    return { runner, close };
  } catch (error) {
    await close();
    throw error;
  }
}

async function recover(
  definition: QueryDefinition,
  checkpoint: Checkpoint,
  starts: readonly Position[],
  { queryId, dataflow, signal, opened, fail }: Opening,
): Promise<[Outputs, RunnerStart]> {
  const { sideTopics: topics } = definition;
  const recovery = await checkpoint.read();
  dataflow.stand(recovery.commit?.positions ?? starts);
  // Opening an output fences whoever has it, which an owner that has been replaced must not do to its successor.
  await checkpoint.verifyLease();
  const sink = opened(await definition.sink.open({ queryId, fail }));
  const sideOutput = topics.length === 0 ? undefined : opened(await definition.openSideOutput({ queryId, topics }));
  const stores = { operators: dataflow.stores, sink: sink.checkpointed?.store };
  checkpoint.checkCompatible(stores);
  await auditOutput(definition, sink.marks, recovery.commit?.landmark);
  const outputs = { definition, stores, sink, sideOutput };
  const leftovers = await finishBatches({ ...outputs, checkpoint, queryId, signal }, recovery);
  const commit = await checkpoint.load(stores);
  return [
    { ...outputs, journal: checkpoint },
    { positions: commit?.positions ?? starts, commit, leftovers },
  ];
}
