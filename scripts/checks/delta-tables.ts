/**
 * npm run check:delta-tables -- FOLDER
 *
 * Reads every Delta table under FOLDER, such as the test tables of delta-io/delta, delta-rs and delta-kernel-rs. The
 * judge of a table in a folder called `delta` is the Parquet in `expected` beside it, and else Python's deltalake.
 * None may read to other rows, and nine in ten of those that have a judge must read. Where deltalake sides with us
 * against the expected rows, as over a partition's time without a zone, the table counts as disputed and not as read.
 */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { Session } from "millrace";
import { messageOf } from "../../platform/error.ts";
import { pythonWith } from "../parts/python.ts";
import { rowDifference, verdict } from "./verdicts.ts";

const LEAST_SHARE = 0.9;

function tablesUnder(folder: string): string[] {
  if (existsSync(join(folder, "_delta_log"))) return [folder];
  const folders = readdirSync(folder, { withFileTypes: true }).filter((entry) => entry.isDirectory());
  return folders.flatMap(({ name }) => tablesUnder(join(folder, name)));
}

/** The columns' names and each row as text, or why they could not be read. */
async function contentOf(rows: ReturnType<Session["sql"]>): Promise<unknown[] | string> {
  try {
    const texts = await rows.selectExpr("CAST(struct(*) AS STRING) AS text").collect();
    return [Object.keys((await rows.take(1))[0] ?? {}), ...texts];
  } catch (error) {
    return messageOf(error);
  }
}

if (process.argv[2] === undefined) throw new Error("Give a folder: npm run check:delta-tables -- FOLDER");
const root = resolve(process.argv[2]);
const tables = tablesUnder(root);
const python = pythonWith("deltalake", ["deltalake==1.7.0", "pyarrow==26.0.1"]);
const out = mkdtempSync(join(tmpdir(), "millrace-delta-tables-"));
const session = new Session();
const counts = { same: 0, wrong: 0, refused: 0, disputed: 0, unjudged: 0, unreadable: 0 };

async function readByDeltalake(index: number): Promise<unknown[] | string> {
  const copy = join(out, `${index}.parquet`);
  return existsSync(copy) ? contentOf(session.read.parquet(copy)) : readFileSync(join(out, `${index}.txt`), "utf8");
}

function outcomeOf(ours: unknown[] | string, theirs: unknown[] | string): [keyof typeof counts, string?] {
  if (typeof ours === "string") return [typeof theirs === "string" ? "unreadable" : "refused", ours];
  if (typeof theirs === "string") return ["unjudged", `${ours.length - 1} rows, but the judge says: ${theirs}`];
  const difference = rowDifference(ours, theirs);
  return [difference === undefined ? "same" : "wrong", difference];
}

try {
  const program = fileURLToPath(new URL("delta-tables.py", import.meta.url));
  execFileSync(python, [program, out, ...tables], { stdio: "inherit" });
  for (const [index, table] of tables.entries()) {
    const ours = await contentOf(session.read.format("delta").load(table));
    const expected = join(table, "..", "expected");
    const hasExpected = basename(table) === "delta" && existsSync(expected);
    let [outcome, why] = outcomeOf(
      ours,
      await (hasExpected ? contentOf(session.read.parquet(expected)) : readByDeltalake(index)),
    );
    if (outcome === "wrong" && outcomeOf(ours, await readByDeltalake(index))[0] === "same") outcome = "disputed";
    counts[outcome]++;
    if (why !== undefined)
      console.log(`${outcome} ${relative(root, table)}: ${why.replaceAll(table, ".").split("\n")[0]}`);
  }
  const judged = counts.same + counts.wrong + counts.refused + counts.disputed;
  console.log(counts);
  verdict("no table reads wrongly", counts.wrong === 0 ? undefined : `${counts.wrong} do`);
  verdict(`${counts.same} of ${judged} tables read`, counts.same / judged >= LEAST_SHARE ? undefined : "too few");
} finally {
  await session.close();
  rmSync(out, { recursive: true });
}
