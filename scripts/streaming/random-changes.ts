import { runRandomQuery } from "../../test/streaming/changing/random/run.ts";

/**
 * Runs random queries over random changes, and compares each with the batch engine after every batch.
 * Usage: npm run stream:random -- [QUERIES] [FIRST_SEED]
 */

process.env.MILLRACE_LOG_LEVEL ??= "silent";
const [count = 10_000, first = 0] = process.argv.slice(2).map(Number);
const MOST_REFUSED_SHARE = 0.02;
const refusals = new Map<string, number>();
let differences = 0;
let filledTables = 0;
for (let seed = first; seed < first + count; seed++) {
  try {
    const outcome = await runRandomQuery(seed);
    filledTables += outcome.filledTables;
    const reason = outcome.reason?.slice(0, 100);
    if (reason !== undefined) refusals.set(reason, (refusals.get(reason) ?? 0) + 1);
  } catch (error) {
    differences++;
    const { message, cause } = error as Error;
    console.log(`${message}\n${(cause as Error | undefined)?.stack?.slice(0, 900)}\n`);
  }
}
const refused = [...refusals.values()].reduce((sum, each) => sum + each, 0);
for (const [reason, times] of refusals) console.log(`${times} refused: ${reason}`);
console.log(`${count} queries: ${differences} differ, ${refused} refused; ${filledTables} compared tables had rows`);
process.exitCode = differences > 0 || refused >= MOST_REFUSED_SHARE * count ? 1 : 0;
