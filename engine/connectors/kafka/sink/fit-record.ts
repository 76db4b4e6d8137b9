import { createHash } from "node:crypto";
import type { SideRecord } from "../../../streaming/commit/sink.ts";
import { RecordFields } from "../records/batch-encoder.ts";
import { checkSize, roomFor, type WriterSettings } from "./record-writer.ts";
import type { Rules } from "./topic-rules.ts";

/** The headers that name the original, and the cause. They are the last to go. */
const OUR_HEADER = /^millrace\.(topic|partition|offset|code|cause|query)$/;
/** A length that shrinks to nothing takes up to this many bytes more once it is filled again. */
const LENGTHS_BYTES = 12;

const sizeOf = (bytes: Uint8Array | null) => bytes?.length ?? 0;

/**
 * A dead letter or a late record as its topic takes it. It may have fitted its own topic with little to spare, and has
 * gained headers since. Then the value is cut short, and if need be the key and the original's headers, and the header
 * `millrace.truncated` says how large each was.
 */
export function fitRecord(record: SideRecord, rules: Rules, settings: WriterSettings): RecordFields {
  const key = record.key ?? (rules.needsKey ? standInKey(record) : null);
  const { topic, value, headers } = record;
  const fields = new RecordFields().set({ key, value, headers });
  if (checkSize(topic, fields, rules, settings) === undefined) return fields;

  // A record that was a dead letter before has those headers twice, and the last are this query's.
  const isOurs = (index: number) =>
    OUR_HEADER.test(headers[index].key) && headers.findLastIndex((each) => each.key === headers[index].key) === index;
  const [ours, theirs] = [headers.filter((_, index) => isOurs(index)), headers.filter((_, index) => !isOurs(index))];
  const sizes = { keyBytes: sizeOf(record.key), valueBytes: sizeOf(value), headers: theirs.length };
  const notice = { key: "millrace.truncated", value: Buffer.from(JSON.stringify(sizes)) };
  const spareWith = (kept: SideRecord["headers"]) =>
    roomFor(rules, settings) - LENGTHS_BYTES - fields.set({ key: null, value: null, headers: kept }).bytes;
  const choices = [
    [...headers, notice],
    [...ours, notice],
    [...ours.filter((each) => each.key !== "millrace.cause"), notice],
  ];
  const kept = choices.find((each) => spareWith(each) >= 0) ?? choices[2];
  const spare = Math.max(0, spareWith(kept));
  const keptKey = key?.subarray(0, spare) ?? null;
  return fields.set({ key: keptKey, value: value?.subarray(0, spare - sizeOf(keptKey)) ?? null, headers: kept });
}

/** A compacted topic takes no record without a key, and would keep only one of several with the same. */
function standInKey({ from, value }: SideRecord): Buffer {
  if (from?.offset !== undefined) return Buffer.from(`${from.partition}@${from.offset}`);
  return Buffer.from(
    createHash("sha256")
      .update(value ?? "")
      .digest("hex"),
  );
}
