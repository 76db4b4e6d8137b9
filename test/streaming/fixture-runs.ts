import { fileURLToPath } from "node:url";
import { OPEN_LOG } from "../../engine/connectors/kafka/log.ts";
import { Session, t } from "../../entry/index.ts";
import { EmbeddedLog } from "../../entry/testing.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { subfolder } from "../../platform/storage/subfolder.ts";
import { arrive, programOf } from "./programs.ts";
import { SCENARIOS, type Scenario } from "./scenarios.ts";

/**
 * Checkpoints that earlier releases wrote, which every later one must resume from. They are never rewritten:
 * `npm run stream:fixtures -- NAME` adds a set when the format changes.
 */
export const FIXTURES = fileURLToPath(new URL("fixtures", import.meta.url));

/** The same for a query that was cut off between a batch's rows and its dead letters, with its Delta table. */
export const HALF_DONE_FIXTURES = fileURLToPath(new URL("half-done/fixtures", import.meta.url));
export const HALF_DONE_KINDS = ["alone", "shared"];

/** How many of its scenario's arrivals a fixture has processed. */
export const STORED_ARRIVALS = 2;

const named = (name: string) => SCENARIOS.find((scenario) => scenario.name === name) as Scenario;

/** One for each stateful operator, by the fixture's folder. */
export const FIXTURE_SCENARIOS: Readonly<Record<string, Scenario>> = {
  aggregation: named("aggregation by key, update"),
  accumulators: named("aggregates with larger state, update"),
  "sliding-window": named("sliding window, append"),
  "session-window": named("session window, append"),
  deduplicate: named("dropDuplicates with event time, append"),
  "deduplicate-within-watermark": named("dropDuplicatesWithinWatermark, append"),
  join: named("FULL join on a time range, append"),
  limit: named("limit, append"),
  "group-state": named("flatMapGroupsWithState with event-time timeouts, append"),
  "processor-variables": named("transformWithState with value, list and map state, update"),
  "processor-timers": named("transformWithState with event-time timers, append"),
};

/** A log with no ids, so that a checkpoint takes it for the one that it was written against. */
export function anonymous(embedded: EmbeddedLog, refusesWrites = false): EmbeddedLog {
  const open = () => {
    const log = embedded[OPEN_LOG]();
    const describe = log.describe.bind(log);
    log.describe = async (names) => {
      const { topics } = await describe(names);
      return { id: undefined, topics: topics.map((topic) => ({ ...topic, id: undefined })) };
    };
    const openProducer = log.openProducer.bind(log);
    const send = () => Promise.reject(new Error("The log is cut off."));
    if (refusesWrites) log.openProducer = async (settings) => ({ ...(await openProducer(settings)), send });
    return log;
  };
  return { [OPEN_LOG]: open } as EmbeddedLog;
}

/** Runs the arrivals `from` up to `to` into a live table, with the earlier ones already in the log, and gives its rows. */
export async function runArrivals(
  scenario: Scenario,
  checkpoint: string,
  from: number,
  to?: number,
): Promise<string[]> {
  const log = new EmbeddedLog();
  for (const topic of ["a", "b"]) log.createTopic(topic);
  for (const arrival of scenario.arrivals.slice(0, from)) arrive(log, arrival);
  const session = new Session({ kafka: anonymous(log) });
  try {
    const writer = programOf(scenario, session).writeStream.format("live").queryName("out").outputMode(scenario.mode);
    if (scenario.mode === "update") writer.option("key", "k");
    const query = await writer.option("checkpointLocation", checkpoint).start();
    for (const arrival of scenario.arrivals.slice(from, to)) {
      arrive(log, arrival);
      await query.processAllAvailable();
    }
    const rows = await session.sql("SELECT CAST(struct(*) AS STRING) text FROM out").collect();
    return rows.map(({ text }) => String(text)).sort();
  } finally {
    await session.close();
  }
}

/** Copies a, b and c. When it `isCutOff`, the UDF fails on b, and the dead letter cannot be sent. */
export async function runHalfDone(kind: string, folder: string, isCutOff: boolean) {
  const log = new EmbeddedLog();
  for (const topic of ["in", "dead"]) log.createTopic(topic);
  log.append("in", [{ value: "a" }, { value: "b" }, { value: "c" }]);
  // Locations are stored, so they are relative to the folder.
  const inFolder = (location: string) => ({ ...subfolder(openStorage(folder), location), location });
  const session = new Session({ kafka: anonymous(log, isCutOff), openStorage: inFolder });
  try {
    session.udf.register("checked", (text: string) => (isCutOff && text === "b" ? fail() : text), t.string());
    const writer = session.readStream
      .format("kafka")
      .options({ subscribe: "in", startingOffsets: "earliest" })
      .load()
      .selectExpr("checked(string(value)) value")
      .writeStream.format("delta")
      .options({ path: "table", deadLetterTopic: "dead" });
    const target = writer.target({ queryName: "out", checkpointLocation: "checkpoint" });
    const share = kind === "shared" ? { group: "g", index: 0, count: 1, leads: true } : undefined;
    const request = await session.engine.local.startRequest(writer.query, target);
    const query = await session.streams.start({ ...request, share });
    await query.processAllAvailable().catch((error) => {
      if (!isCutOff) throw error;
    });
    const rows = await session.read.format("delta").load("table").collect();
    return { rows: rows.map(({ value }) => value), dead: log.read("dead").map(({ value }) => String(value)) };
  } finally {
    await session.close();
  }
}

/** An error with no stack, which would name the machine that wrote the fixture. */
function fail(): never {
  throw Object.assign(new Error("This record is bad."), { stack: undefined });
}
