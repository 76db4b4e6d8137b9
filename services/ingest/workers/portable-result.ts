import type { SourceRecords } from "../../../engine/columns/origin.ts";
import { fromPortableBatch, type PortableBatch, toPortableBatch } from "../../../engine/columns/portable.ts";
import { partitionKey } from "../../../engine/connectors/kafka/log.ts";
import type { RecordRun } from "../../../engine/connectors/kafka/records/record-run.ts";
import type { RecordSlice } from "../../../engine/connectors/kafka/records/record-slice.ts";
import { walkRecords } from "../../../engine/connectors/kafka/records/record-walk.ts";
import type { TimeSpan } from "../../../engine/streaming/dataflow/event-time.ts";
import type { DataType } from "../../../schemas/data-type.ts";
import type { NotedFault, TaskResult } from "./task.ts";

/** A `TaskResult` without its records, which the main thread still has as a slice. */
export interface PortableResult extends Pick<TaskResult, "recordCount" | "bytes"> {
  readonly runs: readonly {
    readonly batches: readonly { readonly rows: PortableBatch; readonly indexes: Int32Array | null }[];
    readonly faults: readonly NotedFault[];
  }[];
  readonly partial?: { readonly groups: PortableBatch; readonly times: TimeSpan };
}

export function toPortableResult({ recordCount, bytes, runs, partial }: TaskResult): PortableResult {
  return {
    recordCount,
    bytes,
    runs: runs.map(({ batches, faults }) => ({
      batches: batches.map((batch) => ({
        rows: toPortableBatch(batch),
        indexes: batch.origin?.indexes?.slice() ?? null,
      })),
      faults,
    })),
    partial: partial && { groups: toPortableBatch(partial.groups), times: partial.times },
  };
}

export function memoryOf({ runs, partial }: PortableResult): ArrayBuffer[] {
  const batches = partial ? [partial.groups] : runs.flatMap((run) => run.batches.map(({ rows }) => rows));
  return batches.map(({ memory }) => memory);
}

/** A run that another thread walked. It is walked again here only if somebody asks about one of its records. */
function unwalked(partition: string, walk: () => RecordRun): SourceRecords {
  return {
    partition,
    describe: (index) => walk().describe(index),
    record: (index) => walk().record(index),
    headers: (index) => walk().headers(index),
    header: (index, key) => walk().header(index, key),
  };
}

export function fromPortableResult(
  { recordCount, bytes, runs, partial }: PortableResult,
  slice: RecordSlice,
  types: { readonly rows: readonly DataType[]; readonly groups: readonly DataType[] },
): TaskResult {
  let walked: RecordRun[] | undefined;
  return {
    recordCount,
    bytes,
    runs: runs.map(({ batches, faults }, run) => {
      const records = unwalked(partitionKey(slice.place), () => {
        walked ??= [...walkRecords(slice)];
        return walked[run];
      });
      const revived = batches.map(({ rows, indexes }) => ({
        ...fromPortableBatch(types.rows, rows),
        origin: { records, indexes },
      }));
      return { records, batches: revived, faults };
    }),
    partial: partial && { groups: fromPortableBatch(types.groups, partial.groups), times: partial.times },
  };
}
