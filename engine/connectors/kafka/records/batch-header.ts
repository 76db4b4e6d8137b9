import { crc32c } from "@node-rs/crc32";
import { MillraceError } from "../../../../platform/error.ts";
import { describePartition, type TopicPartition } from "../log.ts";

/** Where each field of a record batch (format version 2) starts. All are big-endian. */
export const AT = {
  baseOffset: 0,
  /** Counts the bytes that follow it. */
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  /** Covers the bytes that follow it. */
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

export const MAGIC = 2;

/** The bits of `attributes`. */
export const CODEC_BITS = 0x07;
export const LOG_APPEND_TIME = 0x08;
export const TRANSACTIONAL = 0x10;
export const CONTROL = 0x20;

const WORD = 2 ** 32;

export function readInt64(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) * WORD + bytes.readUInt32BE(at + 4);
}

export function writeInt64(bytes: Buffer, value: number, at: number): void {
  const high = Math.floor(value / WORD);
  bytes.writeInt32BE(high, at);
  bytes.writeUInt32BE(value - high * WORD, at + 4);
}

export function checksumOf(batch: Buffer): number {
  return crc32c(batch.subarray(AT.attributes));
}

export interface ProducerStamp {
  readonly producerId: bigint;
  readonly epoch: number;
  readonly sequence: number;
  readonly transactional: boolean;
}

export const NO_PRODUCER: ProducerStamp = { producerId: -1n, epoch: -1, sequence: -1, transactional: false };

/** Completes an encoded batch with its producer and its checksum. */
export function sealBatch(batch: Buffer, { producerId, epoch, sequence, transactional }: ProducerStamp): Buffer {
  if (transactional) batch[AT.attributes + 1] |= TRANSACTIONAL;
  batch.writeBigInt64BE(producerId, AT.producerId);
  batch.writeInt16BE(epoch, AT.producerEpoch);
  batch.writeInt32BE(sequence, AT.baseSequence);
  batch.writeUInt32BE(checksumOf(batch), AT.crc);
  return batch;
}

export const SKIPPING_REMEDY = "To go on without it, set the option `failOnDataLoss` to false.";
/** Without its header, there is no telling where a batch ends. */
const RESTARTING_REMEDY = "To go on without it, start a new query after it with `startingOffsets`.";

function unreadable(place: TopicPartition, offset: number, cause: string, remedy: string): MillraceError {
  const problem = `Cannot read the record batch at ${describePartition(place)}, offset ${offset}: ${cause}.`;
  return new MillraceError("KAFKA_UNREADABLE_BATCH", `${problem} ${remedy}`);
}

export function unreadableRecords(place: TopicPartition, offset: number, cause: string): MillraceError {
  return unreadable(place, offset, cause, SKIPPING_REMEDY);
}

export function unreadableHeader(place: TopicPartition, offset: number, cause: string): MillraceError {
  return unreadable(place, offset, cause, RESTARTING_REMEDY);
}
