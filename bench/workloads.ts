import type { TopicKind } from "./data/formats.ts";

export interface Workload {
  readonly topics: readonly TopicKind[];
  /** Where the result is: the system's own table of hourly totals, a topic, Parquet files or PostgreSQL. */
  readonly result: "table" | "topic" | "files" | "postgres";
  readonly systems: readonly string[];
  /** The topic holds this many times the usual number of flights. */
  readonly length?: number;
  /** How many times each record is in the topic. */
  readonly copies?: number;
  /** Set when records are produced while the system runs, rather than before. */
  readonly recordsPerSecond?: number;
}

const WITH_LOOP = ["millrace", "kafkajs", "spark"];
const ENGINES = ["millrace", "spark"];

export const WORKLOADS: Readonly<Record<string, Workload>> = {
  "json-window": { topics: ["json"], result: "table", systems: [...WITH_LOOP, "kafka-streams", "quix", "fetch"] },
  "json-messy": { topics: ["messy"], result: "table", systems: WITH_LOOP },
  "json-wide": { topics: ["wide"], result: "table", systems: WITH_LOOP },
  "avro-window": { topics: ["avro"], result: "table", systems: WITH_LOOP },
  "typed-lambdas": { topics: ["json"], result: "table", systems: ENGINES },
  "custom-udf": { topics: ["delimited"], result: "table", systems: WITH_LOOP },
  "kafka-to-kafka": { topics: ["json"], result: "topic", systems: ENGINES },
  "kafka-to-delta": { topics: ["json"], result: "files", systems: ENGINES },
  "stream-join": { topics: ["departures", "arrivals"], result: "topic", systems: ENGINES },
  "changes-inserts": { topics: ["json"], result: "table", systems: ["millrace"] },
  "changes-updates": { topics: ["json"], result: "table", systems: ["millrace"] },
  "postgres-upserts": { topics: ["json"], result: "postgres", systems: ["millrace", "kafkajs", "psql"], length: 1 / 3 },
  "json-messy-recorded": { topics: ["messy"], result: "table", systems: ["millrace"], length: 3 },
  "json-bad": { topics: ["spoilt"], result: "table", systems: ["millrace"] },
  "json-backlog": { topics: ["json"], result: "table", systems: ["millrace"], copies: 10 },
  lookups: { topics: ["json"], result: "table", systems: ["millrace"] },
  latency: { topics: ["json"], result: "table", systems: ENGINES, recordsPerSecond: 10_000 },
};
