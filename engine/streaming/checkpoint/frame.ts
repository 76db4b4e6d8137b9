import { crc32 } from "@node-rs/crc32";
import { MillraceError } from "../../../platform/error.ts";

/** The envelope of every checkpoint file. docs/checkpoints.md describes it. */

const MAGIC = Buffer.from("MLRC");
/** A file carries the first format that had all that it holds, so an older release refuses only what it would misread. */
export const FORMAT_VERSION = 2;
const VERSION_AT = 4;
const HEADER_LENGTH_AT = 8;
const FILE_LENGTH_AT = 12;
const CONTENT_CHECKSUM_AT = 20;
const PREFIX_CHECKSUM_AT = 24;
const PREFIX_BYTES = 28;

export interface Frame<Header> {
  readonly header: Header;
  readonly body: Buffer;
}

export function damaged(file: string, cause: string): MillraceError {
  return new MillraceError(
    "CHECKPOINT_DAMAGED",
    `The checkpoint file ${file} ${cause}. Restore the checkpoint from a backup, or start again with a new one.`,
  );
}

export function encodeFrame(header: unknown, body: readonly Uint8Array[] = [], format = 1): Buffer {
  const json = Buffer.from(JSON.stringify(header));
  const file = Buffer.concat([Buffer.alloc(PREFIX_BYTES), json, ...body]);
  MAGIC.copy(file);
  file.writeUInt32LE(format, VERSION_AT);
  file.writeUInt32LE(json.length, HEADER_LENGTH_AT);
  file.writeBigUInt64LE(BigInt(file.length), FILE_LENGTH_AT);
  file.writeUInt32LE(crc32(file.subarray(PREFIX_BYTES)), CONTENT_CHECKSUM_AT);
  file.writeUInt32LE(crc32(file.subarray(0, PREFIX_CHECKSUM_AT)), PREFIX_CHECKSUM_AT);
  return file;
}

/** Undefined if the file is cut short. The prefix has its own checksum, so a damaged length cannot pass for that. */
export function decodeFrame<Header>(bytes: Buffer, file: string): Frame<Header> | undefined {
  const start = bytes.subarray(0, MAGIC.length);
  if (!start.equals(MAGIC.subarray(0, start.length))) throw damaged(file, "does not start as Millrace's files do");
  if (bytes.length < PREFIX_BYTES) return undefined;
  if (bytes.readUInt32LE(PREFIX_CHECKSUM_AT) !== crc32(bytes.subarray(0, PREFIX_CHECKSUM_AT))) {
    throw damaged(file, "fails its checksum");
  }
  const version = bytes.readUInt32LE(VERSION_AT);
  if (version > FORMAT_VERSION) {
    throw new MillraceError(
      "CHECKPOINT_TOO_NEW",
      `The checkpoint file ${file} has format ${version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Millrace.`,
    );
  }
  if (bytes.length < bytes.readBigUInt64LE(FILE_LENGTH_AT)) return undefined;
  if (bytes.readUInt32LE(CONTENT_CHECKSUM_AT) !== crc32(bytes.subarray(PREFIX_BYTES))) {
    throw damaged(file, "fails its checksum");
  }
  const bodyAt = PREFIX_BYTES + bytes.readUInt32LE(HEADER_LENGTH_AT);
  return { header: JSON.parse(bytes.toString("utf8", PREFIX_BYTES, bodyAt)), body: bytes.subarray(bodyAt) };
}
