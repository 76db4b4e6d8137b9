import { groupBy } from "../group-by.ts";
import { partitionKey, type TopicPartition } from "../log.ts";
import { API_KEYS, REQUESTS } from "./kafkajs.ts";
import { WireReader, WireWriter } from "./wire.ts";

/** A request, and how to read its reply, in whichever of `versions` the broker also speaks. */
export interface Message<Reply> {
  readonly name: string;
  readonly apiKey: number;
  readonly versions: readonly [least: number, greatest: number];
  /** All that follows the client id in the request. */
  encode(version: number): Buffer[] | Promise<Buffer[]>;
  /** All that follows the correlation id in the response. */
  decode(payload: Buffer, version: number): Reply | Promise<Reply>;
}

interface OwnMessage<Reply> extends Pick<Message<Reply>, "name" | "versions"> {
  readonly flexibleFrom: number;
  write(wire: WireWriter, version: number): unknown;
  read(wire: WireReader, version: number): Reply;
}

export function ownMessage<Reply>({ name, versions, flexibleFrom, write, read }: OwnMessage<Reply>): Message<Reply> {
  return {
    name,
    versions,
    apiKey: API_KEYS[name],
    encode(version) {
      const wire = new WireWriter(version >= flexibleFrom).tags();
      write(wire, version);
      return wire.tags().finish();
    },
    decode(payload, version) {
      const wire = new WireReader(payload, version >= flexibleFrom);
      wire.tags();
      return read(wire, version);
    },
  };
}

/** One of kafkajs's messages. Its reply is decoded but not checked, since kafkajs would throw at the first error code. */
export function kafkajsMessage<Reply = object>(name: string, least: number, fields: object): Message<Reply> {
  const definition = REQUESTS[name];
  const build = (version: number) => definition.protocol({ version })(fields);
  return {
    name,
    apiKey: API_KEYS[name],
    versions: [least, Math.max(...definition.versions.map(Number))],
    encode: async (version) => [(await build(version).request.encode()).buffer],
    decode: (payload, version) => build(version).response.decode(payload) as Promise<Reply>,
  };
}

/** Takes some error codes for answers. The reply has its code as `outcome`, and no error if it is one of them. */
export function tolerating<Reply extends { readonly errorCode: number }>(
  message: Message<Reply>,
  errorCodes: readonly number[],
): Message<Reply & { readonly outcome: number }> {
  return {
    ...message,
    async decode(payload, version) {
      const reply = await message.decode(payload, version);
      const outcome = reply.errorCode;
      return { ...reply, outcome, errorCode: errorCodes.includes(outcome) ? 0 : outcome };
    },
  };
}

/** Kafka's messages nest partitions under their topics. */
export function byTopic<Item extends TopicPartition>(items: readonly Item[]): { topic: string; partitions: Item[] }[] {
  return [...groupBy(items, (item) => item.topic)].map(([topic, partitions]) => ({ topic, partitions }));
}

/** Reads such a nest, into a map by partition key. */
export function readByPartition<Item extends { readonly partition: number }>(
  wire: WireReader,
  read: () => Item,
): Map<string, Item & TopicPartition> {
  const items = wire.structs(() => {
    const topic = wire.string() ?? "";
    return wire.structs(() => ({ ...read(), topic }));
  });
  return new Map(items.flat().map((item) => [partitionKey(item), item]));
}
