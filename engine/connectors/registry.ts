import { MillraceError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/suggest.ts";
import type { Connector } from "./connector.ts";

/** Connectors load on first use, so a program pays only for the formats that it names. */
const CONNECTORS = new Map<string, () => Promise<Connector>>([
  ["kafka", async () => (await import("./kafka/connector.ts")).kafkaConnector],
  ["console", async () => (await import("./console/connector.ts")).consoleConnector],
  ["live", async () => (await import("./live/connector.ts")).liveConnector],
  ["memory", async () => (await import("./memory/connector.ts")).memoryConnector],
  ["parquet", async () => (await import("./files/parquet.ts")).parquetConnector],
  ["csv", async () => (await import("./files/csv/connector.ts")).csvConnector],
  ["json", async () => (await import("./files/json/connector.ts")).jsonConnector],
  ["delta", async () => (await import("./delta/connector.ts")).deltaConnector],
  ["postgres", async () => (await import("./postgres/connector.ts")).postgresConnector],
]);

export async function loadConnector(format: string): Promise<Connector> {
  const load = CONNECTORS.get(format.toLowerCase());
  if (load !== undefined) return load();
  const known = [...CONNECTORS.keys()];
  throw new MillraceError(
    "DATA_SOURCE_NOT_FOUND",
    `There is no format \`${format}\`.${didYouMean(format, known)} The formats are ${known.join(", ")}.`,
  );
}
