import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join } from "node:path";
import { setTimeout as delay } from "node:timers/promises";
import { promisify } from "node:util";
import { untilInformed } from "./kafka-admin.ts";
import { type KafkaSecurity, SCRAM_USERS, secureListeners } from "./kafka-security.ts";
import {
  REGISTRATION_LINGERS_MS,
  zooKeeperClassPath,
  zooKeeperProperties,
  zooKeeperServer,
} from "./kafka-zookeeper.ts";
import { mavenJars } from "./maven.ts";
import { freePorts, ServerProcess } from "./server-process.ts";

const KAFKA_VERSION = "4.4.0";

export interface KafkaRequest {
  /** Of the first broker. By default, a free one. */
  readonly port?: number;
  readonly brokers?: number;
  /** Runs Kafka 3.9 with ZooKeeper. */
  readonly zooKeeper?: boolean;
  /** Adds listeners for TLS, mutual TLS and SASL. With ZooKeeper, SCRAM has no users. */
  readonly secure?: boolean;
  /** Implies `secure`. The SASL user may do only what ACLs allow, and the plaintext listeners' clients anything. */
  readonly authorizer?: boolean;
  /** A folder of classes for the brokers, such as a policy that `properties` name. */
  readonly plugins?: string;
  /** Tunes the JVM for throughput rather than for a quick start. */
  readonly forLoad?: boolean;
  /** Broker settings, which override ours. */
  readonly properties?: Readonly<Record<string, string | number>>;
}

export interface Kafka {
  /** The plaintext listeners, as host:port separated by commas. */
  readonly brokers: string;
  readonly security: KafkaSecurity | undefined;
  /** Brokers are numbered from 0, and keep their data and ports. Stopping is graceful unless `crash` is set. */
  stopBroker(id: number, options?: { readonly crash?: boolean }): Promise<void>;
  startBroker(id: number): Promise<void>;
  restart(id?: number): Promise<void>;
  /** Ends every broker and deletes the data. */
  stop(): Promise<void>;
}

/** For `java -cp`: the broker, its tools and the Java client. */
export function kafkaClassPath(): string {
  const jars = mavenJars("kafka", [
    `org.apache.kafka:kafka_2.13:${KAFKA_VERSION}`,
    `org.apache.kafka:kafka-tools:${KAFKA_VERSION}`,
    "org.slf4j:slf4j-simple:1.7.36",
  ]);
  return join(jars, "*");
}

/** JVM flags that favour starting over running. */
export const QUICK_JVM = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-XX:-UsePerfData", "-Xmx512m"];
const LOAD_JVM = ["-XX:+UseParallelGC", "-XX:-UsePerfData", "-Xms512m", "-Xmx1g"];
const LOGGING = [
  "defaultLogLevel=warn",
  "log.kafka.server.KafkaRaftServer=info",
  "log.kafka.server.KafkaServer=info",
].map((setting) => `-Dorg.slf4j.simpleLogger.${setting}`);

interface NodePlan {
  readonly id: number;
  readonly folder: string;
  readonly listeners: Readonly<Record<string, number>>;
  readonly brokers: number;
}

function kraftProperties(id: number, controllerPorts: readonly number[]): Record<string, string | number> {
  return {
    "process.roles": "broker,controller",
    "node.id": id,
    "controller.quorum.voters": controllerPorts.map((port, voter) => `${voter}@127.0.0.1:${port}`).join(","),
    "controller.listener.names": "CONTROLLER",
  };
}

function authorizerProperties(zooKeeper: boolean | undefined): Record<string, string> {
  return {
    "authorizer.class.name": zooKeeper
      ? "kafka.security.authorizer.AclAuthorizer"
      : "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
    "super.users": "User:ANONYMOUS",
  };
}

function propertiesOf({ id, folder, listeners, brokers }: NodePlan): Record<string, string | number> {
  const addresses = Object.entries(listeners).map(([name, port]) => `${name}://127.0.0.1:${port}`);
  const replicas = Math.min(3, brokers);
  return {
    "log.dirs": join(folder, `data-${id}`),
    "inter.broker.listener.name": "PLAINTEXT",
    listeners: addresses.join(","),
    "advertised.listeners": addresses.join(","),
    "listener.security.protocol.map": "CONTROLLER:PLAINTEXT,PLAINTEXT:PLAINTEXT",
    "default.replication.factor": replicas,
    "offsets.topic.replication.factor": replicas,
    "offsets.topic.num.partitions": replicas,
    "transaction.state.log.replication.factor": replicas,
    "transaction.state.log.min.isr": Math.min(2, replicas),
    "transaction.state.log.num.partitions": replicas,
    "share.coordinator.state.topic.replication.factor": replicas,
    "share.coordinator.state.topic.min.isr": 1,
    "group.initial.rebalance.delay.ms": 0,
    "broker.heartbeat.interval.ms": 500,
    "log.cleaner.backoff.ms": 500,
    "log.cleaner.dedupe.buffer.size": 8 * 2 ** 20,
    "log.index.size.max.bytes": 2 ** 21,
    // Records may carry old event times, which retention would otherwise delete within minutes.
    "log.retention.ms": -1,
  };
}

/**
 * Starts Apache Kafka on loopback, with its data in a temporary folder. No broker outlives this process.
 *
 * @example
 * const kafka = await startKafka();
 * const session = new Session({ kafka: { brokers: kafka.brokers } });
 */
export async function startKafka({
  port,
  brokers = 1,
  zooKeeper,
  authorizer,
  secure = authorizer,
  plugins,
  forLoad,
  properties,
}: KafkaRequest = {}): Promise<Kafka> {
  const classPath = [zooKeeper ? zooKeeperClassPath() : kafkaClassPath(), plugins ?? []].flat();
  const java = ["-cp", classPath.join(delimiter), ...LOGGING];
  const folder = mkdtempSync(join(tmpdir(), "millrace-kafka-"));
  const ports = await freePorts(6 * brokers);
  const nextPort = () => ports.pop() as number;
  const plain = Array.from({ length: brokers }, (_, id) => (id === 0 && port !== undefined ? port : nextPort()));
  const controllers = plain.map(nextPort);
  const keeper = zooKeeper ? zooKeeperServer(folder, controllers[0], [...QUICK_JVM, ...java]) : undefined;
  const secured = secure ? secureListeners(folder, brokers, nextPort) : undefined;
  const clusterId = `A${randomBytes(16).toString("base64url").slice(1)}`;

  const files = plain.map((PLAINTEXT, id) => {
    const listeners = { PLAINTEXT, ...(zooKeeper ? {} : { CONTROLLER: controllers[id] }), ...secured?.listeners[id] };
    const settings = Object.entries({
      ...(zooKeeper ? zooKeeperProperties(id, controllers[0]) : kraftProperties(id, controllers)),
      ...propertiesOf({ id, folder, listeners, brokers }),
      ...secured?.properties,
      ...(authorizer ? authorizerProperties(zooKeeper) : {}),
      ...properties,
    });
    const file = join(folder, `broker-${id}.properties`);
    writeFileSync(file, settings.map(([name, value]) => `${name}=${value}\n`).join(""));
    return file;
  });
  const nodes = files.map(
    (file, id) =>
      new ServerProcess({
        name: "Kafka",
        readyLine: zooKeeper ? `[KafkaServer id=${id}] started` : "Kafka Server started",
        folder,
        command: ["java", ...(forLoad ? LOAD_JVM : QUICK_JVM), ...java, "kafka.Kafka", file],
      }),
  );
  const mayStartAtMs = nodes.map(() => 0);
  const kafka: Kafka = {
    brokers: plain.map((each) => `127.0.0.1:${each}`).join(","),
    security: secured?.security,
    async stopBroker(id, { crash } = {}) {
      await nodes[id].stop(crash ? "KILL" : "TERM");
      if (crash && zooKeeper) mayStartAtMs[id] = Date.now() + REGISTRATION_LINGERS_MS;
    },
    async startBroker(id) {
      await delay(Math.max(0, mayStartAtMs[id] - Date.now()));
      await nodes[id].start();
    },
    async restart(id = 0) {
      await nodes[id].stop("TERM");
      await nodes[id].start();
    },
    async stop() {
      await Promise.all([...nodes, keeper].map((node) => node?.stop("KILL")));
      rmSync(folder, { recursive: true, force: true });
    },
  };
  try {
    const format = ["kafka.tools.StorageTool", "format", "-t", clusterId, ...(secure ? SCRAM_USERS : [])];
    const formatOne = (file: string) => promisify(execFile)("java", [...QUICK_JVM, ...java, ...format, "-c", file]);
    await (keeper?.start() ?? Promise.all(files.map(formatOne)));
    await Promise.all(nodes.map((node) => node.start()));
    if (zooKeeper) await untilInformed(kafka.brokers);
    return kafka;
  } catch (error) {
    await kafka.stop();
    throw error;
  }
}
