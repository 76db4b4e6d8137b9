import { BYTE, FLOAT, INT, LONG, SHORT, TIMESTAMP } from "../kinds";
import { parseDouble } from "./host";
import { append, Node } from "./node";
import { byteAt, digitsEnd, isWhole, REFUSED, skipNumber, skipSign, wholeEnd } from "./scan";

/** These are all the powers of ten that are exact in a double. */
const POWERS_OF_TEN = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19, 1e20,
  1e21, 1e22,
]);
/** Every number of this many digits fits a long. */
const LONG_DIGITS = 18;

/** This is in the year 2255. Times further from 1970 are often a mistake, which the host may warn of. */
export const GREATEST_SECOND: i64 = 9_000_000_000;

export function powerOfTen(exponent: i32): f64 {
  return load<f64>(POWERS_OF_TEN + (exponent << 3));
}

/** Joins up to eight digits into pairs, then fours, then one number. */
export function fewDigits(start: usize, count: usize): u64 {
  const ones = (load<u64>(start) << u64(64 - 8 * count)) & 0x0f0f0f0f0f0f0f0f;
  const pairs = (ones * 10 + (ones >> 8)) & 0x00ff00ff00ff00ff;
  const fours = (pairs * 100 + (pairs >> 16)) & 0x0000ffff0000ffff;
  return (fours * 10_000 + (fours >> 32)) & 0xffffffff;
}

/** The value of 1 to 19 digits. */
function magnitude(start: usize, end: usize): u64 {
  if (end - start <= 8) return fewDigits(start, end - start);
  const first = ((end - start - 1) & 7) + 1;
  let value = fewDigits(start, first);
  for (let p = start + first; p < end; p += 8) value = value * 100_000_000 + fewDigits(p, 8);
  return value;
}

function withSign(at: usize, value: u64): i64 {
  return select<i64>(-value, value, byteAt(at) === 0x2d);
}

/**
 * Reads a whole number, or seconds since 1970 into a timestamp. A fraction or an exponent is left where it stands, and
 * the container refuses it there.
 */
export function readInteger(node: Node, at: usize): usize {
  const digits = skipSign(at);
  const end = wholeEnd(at);
  if (!isWhole(digits, end)) return REFUSED;
  const kind = node.kind;
  if (node.values === 0 && kind >= INT && end - digits <= 9) return end;
  if (end - digits > 19) return REFUSED;
  const size = magnitude(digits, end);
  const value = withSign(at, size);
  if (kind === INT && size <= u64(i32.MAX_VALUE)) append<i32>(node, i32(value));
  else if (kind === LONG && size <= u64(i64.MAX_VALUE)) append<i64>(node, value);
  else if (kind === SHORT && size <= u64(i16.MAX_VALUE)) append<i16>(node, i16(value));
  else if (kind === BYTE && size <= u64(i8.MAX_VALUE)) append<i8>(node, i8(value));
  else if (kind === TIMESTAMP && size <= u64(GREATEST_SECOND)) append<i64>(node, value * 1_000_000);
  else return REFUSED;
  return end;
}

/** The digits from `start` to `end` as one number, passing over the point at `point` unless that is the end. */
function unscaled(start: usize, point: usize, end: usize): u64 {
  const whole = magnitude(start, point);
  return point === end ? whole : whole * u64(powerOfTen(i32(end - point) - 1)) + magnitude(point + 1, end);
}

/** The digits after the point, or -1 if the number has an exponent. */
function scaleOf(point: usize, end: usize): i32 {
  if (point === end) return 0;
  return byteAt(point) === 0x2e && digitsEnd(point + 1) === end ? i32(end - point) - 1 : -1;
}

function doubleAt(at: usize, end: usize): f64 {
  const digits = skipSign(at);
  const point = digitsEnd(digits);
  const scale = scaleOf(point, end);
  if (scale < 0 || i32(point - digits) + scale > LONG_DIGITS) return parseDouble(at, end);
  const value = unscaled(digits, point, end);
  if (value >> 53 !== 0) return parseDouble(at, end);
  // The quotient of two exact doubles is correctly rounded. A whole zero has no sign.
  const size = f64(value) / powerOfTen(scale);
  return digits === at ? size : scale === 0 ? 0 - size : -size;
}

export function readFloating(node: Node, at: usize): usize {
  const end = skipNumber(at);
  if (end === REFUSED || node.values === 0) return end;
  const value = doubleAt(at, end);
  if (node.kind !== FLOAT) {
    append<f64>(node, value);
    return end;
  }
  // A double halfway between two floats may have been rounded there, and must not be rounded again.
  const nearest = f64(f32(value));
  const other = 2 * value - nearest;
  if (nearest !== value && f64(f32(other)) === other) return REFUSED;
  append<f32>(node, f32(value));
  return end;
}

/** Reads a decimal, bare or in quotes, that needs no rounding and whose unscaled value fits a long. */
export function readDecimal(node: Node, at: usize): usize {
  const quotes = usize(byteAt(at) === 0x22);
  const end = skipNumber(at + quotes);
  if (end === REFUSED || (quotes !== 0 && byteAt(end) !== 0x22)) return REFUSED;
  const digits = skipSign(at + quotes);
  const point = digitsEnd(digits);
  const scale = scaleOf(point, end);
  if (scale < 0 || scale > node.scale || i32(point - digits) + node.scale > LONG_DIGITS) return REFUSED;
  const size = unscaled(digits, point, end) * u64(powerOfTen(node.scale - scale));
  if (size >= u64(powerOfTen(min(node.precision, LONG_DIGITS)))) return REFUSED;
  const value = withSign(at + quotes, size);
  append<v128>(node, i64x2(value, value >> 63));
  return end + quotes;
}
