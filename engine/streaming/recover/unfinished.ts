import { MillraceError } from "../../../platform/error.ts";
import type { Checkpoint, Recovery } from "../checkpoint/checkpoint.ts";
import type { Intent, Outcome } from "../checkpoint/records.ts";
import type { Attempt } from "../commit/delivery.ts";
import { doubtOutput, type Mark, newAttempt } from "../commit/marks.ts";
import type { Outputs } from "../commit/outputs.ts";
import type { SideOutput } from "../commit/sink.ts";
import type { Verdicts } from "../faults/batch-faults.ts";
import { readdressed, topicsOf } from "../faults/side-record.ts";

/** A batch to compute again, over the same records. */
export interface Replay extends Attempt {
  readonly verdicts: Verdicts;
}

/** What is left to do for the batches that an earlier run began. */
export interface Leftovers {
  /** Those that have been finished from their outcomes, and only need reporting. */
  readonly finished: Outcome[];
  readonly replays: Replay[];
  /** A batch that no output holds, and which is planned anew, with the count of its tries so far. */
  retry?: { readonly batchId: number; readonly retries: number };
}

export interface Finishing extends Omit<Outputs, "journal"> {
  readonly checkpoint: Checkpoint;
  readonly queryId: string;
  readonly signal: AbortSignal;
}

function behindSink({ checkpoint }: Finishing, batchId: number): MillraceError {
  return new MillraceError(
    "CHECKPOINT_BEHIND_SINK",
    `The query's output already holds batch ${batchId}, of which the checkpoint at ` +
      `${checkpoint.storage.location} has no record, so going on would lose or repeat rows. ` +
      "Restore the latest checkpoint, or start again with a new one.",
  );
}

/**
 * Finds out from the outputs, which must have been fenced, what became of each unfinished batch. One that they took is
 * finished from its saved outcome. One that they did not is forgotten, or for a sink with no marks given again.
 */
export async function finishBatches(parts: Finishing, { commit, unfinished }: Recovery): Promise<Leftovers> {
  const { checkpoint, sink, sideOutput } = parts;
  const heldBatchId = Math.max(sink.committedBatchId ?? -1, sideOutput?.committedBatchId ?? -1);
  if (heldBatchId > (commit?.batchId ?? -1) + unfinished.length) throw behindSink(parts, heldBatchId);

  const leftovers: Leftovers = { finished: [], replays: [] };
  for (const attempts of unfinished) {
    const latest = attempts[attempts.length - 1];
    // A batch begins only when the outputs have taken the one before.
    const isLast = attempts === unfinished.at(-1);
    const taken = (await takenAttempt(parts, attempts, isLast)) ?? (isLast ? undefined : latest);
    if (taken === undefined) {
      await planRetry(parts, attempts, leftovers);
      break;
    }
    const outcome = await checkpoint.readOutcome(taken);
    const isSaved = typeof outcome === "object";
    if (isSaved && isLast) await sendSideRecords(parts, taken, outcome);
    // An outcome's state builds on the very commit that came before it.
    if (isSaved && leftovers.replays.length === 0) {
      await checkpoint.confirm(taken, sink.marks?.audit && (await sink.marks.landmark()));
      leftovers.finished.push(outcome);
      continue;
    }
    const areFinal = outcome !== "torn" && taken.attempt !== undefined;
    const verdicts = { setAside: isSaved ? outcome.sideRecords : [], areFinal };
    leftovers.replays.push({ intent: taken, isTaken: true, verdicts });
  }
  return leftovers;
}

async function takenAttempt(
  parts: Finishing,
  attempts: readonly Intent[],
  isLast: boolean,
): Promise<Intent | undefined> {
  const { definition, sink, sideOutput } = parts;
  const latest = attempts[attempts.length - 1];
  const { batchId } = latest;
  const markedBy = (mark: Mark | undefined) => {
    if (mark?.at !== batchId) return undefined;
    const intent = attempts.find(({ attempt = 0 }) => attempt === mark.attempt);
    // Another copy of the checkpoint has run this batch its own way.
    if (intent === undefined) throw behindSink(parts, batchId);
    return intent;
  };
  // The side output is written after the sink, so it speaks for both.
  if (sideOutput?.committedBatchId === batchId) {
    const hindsight = await sideOutput.marks.lookBack(undefined);
    if (hindsight.doubt === undefined) return markedBy(hindsight.mark);
  }
  if (sink.marks === undefined) return sink.committedBatchId === batchId ? latest : undefined;
  const hindsight = await sink.marks.lookBack(latest.landmark);
  if (hindsight.doubt === undefined) return markedBy(hindsight.mark);
  if (isLast) doubtOutput(definition, `the rows of batch ${batchId}`, hindsight.doubt);
  return undefined;
}

async function planRetry(parts: Finishing, attempts: readonly Intent[], leftovers: Leftovers): Promise<void> {
  const { definition, checkpoint, sink, sideOutput } = parts;
  const latest = attempts[attempts.length - 1];
  const retry = { batchId: latest.batchId, retries: (latest.retries ?? 0) + 1 };
  let saved: Outcome | undefined;
  for (const attempt of attempts.toReversed()) {
    const outcome = await checkpoint.readOutcome(attempt);
    if (typeof outcome !== "object") continue;
    saved = outcome;
    break;
  }
  // A sink with marks has just denied the batch, which settles it for the side output too, unless it had no rows.
  const mayBeSent = sink.marks === undefined || saved?.summary.sink.numOutputRows === 0;
  if (saved !== undefined && sideOutput !== undefined && mayBeSent) await checkUnsent(parts, sideOutput, saved);
  if (sink.marks !== undefined || sink.checkpointed !== undefined) leftovers.retry = retry;
  else {
    // The sink may have seen the batch, and would then skip it. What it did not see the first time stays set aside.
    const verdicts = { setAside: readdressed(saved?.sideRecords ?? [], definition.options), areFinal: false };
    const kept = sideOutput === undefined ? { ...verdicts, setAside: [] } : verdicts;
    leftovers.replays.push({ intent: { ...latest, ...retry, attempt: newAttempt() }, isTaken: false, verdicts: kept });
  }
}

async function checkUnsent({ definition }: Finishing, output: SideOutput, outcome: Outcome): Promise<void> {
  if (outcome.sideRecords.length === 0) return;
  const { doubt } = await output.marks.lookBack(outcome.sideLandmark);
  if (doubt !== undefined)
    doubtOutput(definition, `the dead letters or late records of batch ${outcome.summary.batchId}`, doubt);
}

async function sendSideRecords(parts: Finishing, { batchId, attempt, nowMs }: Intent, outcome: Outcome): Promise<void> {
  const { definition, queryId, signal } = parts;
  const records = readdressed(outcome.sideRecords, definition.options);
  if (records.length === 0) return;
  // The query may have lost its topics since, and these records are owed all the same.
  const output = parts.sideOutput ?? (await definition.openSideOutput({ queryId, topics: topicsOf(records) }));
  try {
    if (output.committedBatchId === batchId) return;
    await checkUnsent(parts, output, outcome);
    await output.write(records, { batchId, attempt, positions: [], nowMicros: 1000 * nowMs, signal });
  } finally {
    if (output !== parts.sideOutput) await output.close();
  }
}
