import { setTimeout as delay } from "node:timers/promises";
import { verdict } from "../checks/verdicts.ts";
import { withProducer } from "../parts/kafka-admin.ts";
import { committedRecords, type Discrepancy, describeDiscrepancy, discrepancy } from "../parts/witnesses.ts";
import type { Deployment, Output } from "./deployment.ts";
import { PARTITIONS } from "./feeder.ts";
import { INPUT_TOPIC } from "./queries.ts";

/** Longer than the longest wait between a query's retries, or between its restarts. */
const RECOVERY_MS = 120_000;
const LAST_WORD = "the end";

async function compare(output: Output, input: readonly string[]): Promise<Discrepancy> {
  const found = await output.read().catch((error) => [`unreadable: ${error}`]);
  return discrepancy(found, output.expected(input));
}

/** Waits until nothing is missing and every query is at work, for as long as a query may take to try again. */
async function recovery(deployments: readonly Deployment[], input: readonly string[]): Promise<string[]> {
  let behind = deployments.flatMap(({ outputs }) => outputs);
  for (const deadline = Date.now() + RECOVERY_MS; ; await delay(1000)) {
    const still: Output[] = [];
    for (const output of behind) if ((await compare(output, input)).lost.length > 0) still.push(output);
    behind = still;
    const troubles = await Promise.all(
      deployments.map(async (each) => (await each.troubles()).map((trouble) => `${each.name}: ${trouble}`)),
    );
    const isOver = Date.now() > deadline || deployments.some(({ hasLostProcess }) => hasLostProcess);
    if (isOver || behind.length + troubles.flat().length === 0) return troubles.flat();
  }
}

/** Requires that every query recovers, and that every record of the input is in exactly one place. */
export async function judge(brokers: string, deployments: readonly Deployment[]): Promise<void> {
  const input = await committedRecords(brokers, INPUT_TOPIC);
  const startedAtMs = Date.now();
  const troubles = await recovery(deployments, input);
  verdict(
    `every query is at work ${Math.round((Date.now() - startedAtMs) / 1000)} s later`,
    troubles.join("; ") || undefined,
  );

  // An open transaction would hide from a reader whatever was committed after its start, and so these too.
  const lastWords = Array.from({ length: PARTITIONS }, (_, partition) => ({ partition, value: LAST_WORD }));
  const outputs = deployments.flatMap((each) => each.outputs);
  const topicMessages = outputs.flatMap(({ topic }) => (topic === undefined ? [] : { topic, messages: lastWords }));
  await withProducer(brokers, (producer) => producer.sendBatch({ topicMessages }));
  for (const output of outputs) {
    const expected = output.expected(input);
    const ends = output.topic === undefined ? [] : lastWords.map(({ value }) => value);
    const found = await compare({ ...output, expected: () => [...expected, ...ends] }, input);
    const miss = expected.length === 0 ? "nothing was fed" : describeDiscrepancy(found);
    verdict(`${output.name} holds its ${expected.length} records`, miss);
  }
}
