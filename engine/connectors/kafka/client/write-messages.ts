import type { GroupOffset, OutgoingBatch } from "../log.ts";
import { API_KEYS } from "./kafkajs.ts";
import { byTopic, type Message, ownMessage, readByPartition } from "./message.ts";
import { WireReader, WireWriter } from "./wire.ts";

/**
 * The messages of a producer that we need newer than kafkajs has them, or without its copies. The field order is
 * Kafka's. A broker takes a request's version as the choice between the two protocols for transactions.
 */

export interface ProducerEpoch {
  readonly producerId: bigint;
  readonly epoch: number;
}

export interface ProducerIdentity extends ProducerEpoch {
  readonly transactionalId: string | null;
  /** Whether it speaks version 2 of transactions (KIP-890). */
  readonly isV2: boolean;
}

type EpochReply = ProducerEpoch & { readonly errorCode: number };

const FINALIZED_FEATURES_TAG = 2;

/** The cluster's features and their levels. Unlike every other reply, this one's header has no tagged fields. */
export function features(): Message<ReadonlyMap<string, number>> {
  return {
    name: "ApiVersions",
    apiKey: API_KEYS.ApiVersions,
    versions: [3, 3],
    encode: () => new WireWriter(true).tags().string("millrace").string("0").tags().finish(),
    decode(payload) {
      const wire = new WireReader(payload, true);
      const levels = new Map<string, number>();
      if (wire.int16() !== 0) return levels;
      wire.structs(() => wire.skip(6)); // each request's versions
      wire.int32(); // throttle time
      wire.tags((tag, field) => {
        if (tag !== FINALIZED_FEATURES_TAG) return;
        field.structs(() => {
          levels.set(field.string() ?? "", field.int16());
          field.int16(); // the least level
        });
      });
      return levels;
    },
  };
}

/** With `current`, it is refused if another producer has taken the id since, where a plain request would take it back. */
export function initProducerId(
  transactionalId: string | null,
  timeoutMs: number,
  current?: ProducerEpoch,
): Message<EpochReply> {
  return ownMessage({
    name: "InitProducerId",
    versions: [current === undefined ? 0 : 3, 4],
    flexibleFrom: 2,
    write(wire, version) {
      wire.string(transactionalId).int32(timeoutMs);
      if (version >= 3) wire.bigInt64(current?.producerId ?? -1n).int16(current?.epoch ?? -1);
    },
    read(wire) {
      wire.int32(); // throttle time
      return { errorCode: wire.int16(), producerId: wire.bigInt64(), epoch: wire.int16() };
    },
  });
}

export interface ProducedPartition {
  readonly errorCode: number;
  readonly errorMessage: string | null;
}

/** The reply is by partition key. In version 2 of transactions it also adds the partitions to the transaction. */
export function produce(
  batches: readonly OutgoingBatch[],
  { transactionalId, isV2 }: Pick<ProducerIdentity, "transactionalId" | "isV2">,
  timeoutMs: number,
): Message<ReadonlyMap<string, ProducedPartition>> {
  return ownMessage({
    name: "Produce",
    versions: isV2 ? [12, 12] : [3, 11],
    flexibleFrom: 9,
    write(wire) {
      wire.string(transactionalId).int16(-1).int32(timeoutMs); // acknowledged by all replicas in sync
      wire.structs(byTopic(batches), ({ topic, partitions }) =>
        wire.string(topic).structs(partitions, ({ partition, bytes }) => wire.int32(partition).bytes(bytes)),
      );
    },
    read: (wire, version) =>
      readByPartition(wire, () => {
        const [partition, errorCode] = [wire.int32(), wire.int16()];
        wire.skip(version >= 5 ? 24 : 16); // base offset, append time, start offset
        const recordErrors = version >= 8 ? wire.structs(() => ({ index: wire.int32(), text: wire.string() })) : [];
        const errorMessage = version >= 8 ? wire.string() : null;
        return { partition, errorCode, errorMessage: recordErrors[0]?.text ?? errorMessage };
      }),
  });
}

export function txnOffsetCommit(
  { transactionalId, producerId, epoch, isV2 }: ProducerIdentity,
  group: string,
  offsets: readonly GroupOffset[],
): Message<readonly { readonly errorCode: number }[]> {
  return ownMessage({
    name: "TxnOffsetCommit",
    versions: isV2 ? [5, 5] : [0, 4],
    flexibleFrom: 3,
    write(wire, version) {
      wire.string(transactionalId).string(group).bigInt64(producerId).int16(epoch);
      if (version >= 3) wire.int32(-1).string("").string(null); // not a member of the group
      wire.structs(byTopic(offsets), ({ topic, partitions }) =>
        wire.string(topic).structs(partitions, ({ partition, offset, metadata = "" }) => {
          wire.int32(partition).int64(offset);
          if (version >= 2) wire.int32(-1); // leader epoch
          wire.string(metadata);
        }),
      );
    },
    read(wire) {
      wire.int32(); // throttle time
      return [...readByPartition(wire, () => ({ partition: wire.int32(), errorCode: wire.int16() })).values()];
    },
  });
}

/** The reply has the epoch for the next transaction, which in version 2 is a new one. */
export function endTxn(
  { transactionalId, producerId, epoch, isV2 }: ProducerIdentity,
  commits: boolean,
): Message<EpochReply> {
  return ownMessage({
    name: "EndTxn",
    versions: isV2 ? [5, 5] : [0, 4],
    flexibleFrom: 3,
    write(wire) {
      wire.string(transactionalId).bigInt64(producerId).int16(epoch);
      wire.int8(commits ? 1 : 0);
    },
    read(wire) {
      wire.int32(); // throttle time
      const errorCode = wire.int16();
      const next = isV2 ? { producerId: wire.bigInt64(), epoch: wire.int16() } : undefined;
      return { errorCode, ...(next !== undefined && next.producerId >= 0n ? next : { producerId, epoch }) };
    },
  });
}

export interface OffsetFetchReply {
  readonly errorCode: number;
  readonly offsets: readonly (GroupOffset & { readonly errorCode: number })[];
}

/** All of a group's offsets. Version 7 can refuse to answer while a transaction that holds some is still ending. */
export function offsetFetch(group: string): Message<OffsetFetchReply> {
  return ownMessage({
    name: "OffsetFetch",
    versions: [3, 7],
    flexibleFrom: 6,
    write(wire, version) {
      wire.string(group).structs(null, () => {});
      if (version >= 7) wire.int8(1);
    },
    read(wire, version) {
      wire.int32(); // throttle time
      const offsets = readByPartition(wire, () => {
        const [partition, offset] = [wire.int32(), wire.int64()];
        if (version >= 5) wire.int32(); // leader epoch
        return { partition, offset, metadata: wire.string() || undefined, errorCode: wire.int16() };
      });
      return { offsets: [...offsets.values()], errorCode: wire.int16() };
    },
  });
}
