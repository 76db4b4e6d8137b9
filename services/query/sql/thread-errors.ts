import { LimitError } from "../../../platform/error.ts";

const LONGEST_MESSAGE = 8192;

/** V8's words for a value that is larger than it can make. */
const TOO_LARGE = /^Invalid (string|(typed )?array) length|^Array buffer allocation failed|maximum size exceeded/;
/** A regular expression that has too much to backtrack to overflows a stack of its own. */
const PATTERN_OVERFLOW = /^RangeError: Maximum call stack size exceeded\n\s+at (RegExp|String)\./;

function cut(text = ""): string {
  return `${text.slice(0, LONGEST_MESSAGE / 2)}…${text.slice(-LONGEST_MESSAGE / 2)}`;
}

/** What a SQL thread tells of an error. It may quote a value of any length, which the main thread must not get whole. */
export function errorToReport(error: unknown): unknown {
  if (!(error instanceof Error)) return error;
  if (error instanceof RangeError && (TOO_LARGE.test(error.message) || PATTERN_OVERFLOW.test(String(error.stack)))) {
    return new LimitError(
      "MEMORY_LIMIT_EXCEEDED",
      "A value, or a pattern's search through one, needs more memory than JavaScript gives it. Make the value smaller.",
    );
  }
  if (error.message.length <= LONGEST_MESSAGE) return error;
  return Object.assign(error, { stack: cut(error.stack), message: cut(error.message) });
}
