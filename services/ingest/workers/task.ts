import type { Batch } from "../../../engine/columns/batch.ts";
import type { RecordRef, SourceRecords } from "../../../engine/columns/origin.ts";
import { batchOfRun } from "../../../engine/connectors/kafka/records/record-columns.ts";
import type { RecordSlice } from "../../../engine/connectors/kafka/records/record-slice.ts";
import { walkRecords } from "../../../engine/connectors/kafka/records/record-walk.ts";
import type { Run } from "../../../engine/execution/operator.ts";
import type { RecordFault } from "../../../engine/formats/decoder.ts";
import { explainPlan } from "../../../engine/plan/explain.ts";
import type { Plan } from "../../../engine/plan/logical/plan.ts";
import type { FaultHandler } from "../../../engine/plan/table.ts";
import type { CompiledPrefix } from "../../../engine/streaming/dataflow/compiled-prefix.ts";
import type { PartialResult } from "../../../engine/streaming/operators/partial-aggregator.ts";
import { fromPortableError, type PortableError, toPortableError } from "../../../platform/channel.ts";

/** A call of the fault handler, to be made when its records' turn comes. `index` is the record's, in its run. */
export type NotedFault =
  | { readonly kind: "malformed"; readonly index?: number; readonly fault: RecordFault }
  | { readonly kind: "failed"; readonly index?: number; readonly error: PortableError }
  | { readonly kind: "warn"; readonly message: string };

/** What the stateless steps made of one run of records. */
export interface RunResult {
  readonly records: SourceRecords;
  readonly batches: readonly Batch[];
  readonly faults: readonly NotedFault[];
}

/** What became of one slice. */
export interface TaskResult {
  readonly recordCount: number;
  readonly bytes: number;
  readonly runs: readonly RunResult[];
  /** If set, it stands for the rows, and the runs have no batches. */
  readonly partial?: PartialResult;
}

/** Tells plans apart, the same in every thread that has built the same pipeline. */
export function fingerprintOf(plan: Plan): string {
  return explainPlan(plan).replace(/#\d+/g, "");
}

function noting(faults: NotedFault[], deadLetters: boolean): FaultHandler {
  return {
    malformed(record, { code, message, hint }) {
      faults.push({ kind: "malformed", index: record?.index, fault: { code, message, hint } });
      return deadLetters;
    },
    failed: (record, error) =>
      void faults.push({ kind: "failed", index: record?.index, error: toPortableError(error) }),
    warn: (message) => void faults.push({ kind: "warn", message }),
  };
}

/** Runs the steps out of turn. `deadLetters` says what the query's own handler will do with a malformed record. */
export async function runTask(
  compiled: CompiledPrefix,
  slice: RecordSlice,
  run: Omit<Run, "faults">,
  deadLetters: boolean,
): Promise<TaskResult> {
  const result = { recordCount: 0, bytes: 0, runs: [] as RunResult[] };
  for (const records of walkRecords(slice)) {
    const faults: NotedFault[] = [];
    const batches: Batch[] = [];
    const input = batchOfRun(records, compiled.scan.columns);
    for await (const output of compiled.run(input, { ...run, faults: noting(faults, deadLetters) }))
      batches.push(output);
    result.recordCount += records.length;
    result.bytes += records.bytes;
    result.runs.push({ records, batches, faults });
  }
  return result;
}

export function replayFaults({ faults, records }: RunResult, handler: FaultHandler): void {
  const at = (index: number | undefined): RecordRef | undefined =>
    index === undefined ? undefined : { records, index };
  for (const noted of faults) {
    if (noted.kind === "warn") handler.warn(noted.message);
    else if (noted.kind === "malformed") handler.malformed(at(noted.index), noted.fault);
    else handler.failed(at(noted.index), fromPortableError(noted.error));
  }
}
