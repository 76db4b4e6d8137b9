import { appendOffset, lastOffset, Node } from "./node";
import { byteAt, escaped, hexAt, REFUSED, stopsIn } from "./scan";

/** The length of the well-formed UTF-8 sequence that starts with a byte above ASCII, or 0 if there is none. */
function sequenceLength(at: usize): usize {
  const lead = byteAt(at);
  const length: usize = lead < 0xc2 ? 0 : lead < 0xe0 ? 2 : lead < 0xf0 ? 3 : lead < 0xf5 ? 4 : 0;
  // The second byte's range rules out overlong forms, surrogates and points past U+10FFFF.
  const least: u32 = lead === 0xe0 ? 0xa0 : lead === 0xf0 ? 0x90 : 0x80;
  const greatest: u32 = lead === 0xed ? 0x9f : lead === 0xf4 ? 0x8f : 0xbf;
  if (byteAt(at + 1) < least || byteAt(at + 1) > greatest) return 0;
  for (let i: usize = 2; i < length; i++) if ((byteAt(at + i) & 0xc0) !== 0x80) return 0;
  return length;
}

/** The code point of one `\u` escape or of a pair. It is negative for bad digits and for half a pair. */
function escapedPoint(at: usize): i32 {
  const high = hexAt(at + 2);
  if (high < 0xd800 || high >= 0xe000) return high;
  const low = byteAt(at + 6) === 0x5c && byteAt(at + 7) === 0x75 ? hexAt(at + 8) : 0;
  if (high >= 0xdc00 || low < 0xdc00 || low >= 0xe000) return -1;
  return 0x10000 + ((high - 0xd800) << 10) + (low - 0xdc00);
}

function writePoint(point: i32, out: usize): usize {
  const trailing = point < 0x80 ? 0 : point < 0x800 ? 1 : point < 0x10000 ? 2 : 3;
  store<u8>(out, trailing === 0 ? point : (0xff80 >> trailing) | (point >> (6 * trailing)));
  for (let i = 1; i <= trailing; i++) store<u8>(out + i, 0x80 | ((point >> (6 * (trailing - i))) & 0x3f));
  return out + trailing + 1;
}

/** Goes on from `at` in a string that is long, escaped or not ASCII. */
function readRest(node: Node, at: usize, written: usize): usize {
  let p = at;
  let out = written;
  for (let c = byteAt(p); c !== 0x22; c = byteAt(p)) {
    if (c === 0x5c && byteAt(p + 1) === 0x75) {
      const point = escapedPoint(p);
      if (point < 0) return REFUSED;
      out = writePoint(point, out);
      p += point < 0x10000 ? 6 : 12;
    } else if (c === 0x5c) {
      const character = escaped(byteAt(p + 1));
      if (character === 0) return REFUSED;
      store<u8>(out++, character);
      p += 2;
    } else {
      const length = c >= 0x80 ? sequenceLength(p) : plainLength(v128.load(p));
      if (length === 0) return REFUSED;
      v128.store(out, v128.load(p));
      p += length;
      out += length;
    }
  }
  appendOffset(node, i32(out - node.text));
  return p + 1;
}

/** How many of 16 bytes are ASCII that stands for itself. */
function plainLength(bytes: v128): usize {
  return ctz(stopsIn(bytes) | i8x16.bitmask(bytes) | 0x10000);
}

/** Appends a string's text. No text is longer than its JSON, so a column as large as the input has room. */
export function readString(node: Node, at: usize): usize {
  if (byteAt(at) !== 0x22) return REFUSED;
  const bytes = v128.load(at, 1);
  const length = plainLength(bytes);
  const offset = lastOffset(node);
  v128.store(node.text + offset, bytes);
  if (byteAt(at + 1 + length) !== 0x22) return readRest(node, at + 1 + length, node.text + offset + length);
  appendOffset(node, offset + i32(length));
  return at + length + 2;
}
