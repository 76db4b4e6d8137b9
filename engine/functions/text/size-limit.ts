import { MillraceError } from "../../../platform/error.ts";
import { claimMemory } from "../../columns/memory-meter.ts";

/** In characters or bytes. It keeps one row from taking the process's memory. */
export const LONGEST_RESULT = 32 * 1024 * 1024;

/** Call it before making a value whose size the data decides. */
export function checkResultSize(name: string, size: number): void {
  if (size > LONGEST_RESULT)
    throw new MillraceError(
      "VALUE_TOO_LARGE",
      `\`${name}\` would make a value of length ${size}, and the limit is ${LONGEST_RESULT}. Filter out such rows first.`,
    );
  claimMemory(size);
}
