/** An integer times a power of two. Every finite double is one, and sums and products of them are exact. */
export interface Dyadic {
  readonly digits: bigint;
  readonly exponent: number;
}

export const ZERO: Dyadic = { digits: 0n, exponent: 0 };

const bits = new DataView(new ArrayBuffer(8));

export function dyadicOf(value: number): Dyadic {
  if (Number.isSafeInteger(value)) return { digits: BigInt(value), exponent: 0 };
  bits.setFloat64(0, value);
  const biased = (bits.getUint32(0) >>> 20) & 0x7ff;
  const magnitude = (bits.getBigUint64(0) & (2n ** 52n - 1n)) | (biased === 0 ? 0n : 2n ** 52n);
  return { digits: value < 0 ? -magnitude : magnitude, exponent: Math.max(biased, 1) - 1075 };
}

export function plus(a: Dyadic, b: Dyadic): Dyadic {
  if (a.exponent > b.exponent) return plus(b, a);
  const digits = a.digits + (b.digits << BigInt(b.exponent - a.exponent));
  return digits === 0n ? ZERO : { digits, exponent: a.exponent };
}

export function times(a: Dyadic, b: Dyadic): Dyadic {
  return { digits: a.digits * b.digits, exponent: a.exponent + b.exponent };
}

/** Rounds once, however the value is written. */
export function toDouble({ digits, exponent }: Dyadic): number {
  if (digits < 0n) return -toDouble({ digits: -digits, exponent });
  if (digits === 0n) return 0;
  const dropped = Math.max(0, 4 * digits.toString(16).length - 64);
  const kept = digits >> BigInt(dropped);
  // The lowest bit stands for all that are dropped, so that a tie is told from what is just above one.
  const rounded = Number(kept << BigInt(dropped) === digits ? kept : kept | 1n);
  const half = (exponent + dropped) >> 1;
  return rounded * 2 ** half * 2 ** (exponent + dropped - half);
}

/** Checkpoints hold this text. */
export function dyadicText({ digits, exponent }: Dyadic): string {
  return `${digits}p${exponent}`;
}

export function parseDyadic(text: string): Dyadic {
  const [digits, exponent] = text.split("p");
  return { digits: BigInt(digits), exponent: Number(exponent) };
}
