/**
 * Every scanner and reader gives the position after what it took, or `REFUSED`. A zero byte follows the record. It ends
 * any run of spaces, digits or text and matches nothing, so no position is compared with the record's end. The byte at
 * `REFUSED` is zero too, so a scanner that is given a refusal passes it on.
 */
export const REFUSED: usize = 0;

const TRUE = 0x65757274;
const ALSE = 0x65736c61;
const NULL = 0x6c6c756e;
const LONGEST_NUMBER: usize = 100;

export function byteAt(at: usize): u32 {
  return load<u8>(at);
}

function isSpace(c: u32): bool {
  return c <= 0x20 && (c === 0x20 || c === 0x0a || c === 0x0d || c === 0x09);
}

export function skipSpace(at: usize): usize {
  // V8 checks for interrupts at the top of every loop, so the usual cases here and below stay out of loops.
  if (byteAt(at) > 0x20) return at;
  let p = at;
  while (isSpace(byteAt(p))) p++;
  return p;
}

/** A bit for each of 16 bytes that is a quote, a backslash or a control character. */
export function stopsIn(bytes: v128): i32 {
  // Flipping one bit puts the quote just above the control characters.
  const flipped = v128.xor(bytes, i8x16.splat(0x02));
  const isLow = i8x16.eq(i8x16.min_u(flipped, i8x16.splat(0x20)), flipped);
  return i8x16.bitmask(v128.or(isLow, i8x16.eq(bytes, i8x16.splat(0x5c))));
}

export function plainTextEnd(at: usize): usize {
  let p = at;
  let stops = stopsIn(v128.load(p));
  if (stops !== 0) return p + ctz(stops);
  do {
    p += 16;
    stops = stopsIn(v128.load(p));
  } while (stops === 0);
  return p + ctz(stops);
}

/** The number that four hex digits spell, or a negative one. */
export function hexAt(at: usize): i32 {
  let value = 0;
  for (let p = at; p < at + 4; p++) {
    const digit = byteAt(p) - 0x30;
    const letter = (byteAt(p) | 0x20) - 0x61;
    if (digit > 9 && letter > 5) return -1;
    value = (value << 4) | (digit <= 9 ? digit : letter + 10);
  }
  return value;
}

/** The character that a letter stands for after a backslash, or 0. */
export function escaped(letter: u32): u32 {
  if (letter === 0x22 || letter === 0x5c || letter === 0x2f) return letter;
  if (letter === 0x6e) return 0x0a;
  if (letter === 0x74) return 0x09;
  if (letter === 0x72) return 0x0d;
  if (letter === 0x62) return 0x08;
  return letter === 0x66 ? 0x0c : 0;
}

function skipEscapedText(at: usize): usize {
  let p = at;
  while (byteAt(p) === 0x5c) {
    if (escaped(byteAt(p + 1)) !== 0) p += 2;
    else if (byteAt(p + 1) === 0x75 && hexAt(p + 2) >= 0) p += 6;
    else return REFUSED;
    p = plainTextEnd(p);
  }
  return byteAt(p) === 0x22 ? p + 1 : REFUSED;
}

/** There must be a quote at `at`. */
export function skipString(at: usize): usize {
  const p = plainTextEnd(at + 1);
  return byteAt(p) === 0x22 ? p + 1 : skipEscapedText(p);
}

/** A bit for each of 16 bytes that is a digit. Counting so takes no branch, and varying lengths cost no misprediction. */
function digitsIn(at: usize): i32 {
  return i8x16.bitmask(i8x16.gt_s(i8x16.add(v128.load(at), i8x16.splat(0x46)), i8x16.splat(0x75)));
}

function runEnd(at: usize, members: i32): usize {
  let p = at + ctz(~members);
  if (members === 0xffff) while (byteAt(p) - 0x30 <= 9) p++;
  return p;
}

export function digitsEnd(at: usize): usize {
  return runEnd(at, digitsIn(at));
}

/** The end of a number's sign and whole part. */
export function wholeEnd(at: usize): usize {
  return runEnd(at, digitsIn(at) | i32(byteAt(at) === 0x2d));
}

/** Whether these are one digit, or several with no leading zero. */
export function isWhole(digits: usize, end: usize): bool {
  return end - digits - 1 < select<usize>(1, LONGEST_NUMBER, byteAt(digits) === 0x30);
}

export function skipSign(at: usize): usize {
  return at + usize(byteAt(at) === 0x2d);
}

export function skipNumber(at: usize): usize {
  let p = wholeEnd(at);
  if (!isWhole(skipSign(at), p)) return REFUSED;
  if (byteAt(p) === 0x2e) {
    const fraction = p + 1;
    p = digitsEnd(fraction);
    if (p === fraction) return REFUSED;
  }
  if ((byteAt(p) | 0x20) === 0x65) {
    const exponent = byteAt(p + 1) === 0x2b ? p + 2 : skipSign(p + 1);
    p = digitsEnd(exponent);
    if (p === exponent) return REFUSED;
  }
  if (p - at > LONGEST_NUMBER) return REFUSED;
  return p;
}

export function skipBoolean(at: usize): usize {
  if (load<i32>(at) === TRUE) return at + 4;
  return byteAt(at) === 0x66 && load<i32>(at + 1) === ALSE ? at + 5 : REFUSED;
}

export function isNull(at: usize): bool {
  return load<i32>(at) === NULL;
}

/** Passes a colon and the spaces around it. */
export function skipColon(at: usize): usize {
  let p = at;
  if (byteAt(p) !== 0x3a) {
    p = skipSpace(p);
    if (byteAt(p) !== 0x3a) return REFUSED;
  }
  return skipSpace(p + 1);
}

/** Validates and passes any value. */
export function skipValue(at: usize): usize {
  let p = at;
  // A bit for each open container, set for an object, under a leading one.
  let open: u64 = 1;
  let expectsKey = false;
  do {
    p = skipSpace(p);
    if (expectsKey) {
      p = byteAt(p) === 0x22 ? skipString(p) : REFUSED;
      p = skipColon(p);
    }
    const c = byteAt(p);
    if (c === 0x22) p = skipString(p);
    else if (c <= 0x39) p = skipNumber(p);
    else if ((c | 0x20) === 0x7b) {
      if (i64(open) < 0) return REFUSED;
      expectsKey = c === 0x7b;
      open = (open << 1) | u64(expectsKey);
      p = skipSpace(p + 1);
      if (byteAt(p) !== c + 2) continue;
    } else p = isNull(p) ? p + 4 : skipBoolean(p);
    if (p === REFUSED) return REFUSED;
    while (open !== 1) {
      const next = byteAt(p++);
      expectsKey = bool(open & 1);
      if (next === 0x2c) break;
      if (next === (expectsKey ? 0x7d : 0x5d)) open >>= 1;
      else if (!isSpace(next)) return REFUSED;
    }
  } while (open !== 1);
  return p;
}
