import { EmbeddedLog } from "millrace/testing";
import { expect, it } from "vitest";
import { peekReport } from "../../cli/commands/peek.ts";
import { runCommand } from "../support/command.ts";
import { hasKafka, sharedKafka } from "../support/kafka.ts";
import { topicOf } from "./topics.ts";

const log = new EmbeddedLog();
log.createTopic("orders.proto");
log.createTopic("quiet");
log.append("orders.proto", [
  { key: "k\u001b[2J\u2028", value: '{"id":1,"placed":"2024-05-01T12:00:00Z"}' },
  { key: null, value: null },
]);

it("prints a module under its findings, for a topic that is named like a file too", async () => {
  expect(await peekReport("orders.proto", { count: 10 }, log)).toMatchInlineSnapshot(`
    "// The values of orders.proto, going by its latest 2: JSON
    //
    // +---+-------------------+
    // | id|             placed|
    // +---+-------------------+
    // |  1|2024-05-01 12:00:00|
    // +---+-------------------+
    //
    // In SQL: from_json(value, 'STRUCT<id: BIGINT, placed: TIMESTAMP>')

    import { t } from "millrace";
    import { col, from_json } from "millrace/functions";

    export const OrdersProto = t.struct({
      id: t.long().nullable(),
      placed: t.timestamp().nullable(),
    });

    export const decoded = from_json(col("value"), OrdersProto);
    "
  `);
});

it("looks at keys, and keeps their control characters off the terminal", async () => {
  const report = await peekReport("orders.proto", { count: 10, key: true }, log);
  expect(report).toContain("CAST(key AS STRING)");
  expect(report).toContain("k\ufffd[2J\ufffd");
});

it("says when there is nothing to go by", async () => {
  expect(await peekReport("quiet", { count: 10 }, log)).toBe("// quiet has no records.\n");
  expect(await peekReport("orders.proto", { count: 1 }, log)).toContain("all null");
  await expect(peekReport("absent", { count: 10 }, log)).rejects.toThrow(/absent/);
});

it.runIf(hasKafka)(
  "gives the real place of a bad record",
  async () => {
    const clicks = Array.from({ length: 300 }, (_, id) => `{"id":${id}}`);
    const topic = await topicOf("clicks", [clicks.slice(0, 1), [...clicks, "{oops", clicks[0]]]);
    const { code, stdout, stderr } = await runCommand(["peek", topic, "--brokers", (await sharedKafka()).brokers]);
    expect(stderr).toContain(`topic ${topic}, partition 1, offset 300`);
    expect([code, stdout]).toEqual([0, expect.stringContaining("id: t.long()")]);
  },
  180_000,
);
