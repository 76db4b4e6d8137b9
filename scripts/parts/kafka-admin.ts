import { setTimeout as delay } from "node:timers/promises";
import kafkajs, { type Admin, type Kafka, type Producer } from "kafkajs";

function clientOf(brokers: string): Kafka {
  const config = { brokers: brokers.split(","), logLevel: kafkajs.logLevel.NOTHING, connectionTimeout: 10_000 };
  return new kafkajs.Kafka({ ...config, retry: { initialRetryTime: 20, retries: 10 } });
}

async function whileConnected<Client extends Admin | Producer, T>(
  client: Client,
  work: (client: Client) => Promise<T>,
): Promise<T> {
  await client.connect();
  try {
    return await work(client);
  } finally {
    await client.disconnect();
  }
}

/** Runs `work` with an admin client of kafkajs. */
export function withAdmin<T>(brokers: string, work: (admin: Admin) => Promise<T>): Promise<T> {
  return whileConnected(clientOf(brokers).admin(), work);
}

/** Runs `work` with a producer of kafkajs, which may write a record twice when it retries. */
export function withProducer<T>(brokers: string, work: (producer: Producer) => Promise<T>): Promise<T> {
  const createPartitioner = kafkajs.Partitioners.DefaultPartitioner;
  return whileConnected(clientOf(brokers).producer({ createPartitioner }), work);
}

/** Polls until `isReady` gives true without throwing. */
export async function until(
  what: string,
  isReady: () => Promise<boolean>,
  timeoutMs = 45_000,
  everyMs = 20,
): Promise<void> {
  for (const deadline = Date.now() + timeoutMs; !(await isReady().catch(() => false)); await delay(everyMs)) {
    if (Date.now() > deadline) throw new Error(`Timed out waiting until ${what}.`);
  }
}

/** A broker under ZooKeeper has started before it knows the controller and the other brokers. */
export async function untilInformed(brokers: string): Promise<void> {
  const all = brokers.split(",");
  for (const broker of all) {
    await until(`${broker} knows its cluster`, async () => {
      const cluster = await withAdmin(broker, (admin) => admin.describeCluster());
      return cluster.controller !== null && cluster.brokers.length === all.length;
    });
  }
}

/** Resolves once the topic has `partitions` partitions whose leaders answer. */
export function untilLed(admin: Admin, topic: string, partitions: number): Promise<void> {
  // Asking for a missing topic by name would create it.
  const isLed = async () =>
    (await admin.listTopics()).includes(topic) && (await admin.fetchTopicOffsets(topic)).length === partitions;
  return until(`${topic} has ${partitions} partitions`, isLed);
}

/** Creates a topic with the brokers' default replication, and waits until it can be used. */
export function createTopic(
  brokers: string,
  topic: string,
  partitions = 1,
  config: Readonly<Record<string, string>> = {},
): Promise<void> {
  const configEntries = Object.entries(config).map(([name, value]) => ({ name, value }));
  return withAdmin(brokers, async (admin) => {
    await admin.createTopics({ topics: [{ topic, numPartitions: partitions, configEntries }], waitForLeaders: false });
    await untilLed(admin, topic, partitions);
  });
}
