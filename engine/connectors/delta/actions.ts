import { z } from "zod";
import { MillraceError, messageOf } from "../../../platform/error.ts";

/** The actions of Delta Lake's transaction log that we use. Others are ignored, but these keep all their fields. */

const textMap = z.record(z.string(), z.string().nullable());
// A record would lose a column called __proto__.
const partitionValues = z.custom<Readonly<Record<string, string | null>>>((value) => textMap.safeParse(value).success);

const deletionVector = z.looseObject({
  /** `i` is inline, `u` a file in the table named by a UUID, and `p` a file named by its absolute path. */
  storageType: z.enum(["i", "u", "p"]),
  pathOrInlineDv: z.string(),
  offset: z.int().nonnegative().nullish(),
  sizeInBytes: z.int().nonnegative(),
  cardinality: z.int().nonnegative(),
});

const fileFields = {
  /** Escaped as a URI is, and relative to the table unless it is absolute. */
  path: z.string(),
  dataChange: z.boolean(),
  deletionVector: deletionVector.nullish(),
  baseRowId: z.int().nullish(),
  defaultRowCommitVersion: z.int().nullish(),
};

const action = z.object({
  protocol: z
    .looseObject({
      minReaderVersion: z.int(),
      minWriterVersion: z.int(),
      readerFeatures: z.array(z.string()).nullish(),
      writerFeatures: z.array(z.string()).nullish(),
    })
    .nullish(),
  metaData: z
    .looseObject({
      id: z.string(),
      name: z.string().nullish(),
      description: z.string().nullish(),
      format: z.looseObject({ provider: z.string(), options: textMap.nullish() }),
      /** Spark can make a table before it has columns. */
      schemaString: z.string().nullish(),
      partitionColumns: z.array(z.string()),
      configuration: textMap.nullish(),
      createdTime: z.number().nullish(),
    })
    .nullish(),
  add: z
    .looseObject({
      ...fileFields,
      partitionValues,
      size: z.int(),
      modificationTime: z.number(),
      stats: z.string().nullish(),
      tags: textMap.nullish(),
    })
    .nullish(),
  remove: z.looseObject({ ...fileFields, deletionTimestamp: z.number().nullish() }).nullish(),
  txn: z.looseObject({ appId: z.string(), version: z.number(), lastUpdated: z.number().nullish() }).nullish(),
  domainMetadata: z.looseObject({ domain: z.string(), configuration: z.string(), removed: z.boolean() }).nullish(),
  sidecar: z.object({ path: z.string() }).nullish(),
  // A writer may put any JSON here.
  commitInfo: z.object({ inCommitTimestamp: z.number().optional() }).optional().catch(undefined).optional(),
});

export type Action = z.output<typeof action>;
export type Protocol = NonNullable<Action["protocol"]>;
export type Metadata = NonNullable<Action["metaData"]>;
export type AddFile = NonNullable<Action["add"]>;
export type RemoveFile = NonNullable<Action["remove"]>;
export type Transaction = NonNullable<Action["txn"]>;
export type DomainMetadata = NonNullable<Action["domainMetadata"]>;
export type DeletionVector = z.output<typeof deletionVector>;

export function damagedLog(place: string, why: string, cause?: unknown): MillraceError {
  return new MillraceError("DELTA_LOG_DAMAGED", `${place} is damaged (${why}). Restore it from a copy.`, { cause });
}

/** `read` gives what should be an action. `place` names the log's file. */
export function checkedAction(read: () => unknown, place: string): Action {
  try {
    return action.parse(read());
  } catch (cause) {
    const why =
      cause instanceof z.ZodError ? `${cause.issues[0].path.join(".")}: ${cause.issues[0].message}` : messageOf(cause);
    throw damagedLog(place, why, cause);
  }
}

/** A file of JSON has an action on each line. */
export function actionsIn(bytes: Buffer, place: string): Action[] {
  const lines = bytes.toString().trim().split(/\s*\n/);
  return lines.map((line) => checkedAction(() => JSON.parse(line), place));
}

/** The action that takes a file, with its deletion vector, out of the table. */
export function removalOf(file: AddFile, nowMs: number, dataChange: boolean): RemoveFile {
  const { path, partitionValues, size, deletionVector, baseRowId, defaultRowCommitVersion } = file;
  const details = { partitionValues, size, deletionVector, baseRowId, defaultRowCommitVersion };
  return { path, deletionTimestamp: nowMs, dataChange, extendedFileMetadata: true, ...details };
}
