import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { QUICK_JVM } from "./kafka.ts";
import { mavenJars } from "./maven.ts";
import { freePorts, ServerProcess } from "./server-process.ts";

const DEBEZIUM_VERSION = "3.7.1.Final";

const LOGGING = [
  "defaultLogLevel=warn",
  "log.io.debezium.connector.postgresql.PostgresStreamingChangeEventSource=info",
].map((setting) => `-Dorg.slf4j.simpleLogger.${setting}`);

export interface DebeziumRequest {
  readonly brokers: string;
  readonly postgresPort: number;
  /** The connector's settings, which override ours. */
  readonly connector: Readonly<Record<string, string | number | boolean>>;
}

/**
 * Starts Debezium's PostgreSQL connector in a standalone Kafka Connect on loopback, writing JSON. It resolves once the
 * snapshot has been read and the log is being followed.
 */
export async function startDebezium({
  brokers,
  postgresPort,
  connector,
}: DebeziumRequest): Promise<{ stop(): Promise<void> }> {
  // The embedded engine is what brings Connect's runtime.
  const jars = mavenJars("debezium", [
    `io.debezium:debezium-embedded:${DEBEZIUM_VERSION}`,
    `io.debezium:debezium-connector-postgres:${DEBEZIUM_VERSION}`,
    "org.slf4j:slf4j-simple:1.7.36",
  ]);
  const folder = mkdtempSync(join(tmpdir(), "millrace-debezium-"));
  const [port] = await freePorts(1);
  const files = Object.entries({
    worker: {
      "bootstrap.servers": brokers,
      listeners: `http://127.0.0.1:${port}`,
      "plugin.discovery": "service_load",
      "key.converter": "org.apache.kafka.connect.json.JsonConverter",
      "value.converter": "org.apache.kafka.connect.json.JsonConverter",
      "offset.storage.file.filename": join(folder, "offsets"),
      "offset.flush.interval.ms": 500,
      "producer.compression.type": "lz4",
    },
    connector: {
      name: "postgres",
      "connector.class": "io.debezium.connector.postgresql.PostgresConnector",
      "plugin.name": "pgoutput",
      "database.hostname": "127.0.0.1",
      "database.port": postgresPort,
      "database.user": "postgres",
      "database.dbname": "postgres",
      "status.update.interval.ms": 500,
      ...connector,
    },
  }).map(([name, settings]) => {
    const file = join(folder, `${name}.properties`);
    writeFileSync(
      file,
      Object.entries(settings)
        .map(([key, value]) => `${key}=${value}\n`)
        .join(""),
    );
    return file;
  });
  const main = "org.apache.kafka.connect.cli.ConnectStandalone";
  const server = new ServerProcess({
    name: "Debezium",
    readyLine: "Processing messages",
    folder,
    command: ["java", ...QUICK_JVM, ...LOGGING, "-cp", join(jars, "*"), main, ...files],
  });
  const stop = async () => {
    await server.stop("KILL");
    rmSync(folder, { recursive: true, force: true });
  };
  await server.start().catch(async (error) => {
    await stop();
    throw error;
  });
  return { stop };
}
