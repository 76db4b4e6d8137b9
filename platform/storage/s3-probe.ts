import { randomUUID } from "node:crypto";
import { MillraceError } from "../error.ts";
import type { S3Connection, S3Endpoint, S3Place } from "./s3-client.ts";
import { httpStatusOf, NOT_IMPLEMENTED, PRECONDITION_FAILED, unless } from "./s3-errors.ts";

/** A store that ignores `If-None-Match` lets every racing writer win, in silence. So it is tried before it is trusted. */

const PROBE_NAME = ".millrace-probe-";
const ABANDONED_AFTER_MS = 60 * 60 * 1000;

/** A store may honour the condition on one kind of upload and not on the other. */
export type UploadKind = "whole" | "parts";

/** By kind and bucket. */
const probes = new WeakMap<S3Endpoint, Map<string, Promise<void>>>();

export function isProbe(key: string): boolean {
  return key.startsWith(PROBE_NAME, key.lastIndexOf("/") + 1);
}

async function replaceInParts({ sdk, client }: S3Connection, place: S3Place): Promise<void> {
  const { UploadId } = await client.send(
    new sdk.CreateMultipartUploadCommand({ ...place, ChecksumAlgorithm: "CRC32" }),
  );
  const upload = { ...place, UploadId };
  try {
    const part = { ...upload, PartNumber: 1, Body: Buffer.of(1), ChecksumAlgorithm: "CRC32" } as const;
    const { ETag, ChecksumCRC32 } = await client.send(new sdk.UploadPartCommand(part));
    const MultipartUpload = { Parts: [{ PartNumber: 1, ETag, ChecksumCRC32 }] };
    await client.send(new sdk.CompleteMultipartUploadCommand({ ...upload, MultipartUpload, IfNoneMatch: "*" }));
  } catch (error) {
    await client.send(new sdk.AbortMultipartUploadCommand(upload)).catch(() => {});
    throw error;
  }
}

/** Removes what processes left that were killed in the middle of a probe. */
async function removeAbandoned({ sdk, client }: S3Connection, { Bucket, Key }: S3Place): Promise<void> {
  const { Contents = [] } = await client.send(new sdk.ListObjectsV2Command({ Bucket, Prefix: Key + PROBE_NAME }));
  for (const { Key: found = "", LastModified } of Contents) {
    if (!isProbe(found) || !(Date.now() - Number(LastModified) > ABANDONED_AFTER_MS)) continue;
    await client.send(new sdk.DeleteObjectCommand({ Bucket, Key: found }));
  }
}

/** Its object has a name of its own, inside `folder`, so it needs no more rights than a write and meets no other probe. */
async function honoursCondition(connection: S3Connection, folder: S3Place, kind: UploadKind): Promise<boolean> {
  const { sdk, client } = connection;
  const place = { ...folder, Key: folder.Key + PROBE_NAME + randomUUID() };
  const putIfAbsent = () => client.send(new sdk.PutObjectCommand({ ...place, Body: Buffer.of(0), IfNoneMatch: "*" }));
  try {
    // If this one's reply is lost, the SDK's retry of it is refused.
    await unless([PRECONDITION_FAILED], putIfAbsent());
    await (kind === "whole" ? putIfAbsent() : replaceInParts(connection, place));
    return false;
  } catch (error) {
    const status = httpStatusOf(error);
    if (status !== PRECONDITION_FAILED && status !== NOT_IMPLEMENTED) throw error;
    return status === PRECONDITION_FAILED;
  } finally {
    // The verdict stands without the right to delete, which an append does not otherwise need.
    await client
      .send(new sdk.DeleteObjectCommand(place))
      .then(() => removeAbandoned(connection, folder))
      .catch(() => {});
  }
}

/** Throws unless the store refuses to replace an object under `If-None-Match`. A store that has passed is not asked again. */
export async function checkConditionalWrites(
  endpoint: S3Endpoint,
  folder: S3Place,
  kind: UploadKind,
  location: string,
): Promise<void> {
  const known = probes.get(endpoint) ?? new Map<string, Promise<void>>();
  probes.set(endpoint, known);
  const store = `${kind} ${folder.Bucket}`;
  const probe = async () => {
    if (await endpoint.send((connection) => honoursCondition(connection, folder, kind))) return;
    throw new MillraceError(
      "STORAGE_LACKS_CONDITIONAL_WRITES",
      `The store at ${location} does not honour If-None-Match${kind === "parts" ? " on an upload in parts" : ""}, so ` +
        "writers there would overwrite each other's commits. Keep checkpoints and Delta tables in a folder or on a " +
        "store that has conditional writes, and check that no proxy before it drops that header.",
    );
  };
  // An earlier failure says nothing of this folder: it may have been an outage, or another folder's rights.
  const outcome = known.get(store)?.catch(probe) ?? probe();
  known.set(store, outcome);
  await outcome;
}
