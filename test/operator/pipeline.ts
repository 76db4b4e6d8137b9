import { execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { isMainThread } from "node:worker_threads";
import { Aggregator, definePipeline, OutageError, t } from "millrace";
import { col, count } from "millrace/functions";

/** A test picks its queries by name. Code that hangs goes on once the file `GATE` exists. */
const { TOPIC = "", QUERIES = "", GATE = "" } = process.env;

async function untilOpen(): Promise<void> {
  while (!existsSync(GATE)) await sleep(20);
}

function spin(text: string, isHere: boolean): string {
  while (isHere && !existsSync(GATE));
  return text;
}

function fail(message: string): never {
  throw new RangeError(message);
}

class Broken extends Aggregator<unknown, number, number> {
  readonly bufferEncoder = t.int();
  readonly outputEncoder = t.int();
  zero = () => 0;
  reduce = () => fail("in reduce");
  merge = () => 0;
  finish = () => 0;
}

export default definePipeline((session) => {
  const { udf } = session;
  const read = () =>
    session.readStream.format("kafka").option("subscribe", TOPIC).option("startingOffsets", "earliest").load();
  const texts = () => read().select(col("value").cast("string").as("text"));
  const counted = () => texts().groupBy().agg(count("*").as("n"));
  const through = (call: string) => texts().selectExpr(`${call} AS out`).writeStream.format("live");
  const calling = (name: string, fn: (text: string) => string | Promise<string>) => {
    udf.register(name, fn as (text: string) => string, t.string());
    return through(`${name}(text)`);
  };
  const queries = {
    healthy: () => counted().writeStream.outputMode("complete").format("live"),
    hourly: () => texts().writeStream.format("live").trigger({ processingTime: "1000000 hours" }),
    copy: () => texts().selectExpr("text AS value").writeStream.format("kafka").option("topic", `${TOPIC}-out`),
    // No folder can be made below a file.
    homeless: () =>
      texts()
        .writeStream.format("delta")
        .option("path", `${import.meta.filename}/table`),
    hook: () => texts().writeStream.foreachBatch(untilOpen),
    lookup: () => calling("look_up", async (text) => untilOpen().then(() => text)),
    patient: () => calling("dawdle", async (text) => sleep(100, text)),
    unready() {
      udf.registerDeserializer("decode", { configure: untilOpen, deserialize: () => "" }, t.string());
      return read().selectExpr("decode(topic, value) AS out").writeStream.format("live");
    },
    throwing: () => texts().writeStream.foreachBatch(() => fail("webhook 400")),
    outage: () => texts().writeStream.foreachBatch(() => Promise.reject(new OutageError("WEBHOOK", "webhook 503"))),
    lambda: () =>
      counted()
        .filter(() => fail("in a lambda"))
        .writeStream.outputMode("complete")
        .format("live"),
    aggregator: () => texts().select(new Broken().toColumn()).writeStream.outputMode("complete").format("live"),
    stateful: () =>
      texts()
        .groupByKey(() => 1, t.int())
        .mapGroupsWithState(() => fail("with state"), t.int(), t.int())
        .writeStream.outputMode("update")
        .format("console"),
    looping: () => calling("spin", (text) => spin(text, true)),
    loopingLambda: () =>
      texts()
        .filter((row) => spin(String(row.text), true) !== "")
        .writeStream.format("live"),
    native: () => calling("shell", () => String(execFileSync("sh", ["-c", "while kill -0 $PPID; do sleep 0.1; done"]))),
    threadLoop: () => calling("spin_aside", (text) => spin(text, !isMainThread)),
    rejecting: () =>
      calling("forget", (text) => {
        void Promise.reject("no stack");
        return text;
      }),
    timer: () => texts().writeStream.foreachBatch(() => setTimeout(() => fail("from a timer"))),
    threadRejecting: () =>
      calling("forget_aside", (text) => {
        if (!isMainThread && text === "0") void Promise.reject(new Error("on a thread"));
        return text;
      }),
    quitting: () => calling("quit", () => process.exit(3)),
    known: () =>
      session.readStream
        .format("kafka")
        .options({ subscribe: TOPIC, startingOffsets: "earliest", maxOffsetsPerTrigger: 500 })
        .load()
        .selectExpr("string(value) text", "true is_known")
        .writeStream.format("live")
        .option("key", "text"),
    enriched: () =>
      texts()
        .join(session.table("known"), "text", "left")
        .selectExpr("count(is_known) known", "count(*) seen")
        .writeStream.outputMode("complete")
        .format("live"),
    forwarded: () =>
      texts()
        .join(session.table("known"), "text")
        .selectExpr("text value")
        .writeStream.format("kafka")
        .option("topic", `${TOPIC}-out`),
    ownFault: () =>
      texts().writeStream.foreachBatch(() => {
        // With no `this`, Millrace's own code throws, and nothing of this file is on the stack.
        setTimeout(session.close.bind(undefined));
      }),
  };
  return Object.fromEntries(QUERIES.split(",").map((name) => [name, queries[name as keyof typeof queries]()]));
});
