import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { Session } from "millrace";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { GREEDY, HONEST, LIMIT_MB } from "../../scripts/sql-memory/queries.ts";
import { residentOf, withPeak } from "../../scripts/sql-memory/resident.ts";
import { type Command, eventually, startService } from "../support/command.ts";
import { hasKafka, sharedKafka, uniqueName } from "../support/kafka.ts";
import { refusal } from "./service.ts";

const PIPELINE = fileURLToPath(new URL("../../scripts/sql-memory/pipeline.ts", import.meta.url));

const ask = ({ url }: Command, sql: string) =>
  fetch(`${url}/v1/query`, { method: "POST", body: JSON.stringify({ sql }) });
const rows = async (service: Command, sql: string) => {
  const body = await (await ask(service, sql)).json();
  return body.rows ?? body;
};

describe.runIf(hasKafka)("SQL through the built command", () => {
  const topic = uniqueName("orders");
  let folder: string;
  let session: Session;
  let service: Command;
  let idleMb: number;

  const send = (value: string) =>
    session.sql("SELECT :value AS value", { value }).write.format("kafka").option("topic", topic).save();
  const order = (customer: string) => send(JSON.stringify({ id: 1, customer, cents: 5 }));
  const untilOrdered = (customer: string) =>
    eventually(async () =>
      expect(await rows(service, `SELECT orders FROM totals WHERE customer = '${customer}'`)).toEqual([{ orders: 1 }]),
    );

  beforeAll(async () => {
    const { brokers } = await sharedKafka();
    folder = mkdtempSync(join(tmpdir(), "millrace-"));
    await createTopic(brokers, topic);
    session = new Session({ kafka: { brokers } });
    await send("not JSON");
    await order("ada");
    const repeats = join(folder, "repeats");
    await session.sql("SELECT repeat('x', 20000) s FROM range(16000)").write.format("delta").save(repeats);
    service = await startService(
      [
        "run",
        PIPELINE,
        "--brokers",
        brokers,
        "--data-dir",
        folder,
        "--query-timeout=120",
        `--table=repeats=${repeats}`,
      ],
      {
        env: { ORDERS_TOPIC: topic },
      },
    );
    await untilOrdered("ada");
    if (process.platform === "linux") idleMb = residentOf(service.pid).nowMb;
  });
  afterAll(async () => {
    await service?.stop();
    await session?.close();
    rmSync(folder, { recursive: true, force: true });
  });

  it("reads the service's own bad records, with or without columns, also from a query service", async () => {
    const apart = await startService(["query", "--ingest", service.url]);
    onTestFinished(async () => void (await apart.stop()));
    const counts = `SELECT (SELECT count(*) FROM system.bad_records) bad, (SELECT count(*) FROM system.queries) queries,
      (SELECT count(*) FROM totals) totals`;
    for (const each of [service, apart]) {
      expect(await rows(each, counts)).toEqual([{ bad: 1, queries: 1, totals: 1 }]);
      expect(await rows(each, "SELECT string(value) v FROM SYSTEM.Bad_Records")).toEqual([{ v: "not JSON" }]);
    }
    await send("nor this");
    for (const each of [service, apart]) {
      await eventually(async () =>
        expect(await rows(each, "SELECT count(*) n FROM system.bad_records")).toEqual([{ n: 2 }]),
      );
    }
  });

  describe.runIf(process.platform === "linux")("holds the process to twice the memory limit", () => {
    async function bounded<T>(work: () => Promise<T>): Promise<T> {
      const { result, peakMb } = await withPeak(service.pid, work);
      expect(peakMb - idleMb).toBeLessThan(2 * LIMIT_MB);
      return result;
    }

    it.each([
      "a sort of long strings",
      "sequence",
      "a join's fan-out",
      "split",
      "an error that is caught",
      "a UDF",
    ] as const)("and refuses %s, while it ingests", async (name) => {
      const customer = uniqueName("customer");
      const [reply] = await bounded(() => Promise.all([refusal(ask(service, GREEDY[name])), order(customer)]));
      expect(reply).toEqual({
        status: 400,
        code: "MEMORY_LIMIT_EXCEEDED",
        message: expect.stringMatching(/256 MiB.*--query-memory-mb/),
      });
      await untilOrdered(customer);
    });

    it.each(["wide rows into an aggregate", "a sort of 100 MB", "a long explode"] as const)(
      "and answers %s",
      async (name) => {
        const [sql, n] = HONEST[name];
        expect(await bounded(() => rows(service, sql))).toEqual([{ n }]);
      },
    );

    it("and reads a Delta table whose dictionary stands for more than the limit", async () => {
      const sql = "SELECT sum(octet_length(s)) n FROM repeats";
      expect(await bounded(() => rows(service, sql))).toEqual([{ n: 16_000 * 20_000 }]);
    });

    it("and sends a reply that is larger than the limit", async () => {
      const bytes = await bounded(async () => {
        const reply = await fetch(`${service.url}/v1/query`, {
          method: "POST",
          headers: { accept: "application/x-ndjson" },
          body: JSON.stringify({ sql: "SELECT repeat('x', 100000) s FROM range(4000)" }),
        });
        let length = 0;
        for await (const chunk of reply.body as ReadableStream<Uint8Array>) length += chunk.length;
        return length;
      });
      expect(bytes).toBe(4000 * (100_000 + '{"s":""}\n'.length));
    });
  });

  it("cuts an error that quotes a long value", async () => {
    const { code, message } = await refusal(ask(service, "SELECT date_part(repeat('x', 1000000), current_date())"));
    expect(code).toBe("INVALID_EXTRACT_FIELD");
    expect(message.length).toBeLessThan(10_000);
  });

  it.runIf(process.platform === "linux")("does not blame a slow pattern for what a UDF takes beside it", async () => {
    const slow = rows(service, "SELECT concat(repeat('a', 26), '!') RLIKE '^(a+)+$' AS found");
    expect(await refusal(ask(service, GREEDY["a UDF"]))).toMatchObject({ code: "MEMORY_LIMIT_EXCEEDED" });
    expect(await slow).toEqual([{ found: false }]);
  });
});
