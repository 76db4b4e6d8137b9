import { deepStrictEqual } from "node:assert";
import { Session } from "../../../entry/index.ts";
import { EmbeddedLog } from "../../../entry/testing.ts";
import { MemoryStorage } from "../../../platform/storage/memory.ts";
import { subfolder } from "../../../platform/storage/subfolder.ts";
import { Random } from "../../../scripts/fuzz/random.ts";
import { FallibleProcess, type Fault, Injector, type Trace } from "./injector.ts";
import { deadLetterTopic, PARTITIONS, type Places, type SinkName, tableRows, Workload, writerOf } from "./workload.ts";

const PLACES: Places = { input: "in", output: "out", name: "query", checkpoint: "checkpoint" };

/** Runs the workload of `seed` into `sink` with `faults`, and throws unless its output and dead letters are exact. */
export async function simulate(seed: number, sink: SinkName, faults: readonly Fault[], rounds = 5): Promise<Trace> {
  const workload = new Workload(new Random(seed));
  const injector = new Injector(faults);
  const disk = new MemoryStorage();
  const log = new EmbeddedLog();
  log.createTopic(PLACES.input, { partitions: PARTITIONS });
  const process = new FallibleProcess(injector, log, disk, (session) => writerOf(session, sink, PLACES).start());

  try {
    for (let round = 0; round < rounds; round++) {
      log.append(PLACES.input, workload.round(12));
      await process.catchUp();
    }
    log.append(PLACES.input, workload.closing());
    const session = await process.catchUp();
    const { operations, injected } = injector;
    const reader = sink === "live" ? session : new Session({ openStorage: (location) => subfolder(disk, location) });
    const valuesOf = (topic: string) => log.read(topic).map(({ value }) => String(value));
    const rows = sink === "kafka" ? valuesOf(PLACES.output).sort() : await tableRows(reader, sink, PLACES);
    const context = `Seed ${seed} into ${sink}, with ${injected.join(" and ") || "no fault"}`;
    const actual = { context, rows, deadLetters: valuesOf(deadLetterTopic(PLACES.name)).sort() };
    deepStrictEqual(actual, { context, rows: workload.expected, deadLetters: workload.deadLetters.sort() });
    return { operations, injected };
  } finally {
    await process.stop();
  }
}

export const WAYS = (["crash", "outage"] as const).flatMap((kind) =>
  (["before", "after"] as const).map((when) => ({ kind, when })),
);

/**
 * The faults of the `turn`th run of a sink whose undisturbed run has `operations`. Successive turns fail each operation
 * in each of the four ways. Half of them add a second fault soon after, which lands in the recovery.
 */
export function faultsOf(turn: number, operations: number): Fault[] {
  const random = new Random(turn);
  const first = { at: Math.floor(turn / WAYS.length) % operations, ...WAYS[turn % WAYS.length] };
  return random.oneIn(2) ? [first] : [first, { at: first.at + 1 + random.below(40), ...random.pick(WAYS) }];
}
