import { beforeAll, describe, expect, it } from "vitest";
import { createTopic } from "../../scripts/parts/kafka-admin.ts";
import { eventually } from "../support/command.ts";
import { hasKafka } from "../support/kafka.ts";
import { plant, prepare } from "./plant.ts";

describe.runIf(hasKafka)("a query that joins the live table of a later one", () => {
  beforeAll(prepare);

  it("is explained, drained and run, and waits while that one is behind or paused", async () => {
    const site = await plant("enriched", "known");
    await site.add(3000);
    expect((await site.explain()).stdout).toMatch(/^known: to live.*^enriched: to live.*live known/ms);
    expect(await site.drain()).toMatchObject({ code: 0 });

    const service = await site.start({ MILLRACE_WORKERS: "2" });
    await service.shows("enriched", { state: "running", lag: 0 });
    expect(await service.sql("SELECT * FROM enriched")).toEqual([{ known: 3000, seen: 3000 }]);
    await service.post("known", "pause");
    await site.add(6000);
    await service.shows("enriched", { lag: 6000, stuck: { subject: "the table of the query known" } });
    await service.post("known", "resume");
    await service.shows("enriched", { lag: 0, restarts: 0 });
    expect(await service.sql("SELECT * FROM enriched")).toEqual([{ known: 9000, seen: 9000 }]);
  });

  it("runs on the replica that has that table, and moves with it", async () => {
    const site = await plant("forwarded", "known");
    await createTopic(site.brokers, `${site.topic}-out`);
    const group = { MILLRACE_GROUP: site.topic, MILLRACE_STUCK_AFTER: "30" };
    const replicas = await Promise.all([site.start(group), site.start(group)]);
    const states = () =>
      Promise.all(
        replicas.map(async (each) => `${(await each.query("forwarded")).state} ${(await each.query("known")).state}`),
      );
    await eventually(async () => expect((await states()).sort()).toEqual(["running running", "standby standby"]));
    const [owner, other] = (await states())[0] === "running running" ? replicas : replicas.toReversed();
    await site.add(10);
    await owner.shows("forwarded", { totals: { outputRows: 10 } });
    await owner.stop();
    await site.add(20);
    await other.shows("forwarded", { lag: 0, totals: { outputRows: 20 } });
  });
});
