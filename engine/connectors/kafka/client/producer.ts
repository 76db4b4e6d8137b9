import type { MillraceError } from "../../../../platform/error.ts";
import {
  describePartition,
  type GroupOffset,
  type OutgoingBatch,
  type Producer,
  partitionKey,
  RefusedBatch,
  type TransactionSettings,
} from "../log.ts";
import { AT, sealBatch } from "../records/batch-header.ts";
import { FinalOutageError } from "../retry.ts";
import type { BrokerConnection } from "./broker-connection.ts";
import { type Cluster, type Coordinator, unlessTooOld } from "./cluster.ts";
import { brokerError, checkReply, DUPLICATE_SEQUENCE_NUMBER, gravest, INVALID_TRANSACTION_TIMEOUT } from "./errors.ts";
import { byTopic, kafkajsMessage, type Message, tolerating } from "./message.ts";
import {
  endTxn,
  initProducerId,
  type ProducerEpoch,
  type ProducerIdentity,
  produce,
  txnOffsetCommit,
} from "./write-messages.ts";

const SEQUENCES = 2 ** 31;

export async function openProducer(cluster: Cluster, transaction?: TransactionSettings): Promise<Producer> {
  if (transaction === undefined) {
    const ask = async () => checkReply(await cluster.sendToAny(initProducerId(null, 0)), "start a producer");
    return new KafkaProducer(
      cluster,
      { ...(await cluster.patiently(ask)), transactionalId: null, isV2: false },
      Infinity,
    );
  }
  const { id } = transaction;
  const isV2 = await cluster.hasTransactionV2();
  // The brokers do not say what their transaction.max.timeout.ms is, and reading it takes a right on the cluster.
  for (let { timeoutMs } = transaction; ; timeoutMs = Math.floor(timeoutMs / 2)) {
    const message = tolerating(initProducerId(id, timeoutMs), timeoutMs > 1 ? [INVALID_TRANSACTION_TIMEOUT] : []);
    const reply = await cluster.atCoordinator({ kind: "transaction", id }, `start the producer ${id}`, message);
    if (reply.outcome === 0) return new KafkaProducer(cluster, { ...reply, transactionalId: id, isV2 }, timeoutMs);
  }
}

/**
 * A batch gets its partition and sequence once, and is then sent again unchanged until its leader has acknowledged it,
 * which lets the broker drop a repeat. kafkajs's producer would partition it anew and roll the sequence back.
 *
 * A request that got no answer may still arrive, at any time. It names only the producer's epoch, and a late EndTxn
 * would commit half of the next transaction. So no epoch that has such a request is used for another transaction:
 * version 2 of the protocol ends the epoch with each transaction, and under version 1 we ask for a new one.
 */
export class KafkaProducer implements Producer {
  readonly timeoutMs: number;
  readonly #cluster: Cluster;
  readonly #sequences = new Map<string, number>();
  /** The partitions of the open transaction. */
  readonly #enlisted = new Set<string>();
  #identity: ProducerIdentity;
  #unanswered = 0;

  constructor(cluster: Cluster, identity: ProducerIdentity, timeoutMs: number) {
    this.timeoutMs = timeoutMs;
    this.#cluster = cluster;
    this.#identity = identity;
  }

  async send(batches: readonly OutgoingBatch[]): Promise<void> {
    if (this.#identity.transactionalId !== null) await this.#enlist(batches);
    for (const batch of batches) this.#seal(batch);
    const unsent = new Set(batches);
    await this.#cluster.patiently(() =>
      this.#cluster.atLeaders([...unsent], "data", (connection, led) => this.#produce(connection, led, unsent)),
    );
  }

  async commit(group: string, offsets: readonly GroupOffset[]): Promise<void> {
    const action = `add the group ${group} to a transaction`;
    if (!this.#identity.isV2) await this.#ask(action, this.#kafkajsMessage("AddOffsetsToTxn", { groupId: group }));
    await this.#ask(action, txnOffsetCommit(this.#identity, group, offsets), { kind: "group", id: group });
    const end = () => this.#ask("commit a transaction", endTxn(this.#identity, true));
    this.#enlisted.clear();
    await end();
    // The first answer comes before the markers are written. A repeat is only accepted once readers can see them.
    this.#takeEpoch(await end());
  }

  async abort(): Promise<void> {
    if (this.#enlisted.size === 0) return;
    this.#enlisted.clear();
    // A new epoch aborts the transaction too, and its markers make each partition refuse a late batch.
    if (this.#needsNewEpoch) await this.renewEpoch();
    else this.#takeEpoch(await this.#ask("abort a transaction", endTxn(this.#identity, false)));
  }

  /** Makes the brokers refuse every request that was sent so far. */
  async renewEpoch(): Promise<void> {
    const { transactionalId } = this.#identity;
    const message = initProducerId(transactionalId, this.timeoutMs, this.#identity);
    const reply = await this.#ask(`renew the producer ${transactionalId}`, message).catch(unlessTooOld);
    if (reply !== undefined) return this.#takeEpoch(reply);
    throw new FinalOutageError("KAFKA_UNAVAILABLE", "A request to Kafka got no answer, so the producer starts anew.");
  }

  get #needsNewEpoch(): boolean {
    return this.#unanswered > 0 && !this.#identity.isV2;
  }

  #takeEpoch({ producerId, epoch }: ProducerEpoch): void {
    if (producerId === this.#identity.producerId && epoch === this.#identity.epoch) return;
    this.#identity = { ...this.#identity, producerId, epoch };
    this.#sequences.clear();
    this.#unanswered = 0;
  }

  async #enlist(batches: readonly OutgoingBatch[]): Promise<void> {
    if (this.#enlisted.size === 0 && this.#needsNewEpoch) await this.renewEpoch();
    const added = batches.filter((batch) => !this.#enlisted.has(partitionKey(batch)));
    for (const batch of added) this.#enlisted.add(partitionKey(batch));
    if (added.length === 0 || this.#identity.isV2) return;
    const topics = byTopic(added).map(({ topic, partitions }) => ({
      topic,
      partitions: partitions.map(({ partition }) => partition),
    }));
    const names = topics.map(({ topic }) => topic).join(", ");
    await this.#ask(`start a transaction on ${names}`, this.#kafkajsMessage("AddPartitionsToTxn", { topics }));
  }

  #kafkajsMessage(name: string, fields: object): Message<object> {
    const { transactionalId, producerId, epoch } = this.#identity;
    return kafkajsMessage(name, 0, {
      transactionalId,
      producerId: String(producerId),
      producerEpoch: epoch,
      ...fields,
    });
  }

  /** A coordinator answers a repeat as it did the first, so these too are safe to retry. */
  #ask<Reply>(action: string, message: Message<Reply>, coordinator?: Coordinator): Promise<Reply> {
    const own = { kind: "transaction", id: this.#identity.transactionalId ?? "" } as const;
    return this.#cluster.atCoordinator(coordinator ?? own, action, this.#counted(message));
  }

  /** A message is encoded each time that it goes out, and decoded each time that it is answered. */
  #counted<Reply>(message: Message<Reply>): Message<Reply> {
    return {
      ...message,
      encode: (version) => {
        this.#unanswered++;
        return message.encode(version);
      },
      decode: (payload, version) => {
        this.#unanswered--;
        return message.decode(payload, version);
      },
    };
  }

  #seal(batch: OutgoingBatch): void {
    const { transactionalId, producerId, epoch } = this.#identity;
    const sequence = this.#sequences.get(partitionKey(batch)) ?? 0;
    sealBatch(batch.bytes, { producerId, epoch, sequence, transactional: transactionalId !== null });
    this.#sequences.set(partitionKey(batch), (sequence + batch.bytes.readInt32BE(AT.count)) % SEQUENCES);
  }

  async #produce(connection: BrokerConnection, batches: OutgoingBatch[], unsent: Set<OutgoingBatch>): Promise<void> {
    const { requestTimeoutMs } = this.#cluster.settings;
    const replies = await connection.send(this.#counted(produce(batches, this.#identity, requestTimeoutMs)));
    const errors: Error[] = [];
    for (const batch of batches) {
      const { errorCode = -1, errorMessage } = replies.get(partitionKey(batch)) ?? {};
      if (errorCode === 0 || errorCode === DUPLICATE_SEQUENCE_NUMBER) unsent.delete(batch);
      else errors.push(explained(brokerError(errorCode, `write to ${describePartition(batch)}`, errorMessage), batch));
    }
    if (errors.length > 0) throw gravest(errors);
  }
}

function explained(error: MillraceError, batch: OutgoingBatch): MillraceError {
  if (error.code === "KAFKA_RECORD_TOO_LARGE") return new RefusedBatch(error, batch, "size");
  // Only the text tells this from the other reasons for INVALID_RECORD.
  return /without key/.test(error.message) ? new RefusedBatch(error, batch, "key") : error;
}
