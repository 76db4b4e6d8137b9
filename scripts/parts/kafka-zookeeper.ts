import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { mavenJars } from "./maven.ts";
import { ServerProcess } from "./server-process.ts";

const TICK_MS = 500;
const SESSION_MS = 6000;

/** How long a crashed broker's registration can outlive it. The broker cannot start again before it has gone. */
export const REGISTRATION_LINGERS_MS = SESSION_MS + 3 * TICK_MS;

/** The last Kafka that runs with ZooKeeper, and ZooKeeper itself. */
export function zooKeeperClassPath(): string {
  const artifacts = ["org.apache.kafka:kafka_2.13:3.9.1", "org.slf4j:slf4j-simple:1.7.36"];
  return join(mavenJars("kafka-zookeeper", artifacts), "*");
}

export function zooKeeperServer(folder: string, port: number, java: readonly string[]): ServerProcess {
  const file = join(folder, "zookeeper.properties");
  const settings = [
    `dataDir=${join(folder, "zookeeper")}`,
    "clientPortAddress=127.0.0.1",
    `clientPort=${port}`,
    `tickTime=${TICK_MS}`,
    "admin.enableServer=false",
    "forceSync=no",
    "preAllocSize=1024",
  ];
  writeFileSync(file, settings.join("\n"));
  const logging = "-Dorg.slf4j.simpleLogger.log.org.apache.zookeeper.server.ContainerManager=info";
  return new ServerProcess({
    name: "ZooKeeper",
    readyLine: "Using checkIntervalMs",
    folder,
    command: ["java", ...java, logging, "org.apache.zookeeper.server.ZooKeeperServerMain", file],
  });
}

export function zooKeeperProperties(id: number, port: number): Record<string, string | number> {
  return {
    "broker.id": id,
    "zookeeper.connect": `127.0.0.1:${port}`,
    "zookeeper.session.timeout.ms": SESSION_MS,
    "zookeeper.connection.timeout.ms": 60_000,
  };
}
