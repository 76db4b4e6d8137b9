import { writeFileSync } from "node:fs";
import { Session } from "millrace";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { replicaUrls } from "../../services/query/replicas/addresses.ts";
import { ordersLog, refusal, startService } from "../services/service.ts";
import { temporaryFolder } from "../support/folders.ts";
import { hasKafka, proxyBefore, sharedKafka, uniqueName } from "../support/kafka.ts";

async function started(options: Parameters<typeof startService>[0]) {
  const service = await startService(options);
  onTestFinished(() => service.stop());
  return service;
}

const pipelineFor = (topic: string) => `
  export default (session) => {
    const rows = session.readStream.format("kafka").option("subscribe", "${topic}").option("startingOffsets", "earliest").load();
    return {
      copy: rows.select("value").writeStream.format("kafka").option("topic", "${topic}-out"),
      total: rows.selectExpr("count(*) AS n").writeStream.outputMode("complete").format("live"),
    };
  };`;

describe("a replica's address", () => {
  const resolve = async () => ["127.0.0.2", "::1"];

  it("is each address of a name", async () => {
    expect(await replicaUrls("http://ingest:8080/at", resolve)).toEqual([
      "http://127.0.0.2:8080/at",
      "http://[::1]:8080/at",
    ]);
  });

  it("stays a name where a certificate or a proxy may need it", async () => {
    expect(await replicaUrls("http://ingest", async () => ["127.0.0.2"])).toEqual(["http://ingest"]);
    expect(await replicaUrls("https://ingest", resolve)).toEqual(["https://ingest"]);
  });
});

it("refuses a group with no brokers", async () => {
  const ingest = { dataDir: temporaryFolder(), workers: 1, group: { name: "g", timeoutMs: 30_000 } };
  await expect(startService({ ingest, session: { kafka: ordersLog() } })).rejects.toThrow("Give --brokers");
});

describe.runIf(hasKafka)("replicas on Kafka", () => {
  let brokers: string;
  beforeAll(async () => {
    ({ brokers } = await sharedKafka());
  });

  async function setUp(timeoutMs: number) {
    const [topic, dataDir] = [uniqueName("replicas"), temporaryFolder()];
    for (const name of [topic, `${topic}-out`]) await createTopic(brokers, name, 4);
    const file = `${dataDir}/pipeline.mjs`;
    writeFileSync(file, pipelineFor(topic));
    const session = new Session({ kafka: { brokers } });
    onTestFinished(() => session.close());
    const rows = session.sql("SELECT CAST(id % 4 AS INT) AS partition, 'v' AS value FROM range(8)");
    const produce = () => rows.write.format("kafka").option("topic", topic).save();
    const group = { name: topic, timeoutMs };
    const replica = (dataDir: string, via = brokers) =>
      started({ pipeline: { file, brokers: via }, sql: undefined, ingest: { dataDir, workers: 1, group } });
    return { topic, dataDir, session, produce, replica };
  }
  const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 40_000 });

  it("keep their place when a heartbeat is lost", async () => {
    const { dataDir, replica } = await setUp(6000);
    const proxy = await proxyBefore(brokers);
    await replica(dataDir, proxy.brokers);
    await proxy.next("Heartbeat", { drop: "request" });
    const answer = await (await proxy.next("Heartbeat")).answered;
    const errorCode = answer?.readInt16BE(4);
    expect(errorCode).toBe(0);
  });

  it("leave a query to its new owner while they are cut off from the group", async () => {
    const { dataDir, produce, replica } = await setUp(6000);
    const proxy = await proxyBefore(brokers);
    const old = await replica(dataDir, proxy.brokers);
    const mend = proxy.rule(({ api }) => (api === "Heartbeat" ? { drop: "request" } : undefined));
    const heir = await replica(dataDir);
    const totalAt = (service: typeof old) => service.get("/v1/queries/total");
    await eventually(() => totalAt(heir)).toMatchObject({ state: "running" });
    await produce();
    await eventually(() => totalAt(old)).toMatchObject({
      state: "standby",
      message: expect.stringContaining("has not heard from the group"),
    });
    await produce();
    // Either replica may commit the first batch, so only the table says that all of both is there.
    const reader = await started({ pipeline: {}, ingest: { url: heir.url } });
    await eventually(() => reader.rows("SELECT n FROM total")).toEqual([{ n: 16 }]);
    await eventually(() => totalAt(heir)).toMatchObject({ state: "running", lag: 0, restarts: 0 });

    mend();
    await heir.stop();
    await eventually(() => totalAt(old)).toMatchObject({ state: "running" });
  });

  it("share one query, pass the other on, and are served as a whole", async () => {
    const { topic, dataDir, session, produce, replica } = await setUp(30_000);
    const first = await replica(dataDir);
    const firstRun = first.supervisor?.find("copy").current;
    const second = await replica(dataDir);
    await firstRun?.awaitTermination();
    await eventually(async () => (await second.get("/v1/queries")).queries).toMatchObject([
      { state: "running" },
      { state: "standby" },
    ]);
    expect((await second.call("/readyz")).status).toBe(200);
    expect(await refusal(second.call("/v1/tables/total/changes"))).toMatchObject({ code: "TABLE_ON_OTHER_REPLICA" });

    const whole = await started({ pipeline: {}, ingest: { url: `${second.url}, ${first.url}` } });
    await produce();
    const read = { state: "running", totals: { inputRecords: 8 } };
    await eventually(async () => (await whole.get("/v1/queries")).queries).toMatchObject([read, read]);
    expect((await second.get("/v1/queries/copy")).totals.inputRecords).toBe(4);
    expect(await whole.rows("SELECT n FROM total")).toEqual([{ n: 8 }]);

    await first.stop();
    await produce();
    await eventually(() => whole.rows("SELECT n FROM total")).toEqual([{ n: 16 }]);
    await eventually(() => session.read.format("kafka").option("subscribe", `${topic}-out`).load().count()).toBe(16);
    await expect(replica(temporaryFolder())).rejects.toMatchObject({ code: "DATA_DIR_NOT_SHARED" });
  });
});
