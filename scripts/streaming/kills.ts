import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { runWithKills } from "../../test/streaming/exactly-once/kills.ts";
import { SINKS } from "../../test/streaming/exactly-once/workload.ts";
import { verdict } from "../checks/verdicts.ts";
import { startKafka } from "../parts/kafka.ts";
import { describeDiscrepancy, discrepancy } from "../parts/witnesses.ts";

/**
 * Kills stateful queries into kafka, delta and live at random moments, restarts their broker now and then, and compares
 * their output, and an undisturbed run's, with the right answer. With --forgetful the kafka sink's batch id is ignored,
 * and it should fail.
 *
 * Usage: npm run stream:kills -- [--kills 100] [--seed 1] [--forgetful]
 */

const { values } = parseArgs({
  options: { kills: { type: "string" }, seed: { type: "string" }, forgetful: { type: "boolean" } },
});
const kills = Number(values.kills ?? 100);
const folder = mkdtempSync(join(tmpdir(), "millrace-kills-"));
const kafka = await startKafka();
try {
  const startedAtMs = Date.now();
  const { expected, killsAtWork, ...runs } = await runWithKills({
    brokers: kafka.brokers,
    folder,
    kills,
    seed: Number(values.seed ?? 1),
    isForgetful: values.forgetful,
    restartBroker: () => kafka.restart(),
    onKill: (done) =>
      done % 10 === 0 && console.log(`${done} of ${kills} kills, ${Math.round((Date.now() - startedAtMs) / 1000)} s`),
  });
  for (const sink of SINKS) {
    const atWork = killsAtWork[sink];
    verdict(`${sink} had committed batches before ${atWork} kills`, 2 * atWork < kills ? "too few" : undefined);
    for (const [name, output] of Object.entries(runs)) {
      for (const part of ["rows", "deadLetters"] as const) {
        const miss = describeDiscrepancy(discrepancy(output[sink][part], expected[part]));
        verdict(`${sink}, ${name}: ${expected[part].length} ${part}`, miss);
      }
    }
  }
} finally {
  await kafka.stop();
  rmSync(folder, { recursive: true });
}
