import { randomUUID } from "node:crypto";
import type { Position } from "../../plan/table.ts";
import type { RunnerStart } from "../batch/runner.ts";
import type { Checkpoint } from "../checkpoint/checkpoint.ts";
import type { QueryRecord } from "../checkpoint/records.ts";
import type { Outputs } from "../commit/outputs.ts";
import type { OpenSinkRequest } from "../commit/sink.ts";
import type { Dataflow } from "../dataflow/dataflow.ts";

export interface Opening extends OpenSinkRequest {
  readonly dataflow: Dataflow;
  readonly signal: AbortSignal;
  /** What is passed to it is closed with the runner. */
  opened<T extends { close(): Promise<void> }>(resource: T): T;
}

/** Opens where a query writes, and says where it starts. */
export type OpenOutputs = (opening: Opening) => Promise<[Outputs, RunnerStart]>;

/** A query's place in its checkpoint. */
export interface QueryHome {
  readonly queryId: string;
  readonly checkpoint: Checkpoint;
  /** Where the sources began. On a first run it asks them, and records that before anything is read. */
  starts(dataflow: Dataflow): Promise<readonly Position[]>;
  /** Present when the sink, and not the checkpoint, holds the position. */
  readonly openSharedOutputs?: OpenOutputs;
}

export function homeOf(checkpoint: Checkpoint, stored: QueryRecord | undefined, pins: Map<string, string>): QueryHome {
  const queryId = stored?.id ?? randomUUID();
  let record = stored;
  return {
    queryId,
    checkpoint,
    async starts({ feeds }) {
      if (record?.pins.length !== pins.size) {
        const starts = record?.starts ?? (await Promise.all(feeds.map(({ source }) => source.initialPosition())));
        record = { id: queryId, starts, pins: [...pins] };
        await checkpoint.writeQuery(record);
      }
      return record.starts;
    },
  };
}
