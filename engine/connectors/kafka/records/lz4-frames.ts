export interface Lz4Block {
  readonly bytes: Buffer;
  readonly isCompressed: boolean;
  /** It may refer to the blocks before it. Kafka's own clients never write such a block. */
  readonly isLinked: boolean;
  /** The most that it can grow to. */
  readonly boundBytes: number;
}

const MAGIC = 0x184d2204;
const GREATEST_RATIO = 255;

/** The blocks of a run of LZ4 frames. Framing that is cut short throws. */
export function lz4Blocks(bytes: Buffer): Lz4Block[] {
  const blocks: Lz4Block[] = [];
  for (let at = 0; at < bytes.length; ) {
    if (bytes.readUInt32LE(at) !== MAGIC) throw new Error("it is not an LZ4 frame");
    const flags = bytes.readUInt8(at + 4);
    const blockLimit = 2 ** (8 + 2 * ((bytes.readUInt8(at + 5) >> 4) & 7));
    const [hasDictionary, hasChecksum, hasSize, hasBlockChecksums] = [0x01, 0x04, 0x08, 0x10].map((bit) => flags & bit);
    at += 7 + (hasSize ? 8 : 0) + (hasDictionary ? 4 : 0);
    for (let header = bytes.readInt32LE(at); header !== 0; header = bytes.readInt32LE(at)) {
      const size = header & 0x7fffffff;
      blocks.push({
        bytes: bytes.subarray(at + 4, at + 4 + size),
        isCompressed: header > 0,
        isLinked: (flags & 0x20) === 0,
        boundBytes: header < 0 ? size : Math.min(blockLimit, size * GREATEST_RATIO),
      });
      at += 4 + size + (hasBlockChecksums ? 4 : 0);
    }
    at += hasChecksum ? 8 : 4;
  }
  return blocks;
}
