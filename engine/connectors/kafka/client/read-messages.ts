import type { BrokerAddress } from "../connection/settings.ts";
import {
  type AbortedTransaction,
  type EpochQuery,
  type FetchRequest,
  type Isolation,
  type OffsetQuery,
  partitionKey,
} from "../log.ts";
import { byTopic, type Message, ownMessage, readByPartition } from "./message.ts";

/** The messages of a reader that we need newer than kafkajs has them, or without its copies. The field order is Kafka's. */

export interface MetadataReply {
  readonly brokers: readonly (BrokerAddress & { readonly id: number })[];
  readonly clusterId: string | null;
  readonly controller: number;
  readonly topics: readonly {
    readonly errorCode: number;
    readonly name: string;
    readonly id: string | undefined;
    readonly isInternal: boolean;
    readonly leaders: readonly number[];
    readonly leaderEpochs: readonly number[];
  }[];
}

/** Version 10 brings topic ids. */
export function metadata(topics: readonly string[] | null, mayCreate: boolean): Message<MetadataReply> {
  return ownMessage({
    name: "Metadata",
    versions: [4, 10],
    flexibleFrom: 9,
    write(wire, version) {
      wire.structs(topics, (name) => (version >= 10 ? wire.uuid(undefined) : wire).string(name));
      wire.int8(mayCreate ? 1 : 0);
      if (version >= 8) wire.int8(0).int8(0); // no authorized operations, of the cluster or of topics
    },
    read(wire, version) {
      wire.int32(); // throttle time
      const brokers = wire.structs(() => {
        const broker = { id: wire.int32(), host: wire.string() ?? "", port: wire.int32() };
        wire.string(); // rack
        return broker;
      });
      const clusterId = wire.string();
      const controller = wire.int32();
      const described = wire.structs(() => {
        const head = {
          errorCode: wire.int16(),
          name: wire.string() ?? "",
          id: version >= 10 ? wire.uuid() : undefined,
        };
        const isInternal = wire.int8() !== 0;
        const partitions = wire.structs(() => {
          wire.int16(); // an error, which the leader's absence also tells
          const partition = { number: wire.int32(), leader: wire.int32(), epoch: version >= 7 ? wire.int32() : -1 };
          for (let lists = version >= 5 ? 3 : 2; lists > 0; lists--) wire.skipInt32s(); // replicas: all, in sync, offline
          return partition;
        });
        if (version >= 8) wire.int32(); // authorized operations
        partitions.sort((a, b) => a.number - b.number);
        // Before version 9, an epoch could be stale while its partition was being moved.
        const leaderEpochs = partitions.map(({ epoch }) => (version >= 9 ? epoch : -1));
        return { ...head, isInternal, leaders: partitions.map(({ leader }) => leader), leaderEpochs };
      });
      return { brokers, clusterId, controller, topics: described };
    },
  });
}

export interface FetchedPartition {
  readonly errorCode: number;
  readonly highWatermark: number;
  readonly lastStableOffset: number;
  readonly aborted: readonly AbortedTransaction[];
  readonly bytes: Buffer;
}

export interface FetchReply {
  readonly errorCode: number;
  /** By partition key. A broker that is throttling us sends none. */
  readonly partitions: ReadonlyMap<string, FetchedPartition>;
}

/** Version 13 names topics by id, so that a topic that was just recreated is never read at the old one's offsets. */
export function fetch({ partitions, maxBytes, waitMs, isolation }: FetchRequest): Message<FetchReply> {
  const topics = byTopic(partitions);
  const namesById = new Map(partitions.map(({ topicId, topic }) => [topicId, topic]));
  return ownMessage({
    name: "Fetch",
    versions: [4, namesById.has(undefined) ? 12 : 13],
    flexibleFrom: 12,
    write(wire, version) {
      wire.int32(-1).int32(waitMs).int32(1).int32(maxBytes); // not a replica; answer at the first byte
      wire.int8(isolation === "read_committed" ? 1 : 0);
      if (version >= 7) wire.int32(0).int32(-1); // no fetch session
      wire.structs(topics, (each) => {
        if (version >= 13) wire.uuid(each.partitions[0].topicId);
        else wire.string(each.topic);
        wire.structs(each.partitions, (asked) => {
          wire.int32(asked.partition);
          if (version >= 9) wire.int32(asked.leaderEpoch ?? -1);
          wire.int64(asked.offset);
          if (version >= 12) wire.int32(-1); // last fetched epoch
          if (version >= 5) wire.int64(-1); // a replica's start offset
          wire.int32(asked.maxBytes);
        });
      });
      if (version >= 7) wire.structs([], () => {}); // topics for a session to forget
      if (version >= 11) wire.string(""); // rack
    },
    read(wire, version) {
      wire.int32(); // throttle time
      const errorCode = version >= 7 ? wire.int16() : 0;
      if (version >= 7) wire.int32(); // session
      const fetched = new Map<string, FetchedPartition>();
      wire.structs(() => {
        const topic = (version >= 13 ? namesById.get(wire.uuid()) : wire.string()) ?? "";
        wire.structs(() => {
          const key = partitionKey({ topic, partition: wire.int32() });
          const head = { errorCode: wire.int16(), highWatermark: wire.int64(), lastStableOffset: wire.int64() };
          if (version >= 5) wire.int64(); // start offset
          const aborted = wire.structs(() => ({ producerId: wire.bigInt64(), firstOffset: wire.int64() }));
          if (version >= 11) wire.int32(); // preferred replica
          fetched.set(key, { ...head, aborted, bytes: wire.bytes() });
        });
      });
      return { errorCode, partitions: fetched };
    },
  });
}

/** By partition key. The offset is -1 where there is none. */
export type OffsetsReply = ReadonlyMap<string, { readonly errorCode: number; readonly offset: number }>;

const ENDS = { latest: -1, earliest: -2 };

/** Version 4 has the leader's epoch, so that a former leader cannot answer with the end of its own log. */
export function listOffsets(queries: readonly OffsetQuery[], isolation: Isolation): Message<OffsetsReply> {
  return ownMessage({
    name: "ListOffsets",
    versions: [2, 5],
    flexibleFrom: 6,
    write(wire, version) {
      wire.int32(-1).int8(isolation === "read_committed" ? 1 : 0); // not a replica
      wire.structs(byTopic(queries), ({ topic, partitions }) =>
        wire.string(topic).structs(partitions, ({ partition, leaderEpoch = -1, at }) => {
          wire.int32(partition);
          if (version >= 4) wire.int32(leaderEpoch);
          wire.int64(typeof at === "number" ? at : ENDS[at]);
        }),
      );
    },
    read(wire, version) {
      wire.int32(); // throttle time
      return readByPartition(wire, () => {
        const [partition, errorCode] = [wire.int32(), wire.int16()];
        wire.int64(); // the record's time
        const offset = wire.int64();
        if (version >= 4) wire.int32(); // its leader epoch
        return { partition, errorCode, offset };
      });
    },
  });
}

export function offsetForLeaderEpoch(queries: readonly EpochQuery[]): Message<OffsetsReply> {
  return ownMessage({
    name: "OffsetForLeaderEpoch",
    versions: [3, 4],
    flexibleFrom: 4,
    write(wire) {
      wire.int32(-1); // not a replica
      wire.structs(byTopic(queries), ({ topic, partitions }) =>
        wire.string(topic).structs(partitions, ({ partition, leaderEpoch = -1, earlierEpoch }) => {
          wire.int32(partition).int32(leaderEpoch).int32(earlierEpoch);
        }),
      );
    },
    read(wire) {
      wire.int32(); // throttle time
      return readByPartition(wire, () => {
        const [errorCode, partition] = [wire.int16(), wire.int32()];
        wire.int32(); // the last epoch that the leader has, up to the one asked for
        return { partition, errorCode, offset: wire.int64() };
      });
    },
  });
}
