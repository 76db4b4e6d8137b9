import { randomInt } from "node:crypto";
import { MillraceError, OutageError } from "../../../platform/error.ts";
import type { QueryDefinition } from "../start/definition.ts";

/** What an output commits together with its rows, and so the only proof that it holds them. */
export interface Mark {
  /** A batch's id, or the next offset of one partition. */
  readonly at: number;
  /** Tells apart the tries at the same rows, which user code may have answered differently. Format 1 has only 0. */
  readonly attempt: number;
  /** The leader epoch of that partition. */
  readonly epoch?: number;
}

/** Where an output's record of marks stood at some moment. Only the output reads it, and checkpoints store it as JSON. */
export type Landmark = Readonly<Record<string, string | number | undefined>>;

/** The last mark that an output got, which may be none; or why it cannot say. */
export type Hindsight = { readonly mark: Mark | undefined; readonly doubt?: never } | { readonly doubt: string };

/**
 * Marks expire, and people delete them, so a missing one does not prove that nothing was written. A query notes a
 * landmark before it writes, and an output can later vouch for everything after that, or say that it cannot.
 */
export interface MarkKeeper {
  landmark(): Promise<Landmark>;
  /** Present if others can destroy what the output has committed. Throws if that has befallen the writes before `at`. */
  audit?(at: Landmark): Promise<void>;
}

export function newAttempt(): number {
  return randomInt(1, 2 ** 47);
}

/** Stops the query, unless its owner has chosen to go on. `goingOn` finishes "To …". */
function stopOrWarn({ options, logger }: QueryDefinition, code: string, problem: string, goingOn: string): void {
  const remedy = "set the writer option `failOnUnknownOutput` to false until the query has committed a batch.";
  if (options.failOnUnknownOutput) throw new MillraceError(code, `${problem} To ${goingOn}, ${remedy}`);
  logger.warn({ code }, `${problem} Going on, since failOnUnknownOutput is false.`);
}

/** `what` names the rows in question. */
export function doubtOutput(definition: QueryDefinition, what: string, doubt: string): void {
  const problem = `It cannot be told whether ${what} were written: ${doubt}`;
  stopOrWarn(definition, "OUTPUT_UNKNOWN", problem, "write them again, perhaps for the second time");
}

/** Resolves to false if the audit fails and the query goes on all the same. */
export async function auditOutput(
  definition: QueryDefinition,
  output: MarkKeeper | undefined,
  at: Landmark | undefined,
): Promise<boolean> {
  try {
    if (at !== undefined) await output?.audit?.(at);
    return true;
  } catch (error) {
    if (!(error instanceof MillraceError) || error instanceof OutageError) throw error;
    stopOrWarn(definition, error.code, error.message, "go on without those rows");
    return false;
  }
}
