import { request } from "node:http";
import { Session } from "millrace";
import { ManualClock } from "millrace/testing";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { createLogger } from "../../platform/logger.ts";
import { describeCatchUp } from "../../services/ingest/catch-up-display.ts";
import { SupervisedQuery } from "../../services/ingest/supervised-query.ts";
import { mergeSummaries } from "../../services/query/replicas/merge.ts";
import type { ServiceOptions } from "../../services/query/service.ts";
import { temporaryFolder } from "../support/folders.ts";
import { addOrders, eventsOf, ordersLog, refusal, startService } from "./service.ts";

async function started(options: Partial<ServiceOptions>) {
  const service = await startService({ ingest: { dataDir: temporaryFolder(), workers: 1 }, ...options });
  onTestFinished(() => service.stop());
  await service.settle();
  return service;
}

describe("the ingest service", () => {
  it("restarts a failing query with backoff, keeps the others going, and says that it is not ready", async () => {
    const [kafka, clock] = [ordersLog({ shop: "a", cents: 5 }), new ManualClock()];
    const service = await started({ session: { kafka, clock } });
    addOrders(kafka, { shop: "a", cents: 0 });
    await service.settle();

    expect(await service.rows("SELECT orders FROM totals")).toEqual([{ orders: 2 }]);
    expect(await refusal(service.call("/readyz"))).toEqual({
      status: 503,
      code: "NOT_READY",
      message: "shares is failed",
    });
    expect((await service.call("/healthz")).status).toBe(200);
    expect(await service.get("/v1/queries/shares")).toMatchObject({
      state: "failed",
      restarts: 0,
      error: { code: "DIVIDE_BY_ZERO", message: expect.stringContaining("topic orders, partition 0, offset 1") },
      badRecords: [{ offset: 1, code: "DIVIDE_BY_ZERO" }],
    });
    clock.advance(1000);
    await vi.waitFor(
      async () => expect(await service.get("/v1/queries/shares")).toMatchObject({ state: "failed", restarts: 1 }),
      10_000,
    );
  });

  it("counts a restarted query as failed until it has been idle", async () => {
    const clock = new ManualClock();
    const session = new Session({ kafka: ordersLog() });
    onTestFinished(() => session.close());
    const writer = session.readStream
      .format("kafka")
      .option("subscribe", "orders")
      .load()
      .writeStream.format("console");
    const start = vi.fn(() => writer.start()).mockRejectedValueOnce(new Error("not yet"));
    const query = new SupervisedQuery("q", { start, restarts: true, clock, logger: createLogger("warn") });
    onTestFinished(() => query.halt("stopped"));
    await query.start();
    clock.advance(1000);
    await vi.waitFor(() => expect(query.current?.isActive).toBe(true), 10_000);
    expect(query.state).toBe("failed");
    clock.advance(2000);
    await vi.waitFor(() => expect(query.state).toBe("running"), 10_000);
  });

  it("pauses and resumes a query, whose table stays readable", async () => {
    const kafka = ordersLog({ shop: "a", cents: 5 });
    const service = await started({ session: { kafka } });
    const post = async (action: string) =>
      (await (await service.call(`/v1/queries/totals/${action}`, { method: "POST" })).json()).state;
    expect(await post("pause")).toBe("paused");
    addOrders(kafka, { shop: "a", cents: 5 });
    await service.settle();
    expect(await service.rows("SELECT orders FROM totals")).toEqual([{ orders: 1 }]);
    expect(await post("resume")).toBe("running");
    await service.settle();
    expect(await service.rows("SELECT orders FROM totals")).toEqual([{ orders: 2 }]);
    expect(await refusal(service.call("/v1/queries/total"))).toMatchObject({
      status: 404,
      message: expect.stringContaining("`totals`"),
    });
  });

  it("does not start at all if no query can, and says why once", async () => {
    const kafka = ordersLog();
    kafka.deleteTopic("orders");
    await expect(started({ session: { kafka } })).rejects.toThrow(/^totals, shares: .*orders[^\n]*$/);
  });

  it("counts what it does in Prometheus metrics", async () => {
    const kafka = ordersLog({ shop: "a", cents: 5 });
    addOrders(kafka, "{broken");
    const service = await started({ session: { kafka } });
    await service.get("/v1/tables/totals");
    const lines = (await (await service.call("/metrics")).text()).split("\n");
    expect(lines).toEqual(
      expect.arrayContaining([
        'millrace_input_records_total{query="totals"} 2',
        'millrace_malformed_records_total{query="totals"} 1',
        'millrace_late_records_total{query="totals"} 0',
        'millrace_consumer_lag_records{query="totals",topic="orders",partition="0"} 0',
        'millrace_batch_duration_seconds_count{query="totals"} 1',
        'millrace_state_rows{query="totals"} 2',
        'millrace_udf_calls_total{udf="euros"} 0',
        'millrace_http_request_duration_seconds_count{method="GET",route="/v1/tables/{name}",status="200"} 1',
      ]),
    );
  });

  it("leaves the process's handlers alone, and gives a program the error that its foreachBatch threw", async () => {
    const handlers = () => ["unhandledRejection", "uncaughtException"].map((event) => process.listenerCount(event));
    const before = handlers();
    const session = new Session({ kafka: ordersLog({ shop: "a" }) });
    onTestFinished(() => session.close());
    const cause = new RangeError("webhook 400");
    const query = await session.readStream
      .format("kafka")
      .options({ subscribe: "orders", startingOffsets: "earliest" })
      .load()
      .writeStream.foreachBatch(() => Promise.reject(cause))
      .start();
    await expect(query.awaitTermination()).rejects.toMatchObject({ code: "FOREACH_BATCH_USER_FUNCTION_ERROR", cause });
    expect(handlers()).toEqual(before);
  });

  it("says how long a catch-up has left", () => {
    expect(describeCatchUp({ name: "q", done: 1e6, left: 3e6, elapsedMs: 2000 })).toBe(
      "q 25%, 3,000,000 to go at 500,000/s, 6 s left",
    );
  });
});

describe("a table's changes", () => {
  it("are a snapshot and then each batch; a client that is up to date resumes, and any other starts afresh", async () => {
    const kafka = ordersLog({ shop: "a", cents: 5 });
    const service = await started({ session: { kafka } });
    const follow = async (id?: string) =>
      eventsOf(await service.call("/v1/tables/totals/changes", { headers: id ? { "last-event-id": id } : {} }));
    const events = await follow();
    const first = await events.untilCommit();
    expect(first).toMatchObject([
      { event: "snapshot", data: { key: ["shop"] } },
      { event: "upsert", data: [{ shop: "a", orders: 1, cents: 5 }] },
      { event: "commit", data: { batchId: 0 } },
    ]);
    addOrders(kafka, { shop: "b\n\ndata: x", cents: 7 });
    const second = await events.untilCommit();
    expect(second).toMatchObject([{ event: "upsert", data: [{ shop: "b\n\ndata: x" }] }, { event: "commit" }]);

    const kinds = async (id: string) => [
      ...new Set((await (await follow(id)).untilCommit()).map(({ event }) => event)),
    ];
    expect(await kinds(second[1].id)).toEqual(["commit"]);
    expect(await kinds(first[2].id)).toEqual(["snapshot", "upsert", "commit"]);
    expect(await refusal(service.call("/v1/tables/nothing/changes"))).toMatchObject({ status: 404 });
  });

  it("stop coming to a client that does not read them", async () => {
    const kafka = ordersLog();
    const service = await started({ session: { kafka } });
    await service.call("/v1/queries/shares/pause", { method: "POST" });
    const reply = await service.call("/v1/tables/totals/changes");
    for (let batch = 0; batch < 80; batch++) {
      addOrders(kafka, { shop: "x".repeat(500_000), cents: 1 });
      await service.settle();
    }
    await expect(reply.text()).rejects.toThrow();
  });
});

describe("access", () => {
  const statusOf = (url: string, headers: Record<string, string>) =>
    new Promise((resolve, reject) => {
      request(url, { headers }, (reply) => resolve(reply.resume().statusCode))
        .on("error", reject)
        .end();
    });

  it("on loopback, is refused to other hosts' names and other sites' pages", async () => {
    const { url } = await started({ session: { kafka: ordersLog() } });
    expect(await statusOf(`${url}/v1/tables`, { host: "localhost:8080", origin: "http://localhost:8080" })).toBe(200);
    expect(await statusOf(`${url}/v1/tables`, { host: "127.0.0.1.example.com" })).toBe(403);
    expect(await statusOf(`${url}/v1/tables`, { origin: "https://example.com" })).toBe(403);
    expect(await statusOf(`${url}/v1/tables`, { origin: "null" })).toBe(403);
  });

  it("beyond loopback, needs a token, which only probes and metrics go without", async () => {
    await expect(started({ host: "0.0.0.0" })).rejects.toMatchObject({ code: "TOKEN_REQUIRED" });
    const { url, get } = await started({ token: "sesame", session: { kafka: ordersLog() } });
    const open = [];
    for (const [path, methods] of Object.entries<object>((await get("/openapi.json")).paths)) {
      const reply = await fetch(url + path.replace("{name}", "totals"), {
        method: Object.keys(methods)[0],
        headers: { authorization: "Bearer no" },
      });
      if (reply.status !== 401) open.push(path);
    }
    expect(open.filter((path) => path.startsWith("/v1"))).toEqual([]);
    expect(open).toEqual(expect.arrayContaining(["/healthz", "/readyz", "/metrics"]));
  });
});

describe("a query service that runs apart", () => {
  it("counts a partition that two replicas claim once, and gives no lag while one of them is missing", async () => {
    const summary = await (await started({ session: { kafka: ordersLog() } })).get("/v1/queries/totals");
    const [waking, owner] = [{ "t-0": 7 }, { "t-0": 5, "t-1": 3 }].map((partitionLags) => ({
      ...summary,
      replicas: 2,
      partitionLags,
    }));
    expect(mergeSummaries([waking, owner]).lag).toBe(10);
    expect(mergeSummaries([owner])).toMatchObject({ lag: null, lagUnknown: "Only 1 of the 2 replicas answered." });
  });

  it("reads live tables, status and changes from the ingest service", async () => {
    const owner = await started({
      token: "t",
      sql: undefined,
      session: { kafka: ordersLog({ shop: "a", cents: 5 }, { shop: "b", cents: 6 }) },
    });
    const apart = await started({ token: "t", pipeline: {}, ingest: { url: owner.url } });
    expect(await apart.rows("SELECT cents FROM totals WHERE shop = 'b'")).toEqual([{ cents: 6 }]);
    expect(await apart.rows("SELECT count(*) AS n, (SELECT sum(cents) FROM totals) AS c FROM totals")).toEqual([
      { n: 2, c: 11 },
    ]);
    expect((await apart.get("/v1/queries")).queries).toMatchObject([{ name: "totals" }, { name: "shares" }]);
    expect(await eventsOf(await apart.call("/v1/tables/totals/changes")).untilCommit()).toHaveLength(3);
    expect((await owner.ask("SELECT 1")).status).toBe(404);

    await owner.stop();
    expect(await refusal(apart.ask("SELECT * FROM totals"))).toMatchObject({
      status: 503,
      code: "SERVICE_UNREACHABLE",
    });
    expect((await apart.call("/readyz")).status).toBe(200);
    const late = await started({ token: "t", pipeline: {}, ingest: { url: owner.url } });
    expect((await late.call("/readyz")).status).toBe(503);
  });
});
