import { MillraceError, OutageError } from "../../../../platform/error.ts";
import { type BrokerAddress, type ClientSettings, formatAddress } from "../connection/settings.ts";
import { groupBy } from "../group-by.ts";
import type { TopicPartition } from "../log.ts";
import { retrying } from "../retry.ts";
import { BrokerConnection } from "./broker-connection.ts";
import { brokerError, CONCURRENT_TRANSACTIONS, checkReply, errorCodeOf, gravest } from "./errors.ts";
import { kafkajsMessage, type Message } from "./message.ts";
import { type MetadataReply, metadata } from "./read-messages.ts";
import { features } from "./write-messages.ts";

/** A broker answers a connection's requests in order, so work that may be slow gets a connection of its own. */
type Lane = "control" | "data" | "coordinator";

export interface Coordinator {
  readonly kind: "group" | "transaction";
  readonly id: string;
}

/** A broker that is cut off from the others goes on answering from old metadata. After this many misses, try the next. */
const MISSES_PER_CONTACT = 8;

/** A broker under ZooKeeper answers before the controller has told it anything, as if the cluster were empty. */
function informedMetadata(topics: readonly string[] | null, mayCreate: boolean): Message<MetadataReply> {
  const message = metadata(topics, mayCreate);
  return {
    ...message,
    async decode(payload, version) {
      const reply = await message.decode(payload, version);
      if (reply.brokers.length > 0) return reply;
      throw new OutageError("KAFKA_UNAVAILABLE", "The Kafka broker is starting, and does not know its cluster yet.");
    },
  };
}

/** Knows the brokers, who leads and coordinates what, and holds the connections to them. */
export class Cluster {
  readonly settings: ClientSettings;
  readonly #connections = new Map<string, BrokerConnection>();
  readonly #coordinators = new Map<string, BrokerAddress>();
  readonly #leaders = new Map<string, readonly number[]>();
  readonly #closed = new AbortController();
  #brokers = new Map<number, BrokerAddress>();
  /** The broker that last answered. Staying with it keeps metadata from going back in time. */
  #contact: BrokerAddress | undefined;
  #misses = 0;

  constructor(settings: ClientSettings) {
    this.settings = settings;
  }

  /** Retries through an outage. Brokers that have never answered are reported at once. */
  async patiently<T>(attempt: () => Promise<T>): Promise<T> {
    if (this.#contact === undefined) await this.refresh([]);
    return retrying(this.settings.patienceMs, this.#closed.signal, attempt);
  }

  /** Asks for the metadata of `topics`, or with null of all, and remembers it. */
  async refresh(topics: readonly string[] | null, mayCreate = false): Promise<MetadataReply> {
    const reply = await this.sendToAny(informedMetadata(topics, mayCreate));
    this.#brokers = new Map(reply.brokers.map((broker) => [broker.id, broker]));
    if (topics === null) this.#leaders.clear();
    for (const { name, leaders } of reply.topics) this.#leaders.set(name, leaders);
    return reply;
  }

  /** What each broker that can be reached says of `topics`. */
  async describeAtOthers(topics: readonly string[]): Promise<MetadataReply[]> {
    const contact = this.#contact && formatAddress(this.#contact);
    const others = [...this.#brokers.values()].filter((broker) => formatAddress(broker) !== contact);
    const outcomes = await Promise.allSettled(
      others.map(async (broker) => this.#connection(broker, "control").send(informedMetadata(topics, false))),
    );
    return outcomes.flatMap((outcome) => (outcome.status === "fulfilled" ? [outcome.value] : []));
  }

  async hasTransactionV2(): Promise<boolean> {
    const levels = await this.patiently(() => this.sendToAny(features()).catch(unlessTooOld));
    return (levels?.get("transaction.version") ?? 0) >= 2;
  }

  /** Notes that a request went where the metadata said, and that was the wrong place. */
  missed(): void {
    if (++this.#misses % MISSES_PER_CONTACT !== 0) return;
    const brokers = [...this.#brokers.values()];
    this.#contact = brokers[(this.#misses / MISSES_PER_CONTACT) % brokers.length] ?? this.#contact;
  }

  async sendToAny<Reply>(message: Message<Reply>): Promise<Reply> {
    const addresses = [this.#contact ?? [], this.settings.brokers, [...this.#brokers.values()]].flat();
    let first: unknown;
    for (const [address] of groupBy(addresses, formatAddress).values()) {
      try {
        const reply = await this.#connection(address, "control").send(message);
        this.#contact = address;
        return reply;
      } catch (error) {
        if (!(error instanceof OutageError)) throw error;
        first ??= error;
      }
    }
    throw first;
  }

  broker(id: number, lane: Lane): BrokerConnection {
    const address = this.#brokers.get(id);
    if (address !== undefined) return this.#connection(address, lane);
    throw new OutageError(
      "KAFKA_UNAVAILABLE",
      "A Kafka partition, or the cluster, has no leader. Check that all brokers are running.",
    );
  }

  /** Calls `send` once for each leader of the items. All calls end before a failure is thrown. */
  async atLeaders<Item extends TopicPartition>(
    items: readonly Item[],
    lane: Lane,
    send: (connection: BrokerConnection, items: Item[]) => Promise<void>,
  ): Promise<void> {
    const leaderOf = ({ topic, partition }: Item) => this.#leaders.get(topic)?.[partition] ?? -1;
    const topics = [...new Set(items.map(({ topic }) => topic))];
    if (items.some((item) => leaderOf(item) < 0)) await this.refresh(topics);
    const outcomes = await Promise.allSettled(
      [...groupBy(items, leaderOf)].map(async ([leader, led]) => send(this.broker(leader, lane), led)),
    );
    const errors = outcomes.flatMap((outcome) => (outcome.status === "rejected" ? [outcome.reason] : []));
    if (errors.length === 0) return;
    for (const topic of topics) this.#leaders.delete(topic);
    this.missed();
    throw gravest(errors);
  }

  /**
   * Sends until the coordinator, wherever it has moved to, answers with no error. `action` is as in `brokerError`, and
   * `waitMs` as in `send`.
   */
  atCoordinator<Reply>({ kind, id }: Coordinator, action: string, message: Message<Reply>, waitMs = 0): Promise<Reply> {
    const key = `${kind} ${id}`;
    return this.patiently(async () => {
      const address = this.#coordinators.get(key) ?? (await this.#findCoordinator({ kind, id }, action));
      this.#coordinators.delete(key);
      const reply = await this.#connection(address, "coordinator")
        .send(message, waitMs)
        .catch((error) => {
          this.missed();
          throw error;
        });
      const errorCode = errorCodeOf(reply);
      if (errorCode === 0 || errorCode === CONCURRENT_TRANSACTIONS) this.#coordinators.set(key, address);
      else this.missed();
      if (errorCode !== 0) throw brokerError(errorCode, action);
      return reply;
    });
  }

  close(): void {
    this.#closed.abort();
    for (const connection of this.#connections.values()) connection.close();
  }

  async #findCoordinator({ kind, id }: Coordinator, action: string): Promise<BrokerAddress> {
    const fields = { groupId: id, coordinatorType: kind === "group" ? 0 : 1 };
    const reply = await this.sendToAny(kafkajsMessage<{ coordinator: BrokerAddress }>("GroupCoordinator", 1, fields));
    return checkReply(reply, action).coordinator;
  }

  #connection({ host, port }: BrokerAddress, lane: Lane): BrokerConnection {
    if (this.#closed.signal.aborted) throw new OutageError("KAFKA_UNAVAILABLE", "The Kafka client has been closed.");
    const key = `${lane} ${host} ${port}`;
    let connection = this.#connections.get(key);
    if (connection === undefined || !connection.isUsable) {
      connection?.retire();
      connection = new BrokerConnection({ host, port }, this.settings);
      this.#connections.set(key, connection);
    }
    return connection;
  }
}

/** Swallows the error of a request that the broker is too old for. */
export function unlessTooOld(error: unknown): undefined {
  if (error instanceof MillraceError && error.code === "KAFKA_UNSUPPORTED_VERSION") return undefined;
  throw error;
}
