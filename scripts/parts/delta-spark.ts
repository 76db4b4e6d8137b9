import { readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { cachedPart, runQuietly } from "./cache.ts";
import { mavenJars } from "./maven.ts";
import { pythonWith } from "./python.ts";

/** Delta on Spark, which needs an earlier Spark than the one that answers for our SQL. */

const LOG_STORE = fileURLToPath(new URL("LinkingLogStore.java", import.meta.url));

/** A Python that can import pyspark, and the settings that give its session Delta tables. */
export function deltaSpark(): { python: string; settings: Record<string, string> } {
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
      "spark.sql.extensions": "io.delta.sql.DeltaSparkSessionExtension",
      "spark.sql.catalog.spark_catalog": "org.apache.spark.sql.delta.catalog.DeltaCatalog",
      "spark.delta.logStore.file.impl": "LinkingLogStore",
    },
  };
}
