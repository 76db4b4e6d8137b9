import { createRequire } from "node:module";
import { gunzipSync, gzipSync } from "node:zlib";
import { snappyLength, zstdBound } from "./decompressed-size.ts";
import { type Lz4Block, lz4Blocks } from "./lz4-frames.ts";

/** In the order of their numbers in a batch's attributes. */
export const COMPRESSIONS = ["none", "gzip", "snappy", "lz4", "zstd"] as const;
export type Compression = (typeof COMPRESSIONS)[number];

/** Brokers take 1 MB a batch by default, and real data seldom shrinks more than twentyfold. */
export const MAX_DECOMPRESSED_BYTES = 128 * 2 ** 20;

interface Codec {
  compress(bytes: Buffer): Buffer;
  /** The pieces are to be joined. */
  decompress(bytes: Buffer): Buffer[];
}

const require = createRequire(import.meta.url);

const TOO_LARGE = `it would take more than the limit of ${MAX_DECOMPRESSED_BYTES / 2 ** 20} MiB`;

/** The native decoders take no limit, so they are only given input whose size has been bounded. */
function checkSize(bytes: number): void {
  if (bytes > MAX_DECOMPRESSED_BYTES) throw new Error(TOO_LARGE);
}

const XERIAL_MAGIC = Buffer.from("\x82SNAPPY\0", "latin1");
const XERIAL_HEADER_BYTES = 16;

/** Java wraps snappy in xerial's framing, a header and then blocks with lengths. librdkafka sends one bare block. */
function snappyBlocks(bytes: Buffer): Buffer[] {
  if (!XERIAL_MAGIC.equals(bytes.subarray(0, XERIAL_MAGIC.length))) return [bytes];
  const blocks: Buffer[] = [];
  for (let at = XERIAL_HEADER_BYTES; at < bytes.length; ) {
    const end = at + 4 + bytes.readUInt32BE(at);
    blocks.push(bytes.subarray(at + 4, end));
    at = end;
  }
  return blocks;
}

const USUAL_LZ4_RATIO = 8;
let lz4Scratch = Buffer.alloc(0);

/**
 * The library reads a block at least twice as fast as a frame, for which it allocates the largest block allowed. It
 * wants to be told the room that a block needs. A frame's own checksums are not read, since the batch's covers them.
 */
function expandLz4(lz4: typeof import("lz4-napi"), { bytes, boundBytes }: Lz4Block): Buffer {
  if (lz4Scratch.length < 4 + bytes.length) lz4Scratch = Buffer.allocUnsafeSlow(4 + bytes.length);
  const sized = lz4Scratch.subarray(0, 4 + bytes.length);
  bytes.copy(sized, 4);
  try {
    sized.writeUInt32LE(Math.min(boundBytes, USUAL_LZ4_RATIO * bytes.length));
    return lz4.uncompressSync(sized);
  } catch {
    sized.writeUInt32LE(boundBytes);
    return lz4.uncompressSync(sized);
  }
}

const LOADERS: Record<Compression, () => Codec> = {
  none: () => ({ compress: (bytes) => bytes, decompress: (bytes) => [bytes] }),
  gzip: () => ({
    compress: (bytes) => gzipSync(bytes),
    decompress(bytes) {
      try {
        return [gunzipSync(bytes, { maxOutputLength: MAX_DECOMPRESSED_BYTES })];
      } catch (error) {
        throw (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE" ? new Error(TOO_LARGE) : error;
      }
    },
  }),
  snappy() {
    const snappy: typeof import("snappy") = require("snappy");
    return {
      compress: (bytes) => snappy.compressSync(bytes),
      decompress(bytes) {
        const blocks = snappyBlocks(bytes);
        checkSize(blocks.reduce((total, block) => total + snappyLength(block), 0));
        return blocks.map((block) => snappy.uncompressSync(block) as Buffer);
      },
    };
  },
  lz4() {
    const lz4: typeof import("lz4-napi") = require("lz4-napi");
    return {
      compress: (bytes) => lz4.compressFrameSync(bytes),
      decompress(bytes) {
        const blocks = lz4Blocks(bytes);
        checkSize(blocks.reduce((total, block) => total + block.boundBytes, 0));
        if (blocks.some((block) => block.isLinked)) return [lz4.decompressFrameSync(bytes)];
        return blocks.map((block) => (block.isCompressed ? expandLz4(lz4, block) : block.bytes));
      },
    };
  },
  zstd() {
    const zstd: typeof import("@toondepauw/node-zstd") = require("@toondepauw/node-zstd");
    const encoder = new zstd.Encoder(3);
    const decoder = new zstd.Decoder();
    return {
      compress: (bytes) => encoder.encodeSync(bytes),
      decompress(bytes) {
        checkSize(zstdBound(bytes));
        return [decoder.decodeSync(bytes)];
      },
    };
  },
};

const loaded: Partial<Record<Compression, Codec>> = {};

export function codecFor(compression: Compression): Codec {
  loaded[compression] ??= LOADERS[compression]();
  return loaded[compression];
}
