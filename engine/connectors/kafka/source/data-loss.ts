import { MillraceError } from "../../../../platform/error.ts";
import type { Logger } from "../../../../platform/logger.ts";
import { describePartition, type TopicPartition } from "../log.ts";
import { SKIPPING_REMEDY } from "../records/batch-header.ts";
import { FinalOutageError } from "../retry.ts";

const GOING_ON = "To go on with what there is, set the option `failOnDataLoss` to false.";

/** Applies `failOnDataLoss`: each way of losing records either throws, or is logged and counted. */
export class DataLoss {
  readonly isFatal: boolean;
  /** The offsets lost since `takeCount`. */
  uncounted = 0;
  readonly #logger: Logger;

  constructor(isFatal: boolean, logger: Logger) {
    this.isFatal = isFatal;
    this.#logger = logger;
  }

  takeCount(): number {
    const count = this.uncounted;
    this.uncounted = 0;
    return count;
  }

  offsetsGone(place: TopicPartition, from: number, to: number): void {
    const offsets = to - from === 1 ? `Offset ${from}` : `Offsets ${from} to ${to - 1}`;
    this.#report(
      "COULD_NOT_READ_OFFSET_RANGE",
      `${offsets} of ${describePartition(place)} cannot be read: retention, a deletion or an unclean election removed them, or they were never written.`,
    );
    this.uncounted += to - from;
  }

  /** It is called only when loss is tolerated. */
  unreadable({ code, message }: MillraceError, offsets: number): void {
    this.#logger.warn({ code, offsets }, `${message.slice(0, message.indexOf(SKIPPING_REMEDY))}Going on without it.`);
    this.uncounted += offsets;
  }

  movedBack(place: TopicPartition, position: number, endOffset: number): void {
    this.#report(
      "PARTITION_OFFSET_CHANGED",
      `The query is at offset ${position} of ${describePartition(place)}, but the partition ends at ${endOffset}.`,
    );
  }

  truncated(place: TopicPartition, position: number, keptOffset: number): void {
    this.#report(
      "PARTITION_OFFSET_CHANGED",
      `The query had read ${describePartition(place)} up to offset ${position}, but an unclean election has since cut ` +
        `its log back to ${keptOffset}. The records from there on are other ones.`,
    );
  }

  /** Nothing is lost while the topic is out of view, but its records wait, and may be late when they come. */
  hidden({ code, message }: MillraceError): void {
    const remedy = "Or leave the topic out of `subscribePattern`.";
    if (this.isFatal) throw new FinalOutageError(code, `${message} ${remedy}`);
    this.#logger.warn({ code }, `${message} Going on with the other topics, and with this one when it is back.`);
  }

  /** The sink of a query that replicas share holds offsets in the old topic, so it cannot go on in the new one. */
  replaced(place: TopicPartition, position: number, isShared: boolean): void {
    this.#report(
      "PARTITION_OFFSET_CHANGED",
      `The query had reached offset ${position} of ${describePartition(place)}, but the topic has been recreated since, or is on another cluster.`,
      isShared ? "To read the new one, give the query a new checkpointLocation." : undefined,
    );
  }

  deleted(place: TopicPartition): void {
    this.#report("PARTITIONS_DELETED", `The query was reading ${describePartition(place)}, which no longer exists.`);
  }

  #report(condition: string, what: string, remedy = GOING_ON): void {
    const code = `KAFKA_DATA_LOSS.${condition}`;
    if (this.isFatal) throw new MillraceError(code, `${what} ${remedy}`);
    this.#logger.warn({ code }, `${what} Going on with what there is, since failOnDataLoss is false.`);
  }
}
