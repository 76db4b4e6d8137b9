import { existsSync, rmSync } from "node:fs";
import { join } from "node:path";
import { CHANGING_FIXTURES, CHANGING_QUERIES, runRound } from "../../test/streaming/changing/fixture-runs.ts";
import {
  FIXTURE_SCENARIOS,
  FIXTURES,
  HALF_DONE_FIXTURES,
  HALF_DONE_KINDS,
  runArrivals,
  runHalfDone,
  STORED_ARRIVALS,
} from "../../test/streaming/fixture-runs.ts";

/** Writes the checkpoint fixtures that a set lacks. Usage: npm run stream:fixtures -- format-1 */

const [set] = process.argv.slice(2);
if (set === undefined) throw new Error("Name the set of fixtures, such as format-1.");

async function write(folder: string, checkpoint: string, run: (folder: string) => Promise<unknown>): Promise<void> {
  if (existsSync(folder)) return;
  await run(folder);
  // It names this machine, and is no part of the state.
  rmSync(join(folder, checkpoint, "owners"), { recursive: true });
  console.log(`Wrote ${folder}`);
}

for (const [name, scenario] of Object.entries(FIXTURE_SCENARIOS)) {
  await write(join(FIXTURES, set, name), ".", (folder) => runArrivals(scenario, folder, 0, STORED_ARRIVALS));
}
for (const name of Object.keys(CHANGING_QUERIES)) {
  await write(join(CHANGING_FIXTURES, set, name), ".", (folder) => runRound(name, folder, 0));
}
for (const kind of HALF_DONE_KINDS) {
  await write(join(HALF_DONE_FIXTURES, set, kind), "checkpoint", (folder) => runHalfDone(kind, folder, true));
}
