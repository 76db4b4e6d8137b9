import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { eventually } from "../support/command.ts";
import { hasKafka, proxyBefore } from "../support/kafka.ts";
import { plant, prepare } from "./plant.ts";

const HELD = {
  hook: { step: "sink", subject: "foreachBatch" },
  lookup: { step: "compute", subject: "the UDF `look_up`" },
  unready: { step: "recover", subject: "the UDF `decode`" },
};

describe.runIf(hasKafka)("a query that makes no progress", () => {
  beforeAll(prepare);

  it("names its step everywhere, while the others go on, and says when it moves again", async () => {
    const site = await plant("healthy", ...Object.keys(HELD));
    await site.add(4);
    const service = await site.start();
    for (const [name, stuck] of Object.entries(HELD)) {
      await service.shows(name, { stuck, message: expect.stringContaining(stuck.subject) });
      await service.logged(/is stuck/, { query: name, ...stuck });
      expect(await service.metric(`query_stuck_seconds{query="${name}",step="${stuck.step}"`)).toBeGreaterThan(0);
    }
    expect(await service.sql("SELECT stuck_step FROM system.queries WHERE name = 'hook'")).toEqual([
      { stuck_step: "sink" },
    ]);
    await site.add(4);
    await service.shows("healthy", { totals: { inputRecords: 8 } });

    site.openGate();
    for (const name of Object.keys(HELD)) {
      await service.logged(/moves again/, { query: name });
      await service.shows(name, { state: "running", lag: 0 });
    }
    await eventually(async () => expect(await service.metric("query_stuck_seconds")).toBe(0));
    expect(service.log.filter(({ query, subject }) => query === "hook" && subject === "foreachBatch")).toHaveLength(1);
  });

  it("can be paused, and does not keep the service from stopping", async () => {
    const site = await plant(...Object.keys(HELD));
    await site.add(4);
    const service = await site.start();
    for (const [name, stuck] of Object.entries(HELD)) await service.shows(name, { stuck });
    expect(await service.post("hook", "pause")).toMatchObject({ state: "paused", lag: 4 });
    await service.logged(/given up, and the function given to foreachBatch still runs/, { query: "hook", batchId: 0 });
    expect(await service.stop()).toEqual({ code: 0, signal: null });
    await service.logged(/does not end/, { query: "unready", step: "recover" });
  });

  it("does not keep the service from ending when its checkpoint's disk never answers", async () => {
    const site = await plant("healthy");
    const checkpoint = join(site.folder, "checkpoints/healthy");
    mkdirSync(checkpoint, { recursive: true });
    execFileSync("mkfifo", [join(checkpoint, "query")]);
    const service = await site.start();
    await service.shows("healthy", { state: "starting", lag: null, stuck: { step: "recover" } });
    expect(await service.stop()).toEqual({ code: null, signal: "SIGKILL" });
  });

  it("is named when Kafka holds its output, and leaves the service ready", async () => {
    const site = await plant("copy");
    await createTopic(site.brokers, `${site.topic}-out`);
    const proxy = await proxyBefore(site.brokers);
    const service = await site.start({ MILLRACE_BROKERS: proxy.brokers });
    await service.shows("copy", { state: "running" });
    proxy.rule(({ api }) => (api === "Produce" ? { drop: "request" } : undefined));
    await site.add(4);
    await service.shows("copy", { lag: 4, stuck: { step: "sink", subject: expect.stringContaining("-out") } });
    expect(await (await fetch(`${service.url}/readyz`)).json()).toEqual({ status: "ok", stuck: ["copy"] });
  });

  it("is not one whose async UDF is slow and keeps answering", async () => {
    const site = await plant("patient");
    await site.add(640);
    const service = await site.start({ MILLRACE_STUCK_AFTER: "2" });
    await service.shows("patient", { totals: { inputRecords: 640 } });
    expect(service.log.filter(({ step }) => step === "compute")).toEqual([]);
  });
});
