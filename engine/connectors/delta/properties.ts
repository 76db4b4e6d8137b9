import { MillraceError } from "../../../platform/error.ts";
import { parseDurationMicros } from "../../../schemas/values/interval.ts";
import type { TableState } from "./state.ts";

/** A table's properties, read as Spark reads them. A value that Spark would refuse is never taken for the default. */

/** The tables that we make have this, which lets us remove their files. */
export const VACUUM_PROPERTY = "millrace.vacuum";

export function invalidProperty(state: TableState, name: string, expected: string): MillraceError {
  return new MillraceError(
    "DELTA_INVALID_TABLE_PROPERTY",
    `The Delta table's property ${name} is '${state.property(name)}'. Set it to ${expected}.`,
  );
}

export function flagProperty(state: TableState, name: string, standard = false): boolean {
  const text = state.property(name)?.toLowerCase() ?? String(standard);
  if (text !== "true" && text !== "false") throw invalidProperty(state, name, "true or false");
  return text === "true";
}

export function countProperty(state: TableState, name: string, standard: number): number {
  const text = state.property(name) ?? String(standard);
  if (!/^\+?0*[1-9]\d*$/.test(text)) throw invalidProperty(state, name, "a whole number above 0");
  return Number(text);
}

export function durationPropertyMs(state: TableState, name: string, standard: string): number {
  try {
    const micros = parseDurationMicros(state.property(name) ?? standard);
    if (micros >= 0) return micros / 1000;
  } catch {
    // The error below names the property.
  }
  throw invalidProperty(state, name, `a duration in units up to weeks, such as 'interval ${standard}'`);
}

/** How long a removed file stays for the versions that name it. */
export function retentionMsOf(state: TableState): number {
  return durationPropertyMs(state, "delta.deletedFileRetentionDuration", "7 days");
}
