import { beforeAll, describe, expect, it } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { eventually, startService } from "../support/command.ts";
import { hasKafka, proxyBefore, uniqueName } from "../support/kafka.ts";
import { operate, PARTITIONS, plant, prepare } from "./plant.ts";

describe.runIf(hasKafka)("lag", () => {
  beforeAll(prepare);

  it("is true for a query that is idle, paused, failed, unable to start, retrying, stuck or waiting for its trigger", async () => {
    const site = await plant("healthy", "copy", "throwing", "outage", "hook", "hourly", "homeless");
    await createTopic(site.brokers, `${site.topic}-out`);
    const service = await site.start();
    await service.shows("copy", { state: "running", lag: 0 });
    await service.post("copy", "pause");
    await site.add(1);
    await service.shows("hourly", { totals: { inputRecords: 1 } });
    await site.add(49);

    const expected = [
      { name: "copy", state: "paused", lag: 50 },
      { name: "healthy", state: "running", lag: 0 },
      { name: "homeless", state: "failed", lag: 50 },
      { name: "hook", state: "running", lag: 50 },
      { name: "hourly", state: "running", lag: 49 },
      { name: "outage", state: "retrying", lag: 50 },
      { name: "throwing", state: "failed", lag: 50 },
    ];
    for (const query of expected) await service.shows(query.name, query);
    for (const { name, lag } of expected) {
      expect(await service.metric(`consumer_lag_records{query="${name}"`), name).toBe(lag);
    }
    expect(await service.sql("SELECT name, state, lag FROM system.queries ORDER BY name")).toEqual(expected);
    expect(await service.metric('query_failed{query="throwing"')).toBe(1);
  });

  it("counts the records behind an open transaction, which is named", async () => {
    const site = await plant("healthy");
    const service = await site.start();
    const transaction = await site.openTransaction();
    await site.add(50);
    const subject = expect.stringContaining(`open transaction in topic ${site.topic}, partition 0`);
    await service.shows("healthy", { lag: 26, stuck: { step: "fetch", subject } });
    await service.logged(/is stuck in the step fetch: .*open transaction/);
    await transaction.commit();
    await service.shows("healthy", { lag: 0, totals: { inputRecords: 51 } });
    await service.logged(/moves again/);
  });

  it("is unknown, and not 0, while the brokers are silent", async () => {
    const site = await plant("healthy");
    const proxy = await proxyBefore(site.brokers);
    const service = await site.start({ MILLRACE_BROKERS: proxy.brokers });
    await service.shows("healthy", { lag: 0 });
    let speak = () => {};
    const spoken = new Promise<void>((resolve) => {
      speak = resolve;
    });
    const lift = proxy.rule(() => ({ hold: "request", until: () => spoken }));
    await site.add(50);
    await service.shows("healthy", { lag: null, lagUnknown: expect.stringContaining(site.topic) });
    expect(await service.metric("consumer_lag_records")).toBeUndefined();
    expect(await service.metric("consumer_lag_known")).toBe(0);
    expect(await service.sql("SELECT lag FROM system.queries")).toEqual([{ lag: null }]);
    lift();
    speak();
    await service.shows("healthy", { lag: 0, totals: { inputRecords: 50 } });
    expect(await service.metric("consumer_lag_known")).toBe(1);
  });

  it("adds up over a group whose queries are paused, as replicas come and go", async () => {
    const site = await plant("copy", "healthy");
    await createTopic(site.brokers, `${site.topic}-out`, PARTITIONS);
    const env = { MILLRACE_GROUP: uniqueName("group"), MILLRACE_GROUP_TIMEOUT: "6", MILLRACE_STUCK_AFTER: "30" };
    const first = await site.start(env);
    for (const name of ["copy", "healthy"]) {
      await first.shows(name, { state: "running" });
      await first.post(name, "pause");
    }
    await site.add(50);
    await first.shows("copy", { lag: 50 });

    const second = await site.start(env);
    const front = operate(await startService(["query", "--ingest", `${first.url},${second.url}`]));
    for (const replica of [first, second]) await replica.shows("copy", { state: "paused", lag: 25 });
    await eventually(async () => {
      const lags = await Promise.all([first, second].map(async (replica) => (await replica.query("healthy")).lag));
      expect(lags.sort()).toEqual([0, 50]);
    });
    for (const name of ["copy", "healthy"]) await front.shows(name, { state: "paused", lag: 50 });

    await first.stop();
    for (const name of ["copy", "healthy"]) await second.shows(name, { state: "paused", lag: 50 });
    await front.post("copy", "resume");
    await front.shows("copy", { state: "running", lag: 0, totals: { inputRecords: 50 } });
  });
});
