import { MillraceError } from "../../platform/error.ts";
import { fitsLong, type Integer, toInteger } from "../../schemas/value.ts";

/** Below this, the arithmetic of `lastWindowStart` is exact in doubles. */
const EXACT_MICROS = 2 ** 52;

/** The start of the latest window that begins at or before `time`. */
export function lastWindowStart(time: Integer, slideMicros: number, offsetMicros: number): Integer {
  if (typeof time === "number" && Math.abs(time) + slideMicros < EXACT_MICROS) {
    return Math.floor((time - offsetMicros) / slideMicros) * slideMicros + offsetMicros;
  }
  const slide = BigInt(slideMicros);
  const past = (BigInt(time) - BigInt(offsetMicros)) % slide;
  return toInteger(BigInt(time) - (past < 0n ? past + slide : past));
}

/** Gives `time` back if every window that holds it has bounds that a timestamp can hold. */
export function windowable(time: Integer, durationMicros: number): Integer {
  if (typeof time === "number") return time;
  if (fitsLong(time - BigInt(durationMicros)) && fitsLong(time + BigInt(durationMicros))) return time;
  throw new MillraceError("ARITHMETIC_OVERFLOW", `The time ${time} µs is too near the end of its range for a window.`);
}
