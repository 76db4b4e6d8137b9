import { beforeAll, describe, expect, it } from "vitest";
import { eventually } from "../support/command.ts";
import { hasKafka } from "../support/kafka.ts";
import { plant, prepare } from "./plant.ts";

const PLACE = /pipeline\.ts:\d+/;
/** Enough for a batch to be dealt out to threads. */
const SHARED_BATCH = 5000;

describe.runIf(hasKafka)("user code that throws", () => {
  beforeAll(prepare);

  it("gets a code that points at it, over HTTP and in the log", async () => {
    const causes = { lambda: "in a lambda", aggregator: "in reduce", stateful: "with state" };
    const site = await plant("throwing", ...Object.keys(causes));
    await site.add(2);
    const service = await site.start();
    await service.shows("throwing", {
      error: { code: "FOREACH_BATCH_USER_FUNCTION_ERROR", message: expect.stringMatching(/foreachBatch.*webhook 400/) },
    });
    for (const [query, cause] of Object.entries(causes)) {
      await service.shows(query, { error: { code: "USER_CODE_FAILED", message: expect.stringContaining(cause) } });
      await service.logged(/Restarting/, { query, code: "USER_CODE_FAILED" });
    }
    expect(service.stderr).not.toContain("INTERNAL_ERROR");
  });
});

describe.runIf(hasKafka)("an error that nothing handles", () => {
  beforeAll(prepare);

  it("is logged and counted with its owner, on any thread, and the queries go on", async () => {
    const site = await plant("healthy", "rejecting", "timer", "threadRejecting");
    const service = await site.start({ MILLRACE_WORKERS: "2", MILLRACE_STUCK_AFTER: "30" });
    await site.add(3);
    await service.logged(/rejection came from the UDF `forget`/, { query: "rejecting", cause: "'no stack'" });
    const fromTimer = await service.logged(/exception came from .*foreachBatch/, { query: "timer" });
    expect(fromTimer).toMatchObject({ cause: "from a timer", at: expect.stringMatching(PLACE) });
    await eventually(async () => expect(await service.metric('unhandled_errors_total{query="rejecting"')).toBe(3));
    await service.post("rejecting", "pause");

    let records = 3;
    while (!(await service.metric('unhandled_errors_total{query="threadRejecting"'))) {
      await site.add(SHARED_BATCH);
      records += SHARED_BATCH;
      await service.shows("threadRejecting", { totals: { inputRecords: records } });
    }
    await service.logged(/the UDF `forget_aside`/, { query: "threadRejecting", cause: "on a thread" });
    await service.shows("healthy", { state: "running", totals: { inputRecords: records } });
    expect(service.stderr).not.toContain("WORKER_DIED");
  });

  it("ends the process if it is Millrace's own", async () => {
    const site = await plant("ownFault");
    const service = await site.start();
    await site.add(1);
    expect(await service.exited).toEqual({ code: 1, signal: null });
    await service.logged(/fault in Millrace/, { code: "INTERNAL_ERROR" });
  });
});

it.runIf(hasKafka)("user code that ends the process is named", async () => {
  const site = await plant("quitting");
  const service = await site.start();
  await site.add(1);
  expect(await service.exited).toEqual({ code: 3, signal: null });
  await service.logged(/the UDF `quit` at .* called process.exit/, { query: "quitting" });
});

describe.runIf(hasKafka)("user code that blocks a thread", () => {
  beforeAll(prepare);

  it("is named on the main thread, and SIGTERM stops the process", async () => {
    const site = await plant("healthy", "looping");
    const service = await site.start();
    await site.add(1);
    const line = await service.logged(/main thread is blocked by the UDF `spin`/, { query: "looping" });
    expect(line.at).toMatch(PLACE);
    expect(await service.stop()).toEqual({ code: 1, signal: null });
    await service.logged(/Exiting without waiting for the UDF `spin`/);
  });

  it("goes by its place if it is a lambda, and is left to finish", async () => {
    const site = await plant("loopingLambda");
    const service = await site.start();
    await site.add(1);
    await service.logged(/blocked by a function at .*pipeline\.ts:\d+ in the query loopingLambda/);
    site.openGate();
    await service.logged(/main thread goes on/, { query: "loopingLambda" });
    await service.shows("loopingLambda", { state: "running", restarts: 0, totals: { outputRows: 1 } });
  });

  it("is named and stopped in a call of native code", async () => {
    const site = await plant("native");
    const service = await site.start();
    await site.add(1);
    await service.logged(/blocked by the UDF `shell`/, { query: "native" });
    expect(await service.stop("SIGINT")).toEqual({ code: null, signal: "SIGKILL" });
  });

  it("is named on a worker, while the other queries go on", async () => {
    const site = await plant("healthy", "threadLoop");
    const service = await site.start({ MILLRACE_WORKERS: "2" });
    let records = 0;
    const isNamed = () =>
      service.log.some(({ msg }) => /worker thread is blocked by the UDF `spin_aside` at/.test(`${msg}`));
    while (!isNamed()) {
      await site.add(SHARED_BATCH);
      records += SHARED_BATCH;
      await eventually(async () => expect(isNamed() || (await service.query("threadLoop")).lag === 0).toBe(true));
    }
    await service.shows("threadLoop", { stuck: { step: "compute" } });
    await site.add(SHARED_BATCH);
    await service.shows("healthy", { state: "running", totals: { inputRecords: records + SHARED_BATCH } });
    expect(await service.stop()).toEqual({ code: 0, signal: null });
  });
});
