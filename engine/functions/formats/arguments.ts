import { MillraceError } from "../../../platform/error.ts";
import { BINARY, mapType, STRING } from "../../../schemas/data-type.ts";
import type { MapValue, Value } from "../../../schemas/value.ts";
import { constant, optional, type ParamSpec } from "../define.ts";
import type { Call } from "../definition.ts";
import { claimPieces } from "../text/pieces.ts";

/** A record as text or as bytes. Neither is copied. */
export const RECORD: ParamSpec = [STRING, BINARY];
export const OPTIONS: ParamSpec = optional(constant("map"));

/** The value of a constant argument that must not be null. `what` names it in the error. */
export function requiredArgument(call: Call, index: number, what: string): NonNullable<Value> {
  const value = call.args[index]?.constant?.() ?? null;
  if (typeof value === "string") claimPieces(value.length);
  if (value !== null) return value;
  throw new MillraceError("DATATYPE_MISMATCH.UNEXPECTED_NULL", `The ${what} of ${call.name} must not be null.`);
}

/** The options that a call gives as `map('name', 'value', …)`, if it gives any. */
export function optionsArgument(call: Call, index: number): Record<string, string> {
  const argument = call.args[index];
  const given = (argument?.constant?.() ?? null) as MapValue | null;
  if (given === null || given.keys.length === 0) return {};
  if (![...given.keys, ...given.values].every((each) => typeof each === "string")) {
    throw new MillraceError(
      "INVALID_OPTIONS.NON_STRING_TYPE",
      `The options of ${call.name} must be a ${mapType(STRING, STRING)} without nulls, not ${argument.type}.`,
    );
  }
  return Object.fromEntries(given.keys.map((key, i) => [key, given.values[i]]));
}
