import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import kafkajs from "kafkajs";
import { expect, onTestFinished } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import type { QuerySummary } from "../../services/ingest/ingest.ts";
import { builtMain } from "../support/build.ts";
import { type Command, eventually, runCommand, startService } from "../support/command.ts";
import { temporaryFolder } from "../support/folders.ts";
import { sharedKafka, uniqueName } from "../support/kafka.ts";

const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));
export const PARTITIONS = 2;

/** For `beforeAll`, which allows for the build and the broker's start. */
export async function prepare(): Promise<void> {
  await Promise.all([builtMain(), sharedKafka()]);
}

/** A running service, as an operator sees it. */
export function operate(command: Command) {
  const { url } = command;
  onTestFinished(async () => void (await command.stop("SIGKILL")));
  const query = async (name: string): Promise<QuerySummary> => (await fetch(`${url}/v1/queries/${name}`)).json();
  return Object.assign(command, {
    query,
    shows: (name: string, expected: object) =>
      eventually(async () => expect(await query(name)).toMatchObject(expected)),
    post: async (name: string, action: "pause" | "resume"): Promise<QuerySummary> =>
      (await fetch(`${url}/v1/queries/${name}/${action}`, { method: "POST" })).json(),
    sql: async (sql: string) =>
      (await (await fetch(`${url}/v1/query`, { method: "POST", body: JSON.stringify({ sql }) })).json()).rows,
    /** The sum of the series that begin so, or undefined if there is none. */
    async metric(start: string): Promise<number | undefined> {
      const lines = (await (await fetch(`${url}/metrics`)).text()).split("\n");
      const values = lines.filter((line) => line.startsWith(`millrace_${start}`)).map((line) => line.split(" ").at(-1));
      return values.length === 0 ? undefined : values.reduce((sum, value) => sum + Number(value), 0);
    },
  });
}

/** A topic and a data directory for the current test, on which it runs some queries of the pipeline. */
export async function plant(...queries: string[]) {
  const [{ brokers }, topic, folder] = [await sharedKafka(), uniqueName("operator"), temporaryFolder()];
  await createTopic(brokers, topic, PARTITIONS);
  const client = new kafkajs.Kafka({ brokers: brokers.split(","), logLevel: kafkajs.logLevel.NOTHING });
  const producer = client.producer({ createPartitioner: kafkajs.Partitioners.DefaultPartitioner });
  await producer.connect();
  onTestFinished(() => producer.disconnect());
  const env = {
    TOPIC: topic,
    QUERIES: queries.join(),
    GATE: join(folder, "gate"),
    MILLRACE_BROKERS: brokers,
    MILLRACE_DATA_DIR: folder,
    MILLRACE_WORKERS: "1",
    MILLRACE_STUCK_AFTER: "1",
  };
  return {
    brokers,
    topic,
    folder,
    openGate: () => writeFileSync(env.GATE, ""),
    async add(count: number): Promise<void> {
      const messages = Array.from({ length: count }, (_, n) => ({ partition: n % PARTITIONS, value: String(n) }));
      await producer.send({ topic, messages });
    },
    async openTransaction() {
      const other = client.producer({
        transactionalId: topic,
        createPartitioner: kafkajs.Partitioners.DefaultPartitioner,
      });
      await other.connect();
      onTestFinished(() => other.disconnect());
      const transaction = await other.transaction();
      await transaction.send({ topic, messages: [{ partition: 0, value: "open" }] });
      return transaction;
    },
    start: async (own: NodeJS.ProcessEnv = {}) =>
      operate(await startService(["run", PIPELINE], { env: { ...env, ...own } })),
    explain: () => runCommand(["explain", PIPELINE], { env }),
    drain: () => runCommand(["run", PIPELINE, "--available-now", "--port", "0"], { env }),
  };
}
