import { once } from "node:events";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedPart, runQuietly } from "../../scripts/parts/cache.ts";
import { mavenJars } from "../../scripts/parts/maven.ts";
import { pythonWith } from "../../scripts/parts/python.ts";
import { sparkConnectorJars, sparkPython } from "../../scripts/parts/spark.ts";
import type { Job, Launch, System } from "./system.ts";

const peer = (file: string) => fileURLToPath(new URL(`../peers/${file}`, import.meta.url));

/** A peer prints `@progress RECORDS EPOCH_MS` as it goes. When its input closes, it writes `table.csv` and exits. */
function launchPeer(job: Job, command: readonly string[], env?: Record<string, string>): Launch {
  return {
    command,
    env,
    progressIn(line) {
      const [mark, records, atMs] = line.split(" ");
      return mark === "@progress" ? { records: Number(records), atMs: Number(atMs) } : undefined;
    },
    async finish(process) {
      process.stdin?.end();
      await once(process, "exit");
      const table = join(job.folder, "table.csv");
      return existsSync(table) ? readFileSync(table, "utf8").split("\n").filter(Boolean) : [];
    },
  };
}

function compileJava(name: string, jars: string): string {
  const source = peer(`${name}.java`);
  const folder = cachedPart(name, [readFileSync(source, "utf8")], (target) => {
    runQuietly("javac", ["-proc:none", "-cp", `${jars}/*`, "-d", "classes", source], target);
    runQuietly("jar", ["cf", "peer.jar", "-C", "classes", "."], target);
  });
  return join(folder, "peer.jar");
}

function sparkHome(): string {
  const lib = join(dirname(sparkPython()), "..", "lib");
  return join(lib, readdirSync(lib)[0], "site-packages", "pyspark");
}

const nodePeer = (file: string): System => ({
  threads: () => [1],
  launch: (job) => launchPeer(job, [process.execPath, "--no-warnings", "--import", "tsx", peer(file)]),
});

export const PEERS: Readonly<Record<string, System>> = {
  kafkajs: nodePeer("kafkajs-loop.ts"),
  fetch: nodePeer("bare-fetch.ts"),
  psql: nodePeer("prepared-files.ts"),
  spark: {
    threads: (cores) => [cores],
    launch(job) {
      const home = sparkHome();
      const submit = [join(home, "bin", "spark-submit"), "--master", `local[${job.threads}]`, "--class", "SparkPeer"];
      const jvm = [
        "--driver-memory",
        "3g",
        "--driver-java-options",
        "-XX:+UseParallelGC",
        "--jars",
        sparkConnectorJars().join(","),
      ];
      const program = [compileJava("SparkPeer", join(home, "jars")), peer("../data/departure.avsc")];
      return launchPeer(job, [...submit, ...jvm, ...program], { SPARK_HOME: home, SPARK_LOCAL_IP: "127.0.0.1" });
    },
  },
  "kafka-streams": {
    threads: (cores) => [cores],
    launch(job) {
      const jars = mavenJars("kafka-streams", ["org.apache.kafka:kafka-streams:4.4.0"]);
      const classPath = `${jars}/*:${compileJava("StreamsPeer", jars)}`;
      return launchPeer(job, ["java", "-Xmx3g", "-XX:+UseParallelGC", "-cp", classPath, "StreamsPeer"]);
    },
  },
  quix: {
    threads: (cores) => [cores],
    launch: (job) => launchPeer(job, [pythonWith("quix", ["quixstreams==3.28.1"]), peer("quix_peer.py")]),
  },
};
