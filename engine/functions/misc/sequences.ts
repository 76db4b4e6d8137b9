import { type Cipher, createCipheriv, randomBytes } from "node:crypto";
import type { Integer } from "../../../schemas/value.ts";
import type { Sequence } from "../definition.ts";
import { MURMUR3 } from "../hash/murmur3.ts";

/** Spark's xorshift generator, so that a seed gives the numbers of Spark's first partition. */
export class XorShift implements Sequence {
  #high: number;
  #low: number;
  #spareGaussian: number | undefined;

  constructor(seed: Integer) {
    const bytes = Buffer.alloc(8);
    bytes.writeBigInt64BE(BigInt(seed));
    this.#low = MURMUR3.bytes(bytes, 0x3c074a61);
    this.#high = MURMUR3.bytes(bytes, this.#low);
  }

  seed(): string {
    return JSON.stringify([this.#high, this.#low, this.#spareGaussian]);
  }

  reseed(seed: string): void {
    const [high, low, spareGaussian] = JSON.parse(seed);
    [this.#high, this.#low, this.#spareGaussian] = [high, low, spareGaussian ?? undefined];
  }

  nextInt(): number {
    this.#xorShiftedLeft(21);
    this.#low ^= this.#high >>> 3;
    this.#xorShiftedLeft(4);
    return this.#low;
  }

  nextDouble(): number {
    return ((this.nextInt() & 0x3ffffff) * 2 ** 27 + (this.nextInt() & 0x7ffffff)) / 2 ** 53;
  }

  /** The polar method, which makes two at a time. */
  nextGaussian(): number {
    const spare = this.#spareGaussian;
    this.#spareGaussian = undefined;
    if (spare !== undefined) return spare;
    for (;;) {
      const [x, y] = [2 * this.nextDouble() - 1, 2 * this.nextDouble() - 1];
      const square = x * x + y * y;
      if (square >= 1 || square === 0) continue;
      const factor = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareGaussian = y * factor;
      return x * factor;
    }
  }

  #xorShiftedLeft(bits: number): void {
    this.#high ^= (this.#high << bits) | (this.#low >>> (32 - bits));
    this.#low ^= this.#low << bits;
  }
}

const UUID_BYTES = 16;
const UUIDS_AT_A_TIME = 128;

/** UUIDs of version 4, from a cipher's key stream, so that they can be repeated and are still not to be guessed. */
export class Uuids implements Sequence {
  #key = randomBytes(16);
  #cipher: Cipher | undefined;
  #hex = "";
  #at = 0;

  seed(): string {
    const seed = randomBytes(16).toString("base64");
    this.reseed(seed);
    return seed;
  }

  reseed(seed: string): void {
    [this.#key, this.#cipher, this.#hex, this.#at] = [Buffer.from(seed, "base64"), undefined, "", 0];
  }

  next(): string {
    if (this.#at === this.#hex.length) this.#refill();
    const [hex, at] = [this.#hex, this.#at];
    this.#at += 2 * UUID_BYTES;
    return `${hex.slice(at, at + 8)}-${hex.slice(at + 8, at + 12)}-${hex.slice(at + 12, at + 16)}-${hex.slice(at + 16, at + 20)}-${hex.slice(at + 20, at + 32)}`;
  }

  #refill(): void {
    this.#cipher ??= createCipheriv("aes-128-ctr", this.#key, Buffer.alloc(16));
    const bytes = this.#cipher.update(Buffer.alloc(UUID_BYTES * UUIDS_AT_A_TIME));
    for (let start = 0; start < bytes.length; start += UUID_BYTES) {
      bytes[start + 6] = (bytes[start + 6] & 0x0f) | 0x40;
      bytes[start + 8] = (bytes[start + 8] & 0x3f) | 0x80;
    }
    [this.#hex, this.#at] = [bytes.toString("hex"), 0];
  }
}

export class Counter implements Sequence {
  #next = 0;

  seed(): string {
    return String(this.#next);
  }

  reseed(seed: string): void {
    this.#next = Number(seed);
  }

  next(): number {
    return this.#next++;
  }
}
