import { claimMemory } from "../../../engine/columns/memory-meter.ts";
import { claimPieces } from "../../../engine/functions/text/pieces.ts";

/** A shorter input cannot come to more than a few megabytes. */
const LONG_INPUT = 2 ** 16;
/** `{},` becomes an object and its place in an array. */
const PARSED_BYTES_PER_CHARACTER = 24;
/** Its place in the array, and in the copy that is usually made of that. */
const LISTED_BYTES_PER_ELEMENT = 24;

function countMatches(text: string, pattern: unknown): number {
  let count = 0;
  if (pattern === "") return text.length;
  if (typeof pattern === "string") {
    for (let at = text.indexOf(pattern); at >= 0; at = text.indexOf(pattern, at + pattern.length)) count++;
  } else if (pattern instanceof RegExp) {
    const search = new RegExp(pattern, pattern.global ? pattern.flags : `${pattern.flags}g`);
    for (let from = 0; search.test(text); from = search.lastIndex) {
      count++;
      if (search.lastIndex === from) search.lastIndex += (text.codePointAt(from) ?? 0) > 0xffff ? 2 : 1;
    }
  }
  return count;
}

type TextMethod = (this: string, pattern: unknown, other: unknown) => unknown;

/** `piecesEach` is how many strings the method holds for each match. */
function meterMethod(name: "split" | "replace" | "replaceAll" | "match", piecesEach: number): void {
  const builtin = String.prototype[name] as TextMethod;
  const alwaysFindsAll = name === "split" || name === "replaceAll";
  const metered: TextMethod = function (pattern, other) {
    if (this.length >= LONG_INPUT && (alwaysFindsAll || (pattern instanceof RegExp && pattern.global))) {
      claimPieces(piecesEach * countMatches(this, pattern));
    }
    return builtin.call(this, pattern, other);
  };
  Object.defineProperty(String.prototype, name, { value: metered });
}

/**
 * Some of JavaScript's own functions take many times the size of their input, and cannot be stopped once they have
 * begun. This makes them claim first, for every caller on this thread: the engine, a library or a UDF.
 */
export function meterBuiltins(): void {
  meterMethod("split", 1);
  meterMethod("match", 1);
  meterMethod("replace", 3);
  meterMethod("replaceAll", 3);
  const from = Array.from as (this: unknown, items: ArrayLike<unknown>, ...rest: unknown[]) => unknown[];
  Array.from = function (this: unknown, items: ArrayLike<unknown>, ...rest: unknown[]) {
    if (items?.length >= LONG_INPUT) claimMemory(LISTED_BYTES_PER_ELEMENT * items.length);
    return from.call(this, items, ...rest);
  } as typeof Array.from;
  const { parse, stringify } = JSON;
  JSON.stringify = (value, replacer, space) => {
    // An escape is up to six characters, and the result is made in parts and then copied whole.
    if (typeof value === "string" && value.length >= LONG_INPUT) {
      claimMemory(2 * (value.length + 5 * countMatches(value, /[^ !#-[\]-\uffff]/)));
    }
    return stringify(value, replacer as never, space);
  };
  JSON.parse = (text, reviver) => {
    if (typeof text === "string") claimMemory(PARSED_BYTES_PER_CHARACTER * text.length);
    return parse(text, reviver);
  };
}
