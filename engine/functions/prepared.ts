import type { Value } from "../../schemas/value.ts";
import { memoize } from "../../schemas/values/memoize.ts";
import type { Argument } from "./definition.ts";
import { claimToCompile } from "./text/pieces.ts";

const CACHED_PER_CALL = 64;

/** The value of an argument that is given and constant. */
export function constantOf(argument: Argument | undefined): Value | undefined {
  return argument?.constant?.();
}

/**
 * Compiles an argument such as a pattern or a zone. A constant is compiled at once, so that a mistake in it fails the
 * query before any row is read.
 */
export function prepared<T extends object | null>(
  argument: Argument | undefined,
  prepare: (text: string) => T,
): (text: string) => T {
  const compile = (text: string) => {
    claimToCompile(text);
    return prepare(text);
  };
  const text = constantOf(argument);
  if (typeof text !== "string") return memoize(CACHED_PER_CALL, compile);
  const ready = compile(text);
  return () => ready;
}
