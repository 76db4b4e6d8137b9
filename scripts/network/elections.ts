import type { PartitionMetadata } from "kafkajs";
import type { Random } from "../fuzz/random.ts";
import type { Kafka } from "../parts/kafka.ts";
import { until, withAdmin } from "../parts/kafka-admin.ts";

const PATIENCE_MS = 180_000;
const COORDINATORS_TOPICS = ["__consumer_offsets", "__transaction_state"];

/** Makes the controller hand each partition to its first replica within seconds, which is a preferred election. */
export const PROMPT_ELECTIONS = {
  "leader.imbalance.check.interval.seconds": 2,
  "leader.imbalance.per.broker.percentage": 0,
};

export const UPHEAVALS = ["reassignment", "crash", "stop"] as const;
export type Upheaval = (typeof UPHEAVALS)[number];

type Partition = PartitionMetadata & { readonly topic: string };

/** Moves the leaders and coordinators of a cluster of three, and counts the moves that it has seen. */
export class Elections {
  readonly moves = { leaders: 0, coordinators: 0 };
  readonly lines: string[] = [];
  readonly #kafka: Kafka;
  readonly #random: Random;
  readonly #leaders = new Map<string, number>();

  constructor(kafka: Kafka, random: Random) {
    this.#kafka = kafka;
    this.#random = random;
  }

  /** Resolves once the cluster is whole again. */
  async cause(upheaval: Upheaval): Promise<void> {
    await this.#untilWhole();
    const id = this.#random.below(3);
    this.lines.push(`${new Date().toISOString()} ${upheaval}${upheaval === "reassignment" ? "" : ` of broker ${id}`}`);
    if (upheaval === "reassignment") await this.#rotateReplicas();
    else {
      await this.#kafka.stopBroker(id, { crash: upheaval === "crash" });
      await this.#untilEach(`broker ${id} leads nothing`, ({ leader }) => leader !== id);
      await this.#kafka.startBroker(id);
    }
    await this.#untilWhole();
  }

  async #rotateReplicas(): Promise<void> {
    const partitions = await this.#partitions();
    const preferred = new Map(partitions.map((each) => [keyOf(each), each.replicas[1]]));
    const topics = [...new Set(partitions.map(({ topic }) => topic))].map((topic) => ({
      topic,
      partitionAssignment: partitions
        .filter((each) => each.topic === topic)
        .map(({ partitionId, replicas: [first, ...rest] }) => ({ partition: partitionId, replicas: [...rest, first] })),
    }));
    await withAdmin(this.#kafka.brokers, (admin) => admin.alterPartitionReassignments({ topics, timeout: 30_000 }));
    const isMoved = (each: Partition) => each.leader === (preferred.get(keyOf(each)) ?? each.leader);
    await this.#untilEach("the new first replicas lead", isMoved);
  }

  #untilWhole(): Promise<void> {
    return this.#untilEach("all replicas are in sync", ({ isr, replicas }) => isr.length === replicas.length);
  }

  #untilEach(what: string, holds: (partition: Partition) => boolean): Promise<void> {
    return until(what, async () => (await this.#partitions()).every(holds), PATIENCE_MS, 500);
  }

  async #partitions(): Promise<Partition[]> {
    const { topics } = await withAdmin(this.#kafka.brokers, (admin) => admin.fetchTopicMetadata());
    const partitions = topics.flatMap(({ name, partitions }) => partitions.map((each) => ({ ...each, topic: name })));
    for (const each of partitions) {
      const isMoved = each.leader !== (this.#leaders.get(keyOf(each)) ?? each.leader);
      if (isMoved) this.moves[COORDINATORS_TOPICS.includes(each.topic) ? "coordinators" : "leaders"]++;
      this.#leaders.set(keyOf(each), each.leader);
    }
    return partitions;
  }
}

function keyOf({ topic, partitionId }: Partition): string {
  return `${topic} ${partitionId}`;
}
