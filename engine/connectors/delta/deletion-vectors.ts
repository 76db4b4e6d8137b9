import { randomUUID } from "node:crypto";
import { crc32 } from "@node-rs/crc32";
import { MillraceError, messageOf } from "../../../platform/error.ts";
import { joinPath, pathNotFound } from "../../../platform/storage/paths.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { AddFile, DeletionVector } from "./actions.ts";
import { pathInTable } from "./file-paths.ts";
import { decodeRoaring, encodeRoaring } from "./roaring.ts";
import { decodeZ85, encodeZ85 } from "./z85.ts";

/** A deletion vector says which rows of a data file, counted from 0, are not in the table. */

/** A file of vectors starts with this byte. Each vector follows between its size and its checksum. */
const FILE_VERSION = 1;
const WORD_BYTES = 4;
const UUID_CHARACTERS = 20;

/** Where in the table's storage a vector is, unless it is in the log itself. */
export function deletionVectorPath(vector: DeletionVector, location: string): string | undefined {
  const { storageType, pathOrInlineDv: text } = vector;
  if (storageType === "i") return undefined;
  if (storageType === "p") return pathInTable(text, location);
  const hex = decodeZ85(text.slice(-UUID_CHARACTERS)).toString("hex");
  const uuid = hex.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
  return joinPath(text.slice(0, -UUID_CHARACTERS), `deletion_vector_${uuid}.bin`);
}

function unframed(frame: Buffer, sizeInBytes: number): Buffer {
  if (frame.length < sizeInBytes + 2 * WORD_BYTES) throw new Error("it is cut short");
  if (frame.readUInt32BE(0) !== sizeInBytes) throw new Error("its size is not the one in the log");
  const bytes = frame.subarray(WORD_BYTES, -WORD_BYTES);
  if (crc32(bytes) !== frame.readUInt32BE(WORD_BYTES + sizeInBytes)) throw new Error("its checksum is wrong");
  return bytes;
}

/** The numbers of a file's deleted rows, in ascending order. */
export async function readDeletedRows(storage: Storage, file: AddFile): Promise<Uint32Array> {
  const vector = file.deletionVector;
  if (!vector) return new Uint32Array(0);
  const decoding = <T>(place: string, step: () => T): T => {
    try {
      return step();
    } catch (cause) {
      if (cause instanceof MillraceError) throw cause;
      const problem = `The deletion vector of ${file.path} in ${place} is damaged (${messageOf(cause)}).`;
      throw new MillraceError("DELTA_DELETION_VECTOR_DAMAGED", `${problem} Restore it from a copy.`, { cause });
    }
  };
  const { pathOrInlineDv, sizeInBytes, cardinality } = vector;
  const log = `the log of ${storage.location}`;
  const path = decoding(log, () => deletionVectorPath(vector, storage.location));
  if (path === undefined) return decoding(log, () => decodeRoaring(decodeZ85(pathOrInlineDv), cardinality));
  const [place, start] = [joinPath(storage.location, path), vector.offset ?? 1];
  const frame = await storage.read(path, { start, end: start + sizeInBytes + 2 * WORD_BYTES });
  if (frame === undefined) throw pathNotFound(place);
  return decoding(place, () => decodeRoaring(unframed(frame, sizeInBytes), cardinality));
}

/** Writes one file with a vector for each set of row numbers, which may come in any order and more than once. */
export async function writeDeletionVectors(
  storage: Storage,
  sets: readonly Iterable<number>[],
): Promise<{ path: string; vectors: DeletionVector[] }> {
  const uuid = randomUUID();
  const pathOrInlineDv = encodeZ85(Buffer.from(uuid.replaceAll("-", ""), "hex"));
  const pieces = [Buffer.of(FILE_VERSION)];
  let end = 1;
  const vectors = sets.map((set): DeletionVector => {
    const sorted = Uint32Array.from(set).sort();
    const rows = sorted.filter((row, index) => row !== sorted[index - 1]);
    const bytes = encodeRoaring(rows);
    const frame = Buffer.alloc(bytes.length + 2 * WORD_BYTES);
    frame.writeUInt32BE(bytes.length);
    frame.set(bytes, WORD_BYTES);
    frame.writeUInt32BE(crc32(bytes), WORD_BYTES + bytes.length);
    pieces.push(frame);
    const offset = end;
    end += frame.length;
    return { storageType: "u", pathOrInlineDv, offset, sizeInBytes: bytes.length, cardinality: rows.length };
  });
  const path = `deletion_vector_${uuid}.bin`;
  await storage.write(path, Buffer.concat(pieces));
  return { path, vectors };
}
