import type { SourceRecord } from "../../columns/origin.ts";
import type { RecordFault } from "../../formats/decoder.ts";
import type { SideRecord } from "../commit/sink.ts";
import type { QueryOptions } from "../start/options.ts";
import type { BadRecord } from "./bad-record-table.ts";

/** A dead letter or a late record is the original, with headers that say where it was read and what was wrong. */

const copy = (bytes: Uint8Array | null) => bytes && Buffer.from(bytes);

interface Route extends Pick<SideRecord, "kind" | "topic"> {
  /** The key of the partition that was being read. */
  readonly partition: string | undefined;
  readonly query: string;
}

/** `content` is the record, or the JSON of a row that no single record stands behind. */
export function sideRecordOf(route: Route, content: SourceRecord | Uint8Array, fault: RecordFault): SideRecord {
  const record: Partial<SourceRecord> = content instanceof Uint8Array ? { value: content } : content;
  const { topic, partition, offset, key = null, value = null } = record;
  const added = { topic, partition, offset, code: fault.code, cause: fault.message, query: route.query };
  const headers = (record.headers ?? []).map((header) => ({ key: header.key, value: copy(header.value) }));
  for (const [name, text] of Object.entries(added)) {
    if (text !== undefined) headers.push({ key: `millrace.${name}`, value: Buffer.from(String(text)) });
  }
  const from = route.partition === undefined ? undefined : { partition: route.partition, offset };
  return { kind: route.kind, topic: route.topic, key: copy(key), value: copy(value), headers, from };
}

/** What `system.bad_records` shows of a dead letter that was saved before it could be shown. */
export function badRecordOf({ key, value, headers, from }: SideRecord, seenAtMs: number): BadRecord {
  const text = (name: string) =>
    Buffer.from(headers.findLast((header) => header.key === `millrace.${name}`)?.value ?? []).toString();
  const place = { topic: text("topic"), partition: Number(text("partition")), timestampMs: seenAtMs };
  const record = from?.offset === undefined ? undefined : { ...place, offset: from.offset, key, value, headers };
  return { code: text("code"), message: text("cause"), record, seenAtMs, deadLettered: true };
}

/** Saved records go to the topics that the query has now, so that another topic is a remedy for one that refuses them. */
export function readdressed(records: readonly SideRecord[], options: QueryOptions): SideRecord[] {
  const topics = { dead: options.deadLetterTopic, late: options.lateRecordsTopic };
  return records.map((record) => ({ ...record, topic: topics[record.kind] ?? record.topic }));
}

export function topicsOf(records: readonly SideRecord[]): string[] {
  return [...new Set(records.map(({ topic }) => topic))];
}

/** The value for a row that no single record stands behind, from its JSON. One that was to be taken back says so. */
export function rowAsRecord(json: string, retracts: boolean | undefined): Buffer {
  return Buffer.from(retracts ? `{"_change_type":"delete",${json.slice(1)}` : json);
}
