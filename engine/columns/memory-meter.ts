/**
 * Where the engine says that it is about to take memory. A thread that runs one query at a time can set a meter, which
 * then hears of it first. On any other thread a claim does nothing.
 *
 * A claim is an estimate and is never given back: the meter measures what the thread really holds.
 */

/** Returns only if there is room for `bytes` more. */
export type MemoryMeter = (bytes: number) => void;

/** Small claims add up to this before the meter hears of them. */
const BYTES_BETWEEN_READINGS = 2 ** 20;
const ELEMENTS_BETWEEN_CLAIMS = 2 ** 14;
const LARGE_BYTES = 2 ** 25;

let metering: { readonly meter: MemoryMeter; claimedBytes: number; readAtBytes: number } | undefined;

/** Only code that is generated afterwards claims for the functions that it calls. */
export function setMemoryMeter(meter: MemoryMeter): void {
  metering = { meter, claimedBytes: 0, readAtBytes: 0 };
}

export function isMetered(): boolean {
  return metering !== undefined;
}

/** Call it before taking `bytes`, wherever the data decides how many they are. */
export function claimMemory(bytes: number): void {
  if (metering === undefined || !(bytes > 0)) return;
  metering.claimedBytes += bytes;
  if (metering.claimedBytes - metering.readAtBytes < BYTES_BETWEEN_READINGS) return;
  metering.readAtBytes = metering.claimedBytes;
  metering.meter(bytes);
}

/**
 * Call it before adding to an array of `length` elements, or to a `Set` or `Map` of as many. V8 moves one that is full
 * into a larger one, of `bytesEach` for each element, and does not say when.
 */
export function claimToGrow(length: number, bytesEach: number): void {
  if (length % ELEMENTS_BETWEEN_CLAIMS === 0) claimMemory(length * bytesEach);
}

/** The sum of all claims on this thread. */
export function claimedBytes(): number {
  return metering?.claimedBytes ?? 0;
}

/**
 * The length to grow a buffer to. The old and the new exist together, so under a meter a large one grows by a
 * quarter, in whole values of up to four words.
 */
export function grownLength(length: number, bytesEach = 1): number {
  return metering !== undefined && length * bytesEach >= LARGE_BYTES ? length + 4 * (length >> 4) : 2 * length;
}
