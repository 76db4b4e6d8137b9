import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { MessageChannel } from "node:worker_threads";
import { OutageError } from "millrace";
import { expect, it, onTestFinished } from "vitest";
import { Channel } from "../../platform/channel.ts";
import { eventually, startService } from "../support/command.ts";
import { temporaryFolder } from "../support/folders.ts";
import { hasKafka, sharedKafka } from "../support/kafka.ts";
import { topicOf } from "./topics.ts";

it("keeps an outage's class, code, message and cause between threads", async () => {
  const { port1, port2 } = new MessageChannel();
  onTestFinished(() => port1.close());
  const methods = {
    fail(): never {
      throw new OutageError("webhook 503", { cause: new Error("Service Unavailable") });
    },
  };
  new Channel(port1, methods);
  const error = await new Channel<typeof methods>(port2, {}).call("fail", undefined).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(OutageError);
  expect([error.code, error.message, error.cause.message]).toEqual([
    "SERVICE_UNAVAILABLE",
    "webhook 503",
    "Service Unavailable",
  ]);
});

it.runIf(hasKafka)(
  "shows a query whose own code throws an outage as retrying, until that passes",
  async () => {
    const folder = temporaryFolder();
    const env = { MENDED: join(folder, "mended"), TOPIC: await topicOf("outages", [["a", "b"]]) };
    const pipeline = fileURLToPath(new URL("pipelines/outages.ts", import.meta.url));
    const { brokers } = await sharedKafka();
    const service = await startService(["run", pipeline, "--brokers", brokers, "--data-dir", folder], { env });
    onTestFinished(async () => void (await service.stop("SIGKILL")));
    const get = async (path: string) => (await fetch(`${service.url}/v1/${path}`)).json();
    const queries = () => Promise.all(["looked_up", "sent", "coded"].map((name) => get(`queries/${name}`)));

    await eventually(async () =>
      expect(await queries()).toMatchObject([
        { state: "retrying", error: { code: "SERVICE_UNAVAILABLE", message: "geocoder 502" } },
        { state: "retrying", error: { code: "SERVICE_UNAVAILABLE", message: "webhook 503" } },
        { state: "retrying", error: { code: "WEBHOOK_DOWN", message: "webhook 504" } },
      ]),
    );
    writeFileSync(env.MENDED, "");
    await eventually(async () =>
      expect(await queries()).toMatchObject(Array(3).fill({ state: "running", restarts: 0 })),
    );
    const request = {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: '{"sql":"SELECT n FROM looked_up"}',
    };
    const rows = async () => (await fetch(`${service.url}/v1/query`, request)).json();
    await eventually(async () => expect(await rows()).toMatchObject({ rows: [{ n: 0 }, { n: 1 }] }));
  },
  180_000,
);
