import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { hasKafka } from "../support/kafka.ts";
import { plant, prepare } from "./plant.ts";

describe.runIf(hasKafka)("a pause", () => {
  beforeAll(prepare);

  it("outlasts a kill and --available-now, with the table readable, and so does a resume", async () => {
    const site = await plant("healthy");
    await site.add(10);
    const first = await site.start();
    await first.shows("healthy", { totals: { inputRecords: 10 } });
    await first.post("healthy", "pause");
    await first.stop("SIGKILL");
    await site.add(50);

    const drained = await site.drain();
    expect(drained.code).toBe(0);
    expect(drained.stderr).toContain("The query was left paused");

    const second = await site.start();
    await second.shows("healthy", { state: "paused", lag: 50 });
    expect(await second.sql("SELECT n FROM healthy")).toEqual([{ n: 10 }]);
    expect((await fetch(`${second.url}/readyz`)).status).toBe(200);
    await second.post("healthy", "resume");
    await second.shows("healthy", { state: "running", lag: 0 });
    await second.stop("SIGKILL");

    await site.add(5);
    expect((await site.drain()).log.at(-1)).toMatchObject({ query: "healthy", inputRecords: 5 });
  });

  it("can be made by hand, to start without a query that blocks the process", async () => {
    const site = await plant("healthy", "looping");
    await site.add(4);
    mkdirSync(join(site.folder, "checkpoints/looping"), { recursive: true });
    writeFileSync(join(site.folder, "checkpoints/looping/paused"), "");
    const service = await site.start();
    await service.shows("healthy", { totals: { inputRecords: 4 } });
    await service.shows("looping", { state: "paused", lag: 4 });
  });

  it("that cannot be saved still pauses, and says so", async () => {
    const site = await plant("healthy");
    const service = await site.start();
    await service.shows("healthy", { state: "running" });
    mkdirSync(join(site.folder, "checkpoints/healthy/paused"));
    expect(await service.post("healthy", "pause")).toMatchObject({ error: { code: "PAUSE_NOT_SAVED" } });
    await service.shows("healthy", { state: "paused" });
  });
});
