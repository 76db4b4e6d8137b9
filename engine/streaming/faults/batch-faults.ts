import { LimitError, MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import { type Batch, filterBatch } from "../../columns/batch.ts";
import { type RecordRef, recordAt, type SourceRecord } from "../../columns/origin.ts";
import type { RecordFault } from "../../formats/decoder.ts";
import type { FaultHandler } from "../../plan/table.ts";
import { outlivesRefusals } from "../commit/refusals.ts";
import type { Refusals, SideRecord } from "../commit/sink.ts";
import { BAD_RECORDS_PER_QUERY, type BadRecord } from "./bad-record-table.ts";
import type { FaultLog } from "./fault-log.ts";
import { badRecordOf, sideRecordOf } from "./side-record.ts";

const MOST_CAUSE_CHARACTERS = 2000;
const HINT = "To set such records aside and go on, give the writer the option deadLetterTopic.";
const NO_RECORD_HINT =
  "After an aggregation, a join or applyChanges no single record stands behind a row, so none can be set aside. Change " +
  "the step to handle such a row, or filter it out before. The query then resumes with its state. A changing table " +
  "does so if the change is inside a lambda or a UDF, is to a try_ form, or comes before the first such step.";
const LATE = { code: "LATE_RECORD", message: "The record arrived after the watermark had passed its event time." };

export interface FaultPolicy {
  readonly queryLabel: string;
  readonly deadLetterTopic?: string;
  readonly lateRecordsTopic?: string;
  readonly log: FaultLog;
}

export interface FaultCounts {
  /** Records that could not be decoded in full, or whose event time was too far ahead. */
  readonly numMalformedRecords: number;
  /** Records that made a cast, a UDF or a lambda throw, or gave a row that the sink cannot take. */
  readonly numFailedRecords: number;
  readonly numDeadLetters: number;
  readonly numLateRecords: number;
}

/** What an earlier attempt at the same batch decided. */
export interface Verdicts {
  /** These records stay where they were sent, whatever user code makes of them now. */
  readonly setAside: readonly SideRecord[];
  /** Whether the sink holds the rows of all the others, so that none of them can be set aside any more. */
  readonly areFinal: boolean;
}

const recordOf = (ref: RecordRef | undefined) => ref?.records.record?.(ref.index);
const placeText = (partition: string, offset: number) => `${partition} ${offset}`;

/** Whether this is the first mention of the record. Several rows, or two reads of one topic, may stand for it. */
function isFirst(seen: Set<string>, ref: RecordRef | undefined, record: SourceRecord | undefined): boolean {
  if (ref === undefined || record === undefined) return true;
  const before = seen.size;
  return seen.add(placeText(ref.records.partition, record.offset)).size > before;
}

/** The bad and late records of one micro-batch. They count, and reach their topics, only if the batch commits. */
export class BatchFaults implements FaultHandler {
  readonly counts = { numMalformedRecords: 0, numFailedRecords: 0, numDeadLetters: 0, numLateRecords: 0 };
  readonly sideRecords: SideRecord[] = [];
  /** The bad record that ended the batch, if one did. */
  fatal: BadRecord | undefined;
  readonly areFinal: boolean;
  readonly #policy: FaultPolicy;
  readonly #nowMs: number;
  readonly #earlier = new Set<string>();
  readonly #bad = new Set<string>();
  readonly #late = new Set<string>();
  #latest: BadRecord[] = [];

  constructor(policy: FaultPolicy, nowMs: number, { setAside = [], areFinal = false }: Partial<Verdicts> = {}) {
    this.#policy = policy;
    this.#nowMs = nowMs;
    this.areFinal = areFinal;
    for (const record of setAside) this.#inherit(record);
  }

  get latest(): readonly BadRecord[] {
    return this.#latest.slice(-BAD_RECORDS_PER_QUERY);
  }

  get hasEarlierVerdicts(): boolean {
    return this.#earlier.size > 0;
  }

  /** The batch without the rows of records that an earlier attempt set aside. */
  withoutSetAside(batch: Batch): Batch {
    if (!this.hasEarlierVerdicts) return batch;
    return filterBatch(batch, (row) => !this.#wasSetAside(recordAt(batch.origin, row)));
  }

  malformed(ref: RecordRef | undefined, fault: RecordFault): boolean {
    if (this.#wasSetAside(ref)) return true;
    const bad = this.#describe(ref, fault);
    if (this.areFinal && bad.deadLettered) return true;
    if (this.#note(ref, bad)) this.counts.numMalformedRecords++;
    return bad.deadLettered;
  }

  failed(ref: RecordRef | undefined, error: unknown): void {
    if (error instanceof OutageError || error instanceof LimitError) throw error;
    if (this.#wasSetAside(ref) || (this.areFinal && ref !== undefined)) return;
    const code = error instanceof MillraceError ? error.code : "USER_CODE_FAILED";
    const bad = this.#describe(ref, { code, message: messageOf(error) });
    if (bad.deadLettered) {
      if (this.#note(ref, bad)) this.counts.numFailedRecords++;
      return;
    }
    if (ref === undefined) throw new MillraceError(code, `${bad.message}\n${NO_RECORD_HINT}`, { cause: error });
    this.fatal = { ...bad, hint: HINT };
    const place = ref.records.describe(ref.index);
    throw new MillraceError(code, `The record at ${place} failed: ${bad.message}\n${HINT}`, { cause: error });
  }

  /**
   * Gives the batch without the rows that a sink has refused, and without the other rows of their records. A row that no
   * single record stands behind is set aside as `toJson` gives it, under the partition that was being read.
   */
  refused(batch: Batch, refusals: Refusals, partition: string, toJson: (row: number) => Uint8Array): Batch {
    const { origin } = batch;
    for (const [row, error] of refusals) {
      if (origin === undefined) this.#refuseRow(error, partition, toJson(row));
      else this.failed(recordAt(origin, row), error);
    }
    return filterBatch(batch, outlivesRefusals(batch, refusals));
  }

  warn(message: string): void {
    this.#policy.log.warnOnce(message);
  }

  /** `toJson` gives what to route for a row that no single record stands behind. */
  late(ref: RecordRef | undefined, toJson: () => Uint8Array): void {
    const { lateRecordsTopic: topic, log } = this.#policy;
    const record = recordOf(ref);
    if (!isFirst(this.#late, ref, record)) return;
    this.counts.numLateRecords++;
    if (topic !== undefined) this.#route("late", topic, record ?? toJson(), LATE, ref?.records.partition);
    else log.warnOnce("Late records are being dropped. Lengthen the watermark's delay, or set lateRecordsTopic.");
  }

  /** A row that no record stands behind cannot be known again, so it is left to this attempt. */
  #inherit(record: SideRecord): void {
    if (record.from?.offset === undefined) return;
    this.#earlier.add(placeText(record.from.partition, record.from.offset));
    this.sideRecords.push(record);
    if (record.kind === "late") this.counts.numLateRecords++;
    else {
      this.counts.numDeadLetters++;
      this.#remember(badRecordOf(record, this.#nowMs));
    }
  }

  #wasSetAside(ref: RecordRef | undefined): boolean {
    const record = this.hasEarlierVerdicts ? recordOf(ref) : undefined;
    return record !== undefined && this.#earlier.has(placeText((ref as RecordRef).records.partition, record.offset));
  }

  #refuseRow(error: MillraceError, partition: string, json: Uint8Array): void {
    const { deadLetterTopic: topic } = this.#policy;
    const bad = { ...this.#describe(undefined, error), deadLettered: topic !== undefined };
    if (topic === undefined) {
      this.fatal = { ...bad, hint: HINT };
      throw new MillraceError(error.code, `${bad.message}\n${HINT}`, { cause: error });
    }
    this.#note(undefined, bad);
    this.counts.numFailedRecords++;
    this.counts.numDeadLetters++;
    this.#route("dead", topic, json, bad, partition);
  }

  #describe(ref: RecordRef | undefined, { code, message, hint }: RecordFault): BadRecord {
    const record = recordOf(ref);
    const deadLettered = record !== undefined && this.#policy.deadLetterTopic !== undefined;
    return {
      code,
      message: message.slice(0, MOST_CAUSE_CHARACTERS),
      hint,
      record,
      seenAtMs: this.#nowMs,
      deadLettered,
    };
  }

  #remember(bad: BadRecord): void {
    if (this.#latest.push(bad) > 2 * BAD_RECORDS_PER_QUERY) this.#latest = [...this.latest];
  }

  #note(ref: RecordRef | undefined, bad: BadRecord): boolean {
    const { record, code, message, hint } = bad;
    const { deadLetterTopic, log } = this.#policy;
    if (!isFirst(this.#bad, ref, record)) return false;
    this.#remember(bad);
    log.record(
      { topic: record?.topic, partition: record?.partition, offset: record?.offset, code, cause: message, hint },
      ref === undefined ? "Bad row" : `Bad record at ${ref.records.describe(ref.index)}`,
    );
    if (record !== undefined && deadLetterTopic !== undefined) {
      this.counts.numDeadLetters++;
      this.#route("dead", deadLetterTopic, record, bad, ref?.records.partition);
    }
    return true;
  }

  #route(
    kind: SideRecord["kind"],
    topic: string,
    content: SourceRecord | Uint8Array,
    fault: RecordFault,
    partition: string | undefined,
  ): void {
    this.sideRecords.push(sideRecordOf({ kind, topic, partition, query: this.#policy.queryLabel }, content, fault));
  }
}
