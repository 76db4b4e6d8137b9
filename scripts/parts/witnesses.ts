import { execFile } from "node:child_process";
import { promisify } from "node:util";
import { pythonWith } from "./python.ts";

/** Other people's readers say what the sinks hold. */

const PATIENCE_MS = 180_000;
const READ_DELTA = `
import json, os, sys
import pyarrow
from deltalake import DeltaTable, QueryBuilder
stored = DeltaTable(sys.argv[1], storage_options={"allow_http": "true"})
# Only its SQL reads deletion vectors.
if "deletionVectors" in (stored.protocol().reader_features or []):
    table = pyarrow.table(QueryBuilder().register("t", stored).execute("SELECT * FROM t").read_all())
else:
    table = stored.to_pyarrow_dataset().to_table()
for batch in table.to_batches():
    sys.stdout.writelines(json.dumps(row, separators=(",", ":")) + "\\n" for row in batch.to_pylist())
sys.stdout.flush()
os._exit(0)
`;

async function linesFrom(command: string, args: readonly string[], env = process.env): Promise<string[]> {
  const { stdout } = await promisify(execFile)(command, args, { env, maxBuffer: 2 ** 29, timeout: PATIENCE_MS });
  return stdout.split("\n").slice(0, -1);
}

/** A line for each record that kcat reads with `read_committed`: its value, or what `format` says. */
export function committedRecords(brokers: string, topic: string, format = "%s"): Promise<string[]> {
  const settings = ["isolation.level=read_committed", "fetch.wait.max.ms=20"].flatMap((setting) => ["-X", setting]);
  return linesFrom("kcat", ["-C", "-e", "-q", "-b", brokers, "-t", topic, "-f", `${format}\\n`, ...settings]);
}

/** The rows that Python's deltalake reads, each as JSON. */
export function deltaRows(table: string, env?: NodeJS.ProcessEnv): Promise<string[]> {
  const python = pythonWith("deltalake", ["deltalake==1.7.0", "pyarrow==26.0.1"]);
  return linesFrom(python, ["-c", READ_DELTA, table], env);
}

export interface Discrepancy {
  readonly lost: readonly string[];
  /** Repeated or foreign. */
  readonly extra: readonly string[];
}

/** Compares in any order. A value must be found as often as it is expected. */
export function discrepancy(found: readonly string[], expected: readonly string[]): Discrepancy {
  const owed = new Map<string, number>();
  for (const value of expected) owed.set(value, (owed.get(value) ?? 0) + 1);
  for (const value of found) owed.set(value, (owed.get(value) ?? 0) - 1);
  const those = (sign: number) => [...owed].flatMap(([value, n]) => Array<string>(Math.max(0, sign * n)).fill(value));
  return { lost: those(1), extra: those(-1) };
}

/** What is wrong, if anything is. */
export function describeDiscrepancy({ lost, extra }: Discrepancy): string | undefined {
  if (lost.length + extra.length === 0) return undefined;
  const some = (values: readonly string[]) => (values.length === 0 ? "" : ` (${values.slice(0, 3).join(", ")})`);
  return `${lost.length} lost${some(lost)}, ${extra.length} repeated or foreign${some(extra)}`;
}
