import { fileURLToPath } from "node:url";
import { beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { Session, t } from "../../../entry/index.ts";
import { createTopic } from "../../../scripts/parts/kafka-admin.ts";
import { operate, prepare } from "../../operator/plant.ts";
import { eventually, runCommand, startService } from "../../support/command.ts";
import { temporaryFolder } from "../../support/folders.ts";
import { hasKafka, sharedKafka, uniqueName } from "../../support/kafka.ts";

const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));
const ORDERS = 20_000;
const order = (id: number, gone = false) => ({
  id,
  shop: id === 7 ? "lone" : `shop ${id % 2}`,
  cents: id % 1000,
  gone,
});

describe.runIf(hasKafka)("the command, with changing tables", () => {
  beforeAll(prepare);

  it("explains them, sends their deletes, resumes after a kill, and gives the same rows with workers", async () => {
    const [{ brokers }, topic] = [await sharedKafka(), uniqueName("changes")];
    await createTopic(brokers, topic);
    const session = new Session({ kafka: { brokers } });
    onTestFinished(() => session.close());
    const produce = (orders: readonly object[]) =>
      session
        .createDataset(
          orders.map((each) => JSON.stringify(each)),
          t.string(),
        )
        .write.format("kafka")
        .option("topic", topic)
        .save();
    const envFor = (workers: number) => ({
      TOPIC: topic,
      MILLRACE_BROKERS: brokers,
      MILLRACE_DATA_DIR: temporaryFolder(),
      MILLRACE_WORKERS: String(workers),
    });
    const start = async (env: NodeJS.ProcessEnv) => operate(await startService(["run", PIPELINE], { env }));
    const alone = envFor(1);

    const { stdout } = await runCommand(["explain", PIPELINE], { env: alone });
    expect(stdout).toMatch(
      /^best: to live best, in changes mode.*Top 3.*keeps every row, in order, freed by deletes/ms,
    );
    expect(stdout).toMatch(/^seen: .*== Warnings ==\nThe state of StreamingAggregate \[shop\].* only grows/ms);

    await produce(Array.from({ length: ORDERS }, (_, id) => order(id)));
    const first = await start(alone);
    await first.shows("shops", { totals: { inputRecords: ORDERS } });
    expect(JSON.stringify(await first.query("shops"))).toContain('"freedBy":"deletes"');
    const reader = (await fetch(`${first.url}/v1/tables/shops/changes`)).body
      ?.pipeThrough(new TextDecoderStream())
      .getReader();
    let events = "";
    const readUntil = async (pattern: RegExp) => {
      while (!pattern.test(events)) events += (await reader?.read())?.value ?? expect.unreachable(events);
    };
    await readUntil(/event: commit/);
    await produce([order(7, true), order(999, true)]);
    await readUntil(/event: delete.*event: commit/s);
    expect(events).toMatch(/event: delete\ndata: \[\{"shop":"lone","orders":1,"total":0.7,"latest":7\}\]\n/);
    await reader?.cancel();
    await first.stop("SIGKILL");

    await produce([{ ...order(1999), cents: 0 }]);
    for (const service of [await start(alone), await start(envFor(2))]) {
      await eventually(async () => {
        expect(await service.sql("SELECT * FROM shops ORDER BY shop")).toEqual([
          { shop: "shop 0", orders: 10_000, total: 499_000, latest: 19_998 },
          { shop: "shop 1", orders: 9998, total: 499_799.5, latest: 1999 },
        ]);
        expect(await service.sql("SELECT id FROM best ORDER BY id")).toEqual([2999, 3999, 4999].map((id) => ({ id })));
      });
    }
  });
});
