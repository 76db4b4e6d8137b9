import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, it, vi } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { KafkaProxy } from "../../scripts/parts/kafka-proxy.ts";
import { committedRecords } from "../../scripts/parts/witnesses.ts";
import { append, clusterFor, numbered, PATIENCE } from "./cluster.ts";
import { type CopyService, serveCopies } from "./running.ts";

const [KEPT, TRUNCATED, NEW] = [numbered("kept ", 10), numbered("truncated ", 10), numbered("new ", 20)];
const CASES = [
  { name: "running", isRestarted: false, isGroup: false },
  { name: "restarted", isRestarted: true, isGroup: false },
  { name: "running-group", isRestarted: false, isGroup: true },
  { name: "restarted-group", isRestarted: true, isGroup: true },
];
const QUERIES = ["strict", "lenient"];

const kafka = clusterFor({ zooKeeper: true, brokers: 2, properties: { "transaction.state.log.min.isr": 1 } });
const services = new Map<string, CopyService>();
let folder: string;
let proxy: KafkaProxy;

async function serve({ name, isGroup }: (typeof CASES)[number]): Promise<void> {
  const copy = (query: string) => ({
    from: { subscribe: "in", failOnDataLoss: query === "strict", groupIdPrefix: name },
    to: { topic: `${name}-${query}` },
  });
  const flags = ["--brokers", proxy.brokers, "--data-dir", join(folder, name), ...(isGroup ? ["--group", name] : [])];
  services.set(name, await serveCopies(Object.fromEntries(QUERIES.map((query) => [query, copy(query)])), flags));
}

/** One election serves all cases. The queries have read 20 records, of which the new leader has 10, and then gets 20. */
beforeAll(async () => {
  const { brokers } = kafka();
  const [first, second] = brokers.split(",");
  folder = mkdtempSync(join(tmpdir(), "millrace-"));
  proxy = await KafkaProxy.start(brokers);
  const outputs = CASES.flatMap(({ name }) => QUERIES.map((query) => `${name}-${query}`));
  const untilCopied = async (through: string, records: string[]) => {
    for (const topic of outputs) {
      await vi.waitFor(async () => expect(await committedRecords(through, topic)).toEqual(records), PATIENCE);
    }
  };
  await Promise.all([
    createTopic(brokers, "in", 1, { "unclean.leader.election.enable": "true" }),
    createTopic(brokers, "__millrace_commits", 1, { "cleanup.policy": "compact" }),
    ...outputs.map((topic) => createTopic(brokers, topic)),
  ]);
  await append(brokers, "in", KEPT);
  await Promise.all(CASES.map(serve));
  await untilCopied(brokers, KEPT);

  await kafka().stopBroker(1);
  await append(first, "in", TRUNCATED);
  await untilCopied(first, [...KEPT, ...TRUNCATED]);
  const restarted = CASES.filter(({ isRestarted }) => isRestarted);
  await Promise.all(restarted.map(({ name }) => services.get(name)?.stop()));

  // A query that looked while the log was still short would have an easy time.
  const reads = ["Metadata", "Fetch", "ListOffsets", "OffsetForLeaderEpoch"];
  const letRead = proxy.rule(({ api }) => (reads.includes(api) ? { cut: "request" } : undefined));
  await kafka().stopBroker(0);
  await kafka().startBroker(1);
  await vi.waitFor(async () => expect(await committedRecords(second, "in")).toEqual(KEPT), PATIENCE);
  await append(second, "in", NEW);
  await kafka().startBroker(0);
  expect(await committedRecords(brokers, "in")).toEqual([...KEPT, ...NEW]);
  letRead();
  await Promise.all(restarted.map(serve));
});

afterAll(async () => {
  await Promise.all([...services.values()].map((service) => service.stop()));
  await proxy?.stop();
  rmSync(folder, { recursive: true, force: true });
});

describe.each(CASES)("a log that was truncated and has grown past the offset of a $name query", ({ name }) => {
  const copied = (query: string) => committedRecords(kafka().brokers, `${name}-${query}`);

  it("stops it with KAFKA_DATA_LOSS", async () => {
    const summary = async () => services.get(name)?.query("strict");
    const hasReacted = async () =>
      (await summary())?.error?.code.startsWith("KAFKA_DATA_LOSS") ||
      (await copied("strict")).includes(NEW[NEW.length - 1]);
    await vi.waitUntil(hasReacted, PATIENCE);
    expect(await copied("strict")).toEqual([...KEPT, ...TRUNCATED]);
    const failure = { state: "failed", error: { code: "KAFKA_DATA_LOSS.PARTITION_OFFSET_CHANGED" } };
    await vi.waitFor(async () => expect(await summary()).toMatchObject(failure), PATIENCE);
  });

  it("is read from where it diverged, with failOnDataLoss=false", async () => {
    await vi.waitFor(async () => expect(await copied("lenient")).toContain(NEW.at(-1)), PATIENCE);
    expect(await copied("lenient")).toEqual([...KEPT, ...TRUNCATED, ...NEW]);
  });
});
