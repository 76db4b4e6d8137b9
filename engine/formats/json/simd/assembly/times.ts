import { TIMESTAMP } from "../kinds";
import { offsetOfLocal } from "./host";
import { append, Node } from "./node";
import { fewDigits, GREATEST_SECOND, powerOfTen } from "./numbers";
import { byteAt, digitsEnd, REFUSED } from "./scan";

const NO_DATE = i32.MIN_VALUE;
/** So far below zero that no sum with it is a possible part of a date. */
const NOT_DIGITS = -100_000;

/** The bytes of the last date read, which started as 1970-01-01, and its day. Neighbouring events share their day. */
let lastMonth: u64 = 0x2d31302d30373931;
let lastDayOfMonth: u16 = 0x3130;
let lastDay = 0;

function twoDigits(at: usize): i32 {
  const tens = byteAt(at) - 0x30;
  const ones = byteAt(at + 1) - 0x30;
  return tens > 9 || ones > 9 ? NOT_DIGITS : tens * 10 + ones;
}

/** Days since 1970 on the first of a month, which may be 13. Years here start in March, so leap days come last. */
function firstDayOf(year: i32, month: i32): i32 {
  const years = year + 400 - i32(month <= 2);
  const months = month + (month <= 2 ? 9 : -3);
  return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 - 865_565;
}

function otherDayAt(at: usize): i32 {
  const year = twoDigits(at) * 100 + twoDigits(at + 2);
  const month = twoDigits(at + 5);
  const dayOfMonth = twoDigits(at + 8);
  if (byteAt(at + 4) !== 0x2d || byteAt(at + 7) !== 0x2d) return NO_DATE;
  if (year < 0 || month < 1 || month > 12 || dayOfMonth < 1) return NO_DATE;
  const day = firstDayOf(year, month) + dayOfMonth - 1;
  if (day >= firstDayOf(year, month + 1)) return NO_DATE;
  lastMonth = load<u64>(at);
  lastDayOfMonth = load<u16>(at, 8);
  lastDay = day;
  return day;
}

/** The day that `yyyy-MM-dd` names. */
function dayAt(at: usize): i32 {
  return load<u64>(at) === lastMonth && load<u16>(at, 8) === lastDayOfMonth ? lastDay : otherDayAt(at);
}

export function readDate(node: Node, at: usize): usize {
  if (byteAt(at) !== 0x22 || byteAt(at + 11) !== 0x22) return REFUSED;
  const day = dayAt(at + 1);
  if (day === NO_DATE) return REFUSED;
  append<i32>(node, day);
  return at + 12;
}

/** The second of the day that `HH:mm:ss` names, or -1. */
function secondAt(at: usize): i32 {
  // Subtracting `00:00:00` leaves digits' values, and zero for a colon.
  const digits = load<u64>(at) - 0x30303a30303a3030;
  // Each byte is at most its bound if neither it nor its sum with 127 less the bound has the top bit set.
  if (((digits | (digits + 0x767a7f767a7f767d)) & 0x8080808080808080) !== 0) return -1;
  const pairs = digits * 10 + (digits >> 8);
  const hour = i32(pairs & 0xff);
  return hour > 23 ? -1 : hour * 3600 + i32((pairs >> 24) & 0xff) * 60 + i32((pairs >> 48) & 0xff);
}

/** Reads `"yyyy-MM-dd[T ]HH:mm:ss[.S…][Z|±HH[:]mm]"`. A TIMESTAMP_NTZ may name no zone. */
export function readTimestamp(node: Node, at: usize): usize {
  if (byteAt(at) !== 0x22 || (byteAt(at + 11) !== 0x54 && byteAt(at + 11) !== 0x20)) return REFUSED;
  const day = dayAt(at + 1);
  const second = secondAt(at + 12);
  if (day === NO_DATE || second < 0) return REFUSED;
  let seconds = i64(day) * 86_400 + second;

  let p = at + 20;
  let micro = 0;
  if (byteAt(p) === 0x2e) {
    const digits = digitsEnd(++p) - p;
    if (digits === 0 || digits > 9) return REFUSED;
    const used = min<usize>(digits, 6);
    micro = i32(fewDigits(p, used)) * i32(powerOfTen(6 - i32(used)));
    p += digits;
  }
  if (node.kind === TIMESTAMP) {
    const c = byteAt(p);
    if (c === 0x5a) p++;
    else if (c === 0x22) seconds -= offsetOfLocal(f64(seconds));
    else {
      const hours = twoDigits(p + 1);
      p += byteAt(p + 3) === 0x3a ? 6 : 5;
      const minutes = twoDigits(p - 2);
      if ((c !== 0x2b && c !== 0x2d) || u32(hours) > 17 || u32(minutes) > 59) return REFUSED;
      seconds += (i32(c) - 0x2c) * (hours * 3600 + minutes * 60);
    }
  }
  if (byteAt(p) !== 0x22 || abs(seconds) > GREATEST_SECOND) return REFUSED;
  append<i64>(node, seconds * 1_000_000 + micro);
  return p + 1;
}
