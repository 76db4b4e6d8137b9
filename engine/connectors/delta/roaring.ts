/** Sets of row numbers in the portable format of 64-bit Roaring bitmaps, behind Delta's magic number. */

const PORTABLE_MAGIC = 1681511377;
/** An older layout with big-endian sizes, which the protocol's own example has. */
const NATIVE_MAGIC = 1681511376;
const COOKIE = { withoutRuns: 12346, withRuns: 12347 };
/** A container holds the numbers that share their upper 16 bits: as a list up to this many, and else as bits. */
const MOST_LISTED = 4096;
const BITSET_BYTES = 8192;
/** With runs, fewer containers than this have no table of offsets. */
const FEWEST_WITH_OFFSETS = 4;

/** Gives the numbers of the 32-bit bitmap at `start` to `add`. */
function readBitmap(bytes: Buffer, start: number, add: (row: number) => void): void {
  const hasRuns = bytes.readUInt16LE(start) === COOKIE.withRuns;
  if (!hasRuns && bytes.readUInt32LE(start) !== COOKIE.withoutRuns) throw new Error("it is no Roaring bitmap");
  const count = hasRuns ? bytes.readUInt16LE(start + 2) + 1 : bytes.readUInt32LE(start + 4);
  const header = start + (hasRuns ? 4 + Math.ceil(count / 8) : 8);
  let at = header + count * (hasRuns && count < FEWEST_WITH_OFFSETS ? 4 : 8);
  const next = () => {
    at += 2;
    return bytes.readUInt16LE(at - 2);
  };
  for (let index = 0; index < count; index++) {
    const base = bytes.readUInt16LE(header + 4 * index) * 2 ** 16;
    const size = bytes.readUInt16LE(header + 4 * index + 2) + 1;
    if (hasRuns && (bytes[start + 4 + (index >> 3)] >> (index & 7)) & 1) {
      for (let runs = next(); runs > 0; runs--) {
        const first = base + next();
        for (let row = first, last = first + next(); row <= last; row++) add(row);
      }
    } else if (size <= MOST_LISTED) {
      for (let left = size; left > 0; left--) add(base + next());
    } else {
      for (let bit = 0; bit < 8 * BITSET_BYTES; bit++) if ((bytes[at + (bit >> 3)] >> (bit & 7)) & 1) add(base + bit);
      at += BITSET_BYTES;
    }
  }
}

/** The numbers in ascending order. It throws unless there are exactly `count`, and all are below 2³². */
export function decodeRoaring(bytes: Buffer, count: number): Uint32Array {
  const isNative = bytes.readUInt32BE(0) === NATIVE_MAGIC;
  if (!isNative && bytes.readUInt32LE(0) !== PORTABLE_MAGIC) throw new Error("its format is unknown");
  const bitmaps = isNative ? bytes.readUInt32BE(4) : Number(bytes.readBigUInt64LE(4));
  if (bitmaps > 1 || (bitmaps === 1 && !isNative && bytes.readUInt32LE(12) !== 0)) {
    throw new Error("it has row numbers of more than 32 bits");
  }
  const rows = new Uint32Array(count);
  let found = 0;
  const add = (row: number) => {
    if (found > 0 && row <= rows[found - 1]) throw new Error("its rows are out of order");
    rows[found++] = row;
  };
  if (bitmaps === 1) readBitmap(bytes, isNative ? 12 : 16, add);
  if (found !== count) throw new Error(`it has ${found} rows, and the log says ${count}`);
  return rows;
}

function encodeContainer(rows: Uint32Array): Buffer {
  const isListed = rows.length <= MOST_LISTED;
  const bytes = Buffer.alloc(isListed ? 2 * rows.length : BITSET_BYTES);
  for (const [index, row] of rows.entries()) {
    if (isListed) bytes.writeUInt16LE(row & 0xffff, 2 * index);
    else bytes[(row & 0xffff) >> 3] |= 1 << (row & 7);
  }
  return bytes;
}

/** `rows` ascend, and none comes twice. */
export function encodeRoaring(rows: Uint32Array): Buffer {
  const groups: Uint32Array[] = [];
  for (let start = 0, end = 1; start < rows.length; end++) {
    if (end < rows.length && rows[end] >>> 16 === rows[start] >>> 16) continue;
    groups.push(rows.subarray(start, end));
    start = end;
  }
  const prefix = Buffer.alloc(16);
  prefix.writeUInt32LE(PORTABLE_MAGIC);
  if (groups.length === 0) return prefix.subarray(0, 12);
  prefix.writeUInt32LE(1, 4);
  const containers = groups.map(encodeContainer);
  const header = Buffer.alloc(8 + 8 * groups.length);
  header.writeUInt32LE(COOKIE.withoutRuns);
  header.writeUInt32LE(groups.length, 4);
  let offset = header.length;
  for (const [index, group] of groups.entries()) {
    header.writeUInt16LE(group[0] >>> 16, 8 + 4 * index);
    header.writeUInt16LE(group.length - 1, 10 + 4 * index);
    header.writeUInt32LE(offset, 8 + 4 * (groups.length + index));
    offset += containers[index].length;
  }
  return Buffer.concat([prefix, header, ...containers]);
}
