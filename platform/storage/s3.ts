import { randomUUID } from "node:crypto";
import type { CompletedPart, HeadObjectOutput, PutObjectCommandInput } from "@aws-sdk/client-s3";
import { systemClock } from "../clock.ts";
import { MillraceError } from "../error.ts";
import { byPath, checkedPath, folderPrefix, joinPath, pathNotFound, piecesOf } from "./paths.ts";
import { type S3Connection, S3Endpoint, type S3Place } from "./s3-client.ts";
import {
  BAD_REQUEST,
  CONFLICT,
  FORBIDDEN,
  httpStatusOf,
  NOT_FOUND,
  PAST_THE_END,
  PRECONDITION_FAILED,
  s3CodeOf,
  s3Error,
  unless,
} from "./s3-errors.ts";
import { checkConditionalWrites, isProbe, type UploadKind } from "./s3-probe.ts";
import type { Content, ListingPage, Storage, StoredFile } from "./storage.ts";

/** S3 takes at most 10,000 parts, so a file can have 78 GiB. */
const PART_BYTES = 8 * 1024 * 1024;
/** A stream is a series of requests, so that a slow reader holds no connection open. */
const STREAM_PIECE_BYTES = 4 * 1024 * 1024;
const WRITE_ID = "millrace-write-id";
const CONFLICT_PAUSES_MS = [20, 80, 300, 1000];

type Request<T> = (connection: S3Connection, place: S3Place) => Promise<T>;

/** Whole parts, and then what is left, which may be nothing. */
async function* partsOf(content: Content): AsyncIterable<Buffer> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  for await (const piece of piecesOf(content)) {
    for (let at = 0; at < piece.length; ) {
      const taken = Buffer.from(piece.subarray(at, at + PART_BYTES - heldBytes));
      held.push(taken);
      at += taken.length;
      heldBytes += taken.length;
      if (heldBytes < PART_BYTES) continue;
      yield Buffer.concat(held);
      [held, heldBytes] = [[], 0];
    }
  }
  yield Buffer.concat(held);
}

/** The objects under a prefix of a bucket, on S3 or on any store that has its conditional writes. */
export class S3Storage implements Storage {
  readonly location: string;
  readonly #bucket: string;
  readonly #prefix: string;

  constructor(location: string) {
    const [, bucket, folder] = /^s3a?:\/\/([\w.-]+)(?:\/+|$)(.*)$/is.exec(location) ?? [];
    if (bucket === undefined) {
      // What stands in place of the bucket may be a secret key, so it is not repeated.
      throw new MillraceError(
        "INVALID_PATH",
        "An S3 path is s3://bucket/folder. Credentials go in the AWS_ variables.",
      );
    }
    this.location = location;
    this.#bucket = bucket;
    this.#prefix = folderPrefix(folder);
  }

  list(folder = "", _worthEntering?: unknown, page?: ListingPage): Promise<StoredFile[]> {
    return this.#send("list", folderPrefix(folder), async ({ sdk, client }, { Bucket, Key: Prefix }) => {
      const files: StoredFile[] = [];
      const stretch = page && { StartAfter: this.#prefix + page.after, Delimiter: "/" };
      for await (const reply of sdk.paginateListObjectsV2({ client }, { Bucket, Prefix, ...stretch })) {
        for (const { Key = "/", Size = 0, LastModified } of reply.Contents ?? []) {
          // Consoles mark a folder with an empty object.
          if (Key.endsWith("/") || isProbe(Key)) continue;
          files.push({ path: Key.slice(this.#prefix.length), sizeBytes: Size, modifiedMs: Number(LastModified) });
        }
        if (files.length >= (page?.most ?? Number.POSITIVE_INFINITY)) break;
      }
      return files.sort(byPath);
    });
  }

  async stat(path: string): Promise<StoredFile | undefined> {
    const head = await this.#head(path);
    return head && { path, sizeBytes: head.ContentLength ?? 0, modifiedMs: Number(head.LastModified) };
  }

  async read(path: string, range?: { start: number; end: number }): Promise<Buffer | undefined> {
    if (range !== undefined && range.end <= range.start) return (await this.stat(path)) && Buffer.alloc(0);
    return this.#get(path, range);
  }

  async *stream(path: string): AsyncIterable<Buffer> {
    const head = await this.#head(path);
    if (head === undefined) throw pathNotFound(joinPath(this.location, path));
    for (let start = 0; start < (head.ContentLength ?? 0); start += STREAM_PIECE_BYTES) {
      const piece = await this.#get(path, { start, end: start + STREAM_PIECE_BYTES }, head.ETag);
      if (piece === undefined) {
        const problem = `${joinPath(this.location, path)} was replaced or removed while it was being read.`;
        throw new MillraceError("FAILED_READ_FILE", `${problem} Run the query again.`);
      }
      yield piece;
    }
  }

  async write(path: string, content: Content): Promise<void> {
    await this.#put(path, content, undefined);
  }

  async create(path: string, content: Content): Promise<boolean> {
    await this.checkCreate();
    return this.#put(path, content, "*");
  }

  checkCreate(): Promise<void> {
    return this.#probe("whole");
  }

  async remove(path: string): Promise<void> {
    await this.#send("remove", path, ({ sdk, client }, place) => client.send(new sdk.DeleteObjectCommand(place)));
  }

  async #send<T>(verb: string, path: string, request: Request<T>): Promise<T> {
    const place = { Bucket: this.#bucket, Key: this.#prefix + checkedPath(path) };
    try {
      return await S3Endpoint.current().send((connection) => request(connection, place));
    } catch (error) {
      throw s3Error(verb, joinPath(this.location, path), error);
    }
  }

  async #probe(kind: UploadKind): Promise<void> {
    const folder = { Bucket: this.#bucket, Key: this.#prefix };
    await checkConditionalWrites(S3Endpoint.current(), folder, kind, this.location).catch((error) => {
      throw s3Error("write", this.location, error);
    });
  }

  #head(path: string): Promise<HeadObjectOutput | undefined> {
    return this.#send("read", path, headObject);
  }

  /** Undefined if the object is missing, or is no longer the one that `IfMatch` names. */
  #get(path: string, range?: { start: number; end: number }, IfMatch?: string): Promise<Buffer | undefined> {
    return this.#send("read", path, async ({ sdk, client }, place) => {
      const Range = range && `bytes=${range.start}-${range.end - 1}`;
      const request = client.send(new sdk.GetObjectCommand({ ...place, Range, IfMatch }));
      const bytes = unless([PAST_THE_END], request).then(
        async (reply) => (await reply?.Body?.transformToByteArray()) ?? [],
      );
      return unless(
        [NOT_FOUND, PRECONDITION_FAILED],
        bytes.then((each) => Buffer.from(each)),
      );
    });
  }

  async #put(path: string, content: Content, IfNoneMatch: "*" | undefined): Promise<boolean> {
    const Metadata = { [WRITE_ID]: randomUUID() };
    const send = <T>(request: Request<T>) => this.#send("write", path, request);
    const finish = (request: Request<unknown>) =>
      send(async (connection, place) => {
        try {
          await request(connection, place);
          return true;
        } catch (error) {
          // The SDK sends a request again when its reply is lost, and then the request loses to itself.
          const status = httpStatusOf(error);
          if (status !== PRECONDITION_FAILED && status !== CONFLICT && s3CodeOf(error) !== "NoSuchUpload") throw error;
          const found = await headObject(connection, place);
          if (found?.Metadata?.[WRITE_ID] === Metadata[WRITE_ID]) return true;
          if (IfNoneMatch !== undefined && (found !== undefined || status === PRECONDITION_FAILED)) return false;
          throw error;
        }
      });
    const Parts: CompletedPart[] = [];
    let UploadId: string | undefined;
    let isPlaced = false;
    try {
      for await (const Body of partsOf(content)) {
        if (UploadId === undefined && Body.length < PART_BYTES) {
          isPlaced = await finish((connection, place) =>
            putWhole(connection, { ...place, Body, Metadata, IfNoneMatch }),
          );
        } else if (Body.length > 0) {
          if (IfNoneMatch !== undefined) await this.#probe("parts");
          await send(async ({ sdk, client }, place) => {
            const ChecksumAlgorithm = "CRC32";
            UploadId ??= (
              await client.send(new sdk.CreateMultipartUploadCommand({ ...place, Metadata, ChecksumAlgorithm }))
            ).UploadId;
            const PartNumber = Parts.length + 1;
            const part = await client.send(
              new sdk.UploadPartCommand({ ...place, UploadId, PartNumber, Body, ChecksumAlgorithm }),
            );
            Parts.push({ PartNumber, ETag: part.ETag, ChecksumCRC32: part.ChecksumCRC32 });
          });
        }
      }
      if (UploadId !== undefined) {
        isPlaced = await finish(({ sdk, client }, place) => {
          const completion = { ...place, UploadId, MultipartUpload: { Parts }, IfNoneMatch };
          return client.send(new sdk.CompleteMultipartUploadCommand(completion));
        });
      }
    } finally {
      if (UploadId !== undefined && !isPlaced) {
        // Parts that are left behind are invisible, and a lifecycle rule of the bucket can remove them.
        await send(({ sdk, client }, place) =>
          client.send(new sdk.AbortMultipartUploadCommand({ ...place, UploadId })),
        ).catch(() => {});
      }
    }
    return isPlaced;
  }
}

/** The reply to a HEAD has no body to say why it was refused, so a GET of one byte is asked for the reason. */
async function headObject({ sdk, client }: S3Connection, place: S3Place): Promise<HeadObjectOutput | undefined> {
  try {
    return await unless([NOT_FOUND], client.send(new sdk.HeadObjectCommand(place)));
  } catch (error) {
    const isRefusal = (each: unknown) => [BAD_REQUEST, FORBIDDEN].includes(httpStatusOf(each) ?? 0);
    if (!isRefusal(error)) throw error;
    const reason = await client
      .send(new sdk.GetObjectCommand({ ...place, Range: "bytes=0-0" }))
      .then((reply) => reply.Body?.transformToByteArray())
      .catch((each: unknown) => each);
    throw isRefusal(reason) && s3CodeOf(reason) !== undefined ? reason : error;
  }
}

/** S3 answers 409 while another conditional write is under way, which may be an earlier sending of this one. */
async function putWhole({ sdk, client }: S3Connection, input: PutObjectCommandInput): Promise<unknown> {
  const put = () => client.send(new sdk.PutObjectCommand(input));
  for (const pauseMs of CONFLICT_PAUSES_MS) {
    const reply = await unless([CONFLICT], put());
    if (reply !== undefined) return reply;
    await systemClock.sleep(pauseMs);
  }
  return put();
}
