import { simulateChanging } from "../../test/streaming/exactly-once/changing.ts";
import { FICKLE_QUERIES, type FickleQuery, simulateFickle } from "../../test/streaming/exactly-once/fickle.ts";
import type { Fault } from "../../test/streaming/exactly-once/injector.ts";
import { faultsOf, simulate } from "../../test/streaming/exactly-once/simulation.ts";
import { SINKS } from "../../test/streaming/exactly-once/workload.ts";

/**
 * Fails every storage and log operation of a run in turn, before and after its effect, as an outage and as a crash.
 * Each run has its own seed. Usage: npm run stream:simulate -- [LEAST_SEEDS]
 */

process.env.MILLRACE_LOG_LEVEL ??= "silent";
const leastSeeds = Number(process.argv[2] ?? 1000);
const injected = new Map<string, number>();
const subjects = [
  ...SINKS.map((sink) => [sink, (seed: number, faults: Fault[]) => simulate(seed, sink, faults)] as const),
  ...(["live", "foreachBatch"] as const).map(
    (sink) =>
      [`changes into ${sink}`, (seed: number, faults: Fault[]) => simulateChanging(seed, sink, faults)] as const,
  ),
  ...(Object.keys(FICKLE_QUERIES) as FickleQuery[]).map(
    (name) =>
      [`${name}, with a fickle UDF`, (seed: number, faults: Fault[]) => simulateFickle(seed, name, faults)] as const,
  ),
];
let seed = 0;
for (const [name, run] of subjects) {
  const { operations } = await run(seed, []);
  const turns = Math.max(4 * operations, leastSeeds / subjects.length);
  for (let turn = 0; turn < turns; turn++) {
    for (const fault of (await run(++seed, faultsOf(turn, operations))).injected) {
      const [operation] = fault.split(":");
      injected.set(operation, (injected.get(operation) ?? 0) + 1);
    }
  }
  console.log(`${name}: ${operations} operations, ${Math.ceil(turns)} seeds, no row lost or doubled`);
}
console.table(Object.fromEntries([...injected].sort().map(([operation, faults]) => [operation, { faults }])));
