import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync, readFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { cachedPart, runQuietly } from "./cache.ts";
import { mavenJars } from "./maven.ts";
import { pythonWith } from "./python.ts";

/** Delta on Spark, which needs an earlier Spark than the one that answers for our SQL. */

const LOG_STORE = fileURLToPath(new URL("LinkingLogStore.java", import.meta.url));

/** A Python that can import pyspark, and the settings that give its session Delta tables. */
function install(): { python: string; settings: Record<string, string> } {
  const python = pythonWith("pyspark-for-delta", ["pyspark==4.2.0"]);
  const folder = mavenJars("delta-spark", ["io.delta:delta-spark_4.2_2.13:4.4.1"]);
  const jars = readdirSync(folder)
    .filter((jar) => /^(delta-|unitycatalog-)/.test(jar))
    .map((jar) => join(folder, jar));
  const lib = join(dirname(python), "..", "lib");
  const sparkJars = join(lib, readdirSync(lib)[0], "site-packages", "pyspark", "jars", "*");
  const classes = cachedPart("linking-log-store", [readFileSync(LOG_STORE, "utf8")], (target) => {
    runQuietly("javac", ["-proc:none", "-cp", [sparkJars, ...jars].join(":"), "-d", ".", LOG_STORE], target);
  });
  return {
    python,
    settings: {
      "spark.driver.extraClassPath": [...jars, classes].join(":"),
      "spark.driver.bindAddress": "127.0.0.1",
      "spark.ui.enabled": "false",
      "spark.sql.shuffle.partitions": "1",
      "spark.sql.sources.parallelPartitionDiscovery.parallelism": "1",
      "spark.databricks.delta.snapshotPartitions": "1",
      "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
      "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
      "spark.delta.logStore.file.impl": "LinkingLogStore",
    },
  };
}

export interface DeltaSpark {
  /** One statement at a time, on one line. */
  sql(statement: string): Promise<Record<string, unknown>[]>;
  stop(): Promise<void>;
}

export function startDeltaSpark(): DeltaSpark {
  const { python, settings } = install();
  const program = fileURLToPath(new URL("delta_sql.py", import.meta.url));
  const env = { ...process.env, SPARK_LOCAL_IP: "127.0.0.1", PYSPARK_PYTHON: python };
  const child = spawn(python, [program, JSON.stringify(settings)], { env, cwd: tmpdir() });
  const exited = once(child, "exit");
  let log = "";
  child.stderr.on("data", (text) => {
    log = `${log}${text}`.slice(-4000);
  });
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  return {
    async sql(statement) {
      child.stdin.write(`${statement}\n`);
      for (let line = await lines.next(); !line.done; line = await lines.next()) {
        if (!line.value.startsWith("@")) continue;
        const { rows, error } = JSON.parse(line.value.slice(1));
        if (error !== undefined) throw new Error(`Spark failed on ${statement}: ${error}`);
        return rows;
      }
      throw new Error(`Spark has ended. Its last output was:\n${log}`);
    },
    async stop() {
      child.stdin.end();
      await exited;
    },
  };
}
