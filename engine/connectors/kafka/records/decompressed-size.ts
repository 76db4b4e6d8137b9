/** What compressed bytes can grow to, read from their framing alone. Framing that is cut short throws. */

export function snappyLength(block: Buffer): number {
  let length = 0;
  for (let at = 0; at < 5; at++) {
    const byte = block.readUInt8(at);
    length += (byte & 0x7f) * 2 ** (7 * at);
    if (byte < 0x80) break;
  }
  return length;
}

const ZSTD_MAGIC = 0xfd2fb528;
const ZSTD_BLOCK_LIMIT = 128 * 1024;
const ZSTD_RUN_BLOCK = 1;
const ZSTD_COMPRESSED_BLOCK = 2;

/** Java's frames do not state their size, so this counts blocks. */
export function zstdBound(bytes: Buffer): number {
  let bound = 0;
  for (let at = 0; at < bytes.length; ) {
    if (bytes.readUInt32LE(at) !== ZSTD_MAGIC) throw new Error("it is not a zstd frame");
    const descriptor = bytes.readUInt8(at + 4);
    const windowBytes = descriptor & 0x20 ? 0 : 1;
    const dictionaryBytes = [0, 1, 2, 4][descriptor & 3];
    const sizeBytes = [1 - windowBytes, 2, 4, 8][descriptor >> 6];
    at += 5 + windowBytes + dictionaryBytes + sizeBytes;
    for (let isLast = false; !isLast; ) {
      const header = bytes.readUIntLE(at, 3);
      const type = (header >> 1) & 3;
      const size = header >> 3;
      isLast = (header & 1) === 1;
      bound += type === ZSTD_COMPRESSED_BLOCK ? ZSTD_BLOCK_LIMIT : size;
      at += 3 + (type === ZSTD_RUN_BLOCK ? 1 : size);
    }
    if (descriptor & 0x04) at += 4;
  }
  return bound;
}
