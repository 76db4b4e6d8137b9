import { claimMemory } from "./memory-meter.ts";

const CACHE_BITS = 13;
const LONGEST_CACHED = 24;
const LEAST_MEASURED = 2 ** 16;
/** A slot's length, and then its bytes. */
const SLOT_WORDS = 8;
const recent: string[] = new Array(2 ** CACHE_BITS).fill("");
const recentWords = new Int32Array(SLOT_WORDS << CACHE_BITS);

/** Up to four bytes from `at`, padded with zeros from `end` on. */
export function wordAt(data: Uint8Array, at: number, end: number): number {
  if (at + 4 <= end) return data[at] | (data[at + 1] << 8) | (data[at + 2] << 16) | (data[at + 3] << 24);
  return data[at] | (at + 1 < end ? data[at + 1] << 8 : 0) | (at + 2 < end ? data[at + 2] << 16 : 0);
}

/**
 * Bytes to a string, with U+FFFD for bad bytes. Codes, tags and keys repeat, and comparing with the last text of the
 * same hash is several times cheaper than Node's decoder, so short text goes through a small cache.
 */
export function decodeUtf8(data: Buffer, start: number, end: number): string {
  const length = end - start;
  if (length > LONGEST_CACHED) {
    claimMemory(length);
    return data.toString("utf8", start, end);
  }
  let hash = 0;
  for (let i = start; i < end; i += 4) hash = Math.imul((hash >>> 15) ^ hash ^ wordAt(data, i, end), 0x9e3779b1);
  const slot = hash >>> (32 - CACHE_BITS);
  let at = SLOT_WORDS * slot;
  let differences = recentWords[at] ^ length;
  recentWords[at++] = length;
  for (let i = start; i < end; i += 4) {
    const word = wordAt(data, i, end);
    differences |= recentWords[at] ^ word;
    recentWords[at++] = word;
  }
  if (differences !== 0) recent[slot] = data.toString("utf8", start, end);
  return recent[slot];
}

/** Enough bytes for `text`. Only long text is worth measuring. */
export function utf8Room(text: string): number {
  return text.length < LEAST_MEASURED ? 3 * text.length : Buffer.byteLength(text);
}

/** Writes `text` at `at` and returns the position after it. There must be `utf8Room` for it. */
export function encodeUtf8(text: string, data: Buffer, at: number): number {
  if (text.length > 32) return at + data.write(text, at);
  for (let i = 0; i < text.length; i++) {
    const unit = text.charCodeAt(i);
    if (unit >= 0x80) return at + data.write(text, at);
    data[at + i] = unit;
  }
  return at + text.length;
}

/** Copies a span and returns the position after it. Below a few dozen bytes a loop beats the native call. */
export function copyBytes(source: Uint8Array, start: number, end: number, target: Uint8Array, at: number): number {
  const length = end - start;
  if (length > 48) target.set(new Uint8Array(source.buffer, source.byteOffset + start, length), at);
  else for (let i = 0; i < length; i++) target[at + i] = source[start + i];
  return at + length;
}

/** A `Buffer` over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}
