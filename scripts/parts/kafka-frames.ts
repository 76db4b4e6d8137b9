import type { Socket } from "node:net";

/** Each API's key, and its first version with compact strings and tagged fields. */
const APIS = {
  Produce: [0, 9],
  Fetch: [1, 12],
  ListOffsets: [2, 6],
  Metadata: [3, 9],
  OffsetCommit: [8, 8],
  OffsetFetch: [9, 6],
  FindCoordinator: [10, 3],
  JoinGroup: [11, 6],
  Heartbeat: [12, 4],
  LeaveGroup: [13, 4],
  SyncGroup: [14, 4],
  DescribeGroups: [15, 5],
  ListGroups: [16, 3],
  SaslHandshake: [17, Infinity],
  ApiVersions: [18, 3],
  CreateTopics: [19, 5],
  DeleteTopics: [20, 4],
  InitProducerId: [22, 2],
  OffsetForLeaderEpoch: [23, 4],
  AddPartitionsToTxn: [24, 3],
  AddOffsetsToTxn: [25, 3],
  EndTxn: [26, 3],
  TxnOffsetCommit: [28, 3],
  DescribeConfigs: [32, 4],
  SaslAuthenticate: [36, 2],
  DescribeCluster: [60, 0],
  DescribeProducers: [61, 0],
  DescribeTransactions: [65, 0],
  ListTransactions: [66, 0],
} as const;

/** An API that has no name here goes by its key, and its bodies start with the header's tagged fields. */
export type Api = keyof typeof APIS | `Api${number}`;

const BY_KEY = new Map<number, [Api, number]>(
  Object.entries(APIS).map(([name, [key, flexibleFrom]]) => [key, [name as Api, flexibleFrom]]),
);

const STARTS_WITH_TRANSACTIONAL_ID: readonly Api[] = [
  "Produce",
  "InitProducerId",
  "AddPartitionsToTxn",
  "AddOffsetsToTxn",
  "EndTxn",
  "TxnOffsetCommit",
];

export interface RequestFrame {
  readonly api: Api;
  readonly version: number;
  readonly correlationId: number;
  readonly clientId: string | undefined;
  /** Of a transactional producer's requests. */
  readonly transactionalId: string | undefined;
  /** Whether this version has compact strings and tagged fields. */
  readonly isFlexible: boolean;
  /** What follows the header. */
  readonly body: Buffer;
}

class Cursor {
  readonly #bytes: Buffer;
  #at: number;

  constructor(bytes: Buffer, at: number) {
    this.#bytes = bytes;
    this.#at = at;
  }

  get rest(): Buffer {
    return this.#bytes.subarray(this.#at);
  }

  string(isCompact: boolean): string | undefined {
    const length = isCompact ? this.#varint() - 1 : this.#take(2).readInt16BE();
    return length < 0 ? undefined : this.#take(length).toString();
  }

  skipTags(): void {
    for (let tags = this.#varint(); tags > 0; tags--) {
      this.#varint();
      this.#take(this.#varint());
    }
  }

  #take(length: number): Buffer {
    this.#at += length;
    return this.#bytes.subarray(this.#at - length, this.#at);
  }

  #varint(): number {
    const byte = this.#take(1).readUInt8();
    return byte < 128 ? byte : byte - 128 + 128 * this.#varint();
  }
}

/** Calls `onFrame` with each whole frame, its length included. */
export function readFrames(socket: Socket, onFrame: (frame: Buffer) => void): void {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, 4];
  socket.on("data", (chunk: Buffer) => {
    chunks.push(chunk);
    held += chunk.length;
    if (held < needed) return;
    let bytes = Buffer.concat(chunks);
    for (;;) {
      needed = bytes.length < 4 ? 4 : 4 + bytes.readUInt32BE(0);
      if (bytes.length < needed) break;
      onFrame(bytes.subarray(0, needed));
      bytes = bytes.subarray(needed);
    }
    [chunks, held] = [[bytes], bytes.length];
  });
}

export function parseRequest(frame: Buffer): RequestFrame {
  const [key, version, correlationId] = [frame.readInt16BE(4), frame.readInt16BE(6), frame.readInt32BE(8)];
  const [api, flexibleFrom] = BY_KEY.get(key) ?? [`Api${key}` as const, Infinity];
  const isFlexible = version >= flexibleFrom;
  const cursor = new Cursor(frame, 12);
  const clientId = cursor.string(false);
  if (isFlexible) cursor.skipTags();
  const body = cursor.rest;
  const hasId = STARTS_WITH_TRANSACTIONAL_ID.includes(api) && (api !== "Produce" || version >= 3);
  const transactionalId = hasId ? cursor.string(isFlexible) : undefined;
  return { api, version, correlationId, clientId, transactionalId, isFlexible, body };
}

/** The reply to ApiVersions never has any, so that a client of any age can read it. */
const hasHeaderTags = ({ api, isFlexible }: RequestFrame) => isFlexible && api !== "ApiVersions";

export function replyBody(request: RequestFrame, frame: Buffer): Buffer {
  const cursor = new Cursor(frame, 8);
  if (hasHeaderTags(request)) cursor.skipTags();
  return cursor.rest;
}

export function replyFrame(request: RequestFrame, body: Buffer): Buffer {
  const header = Buffer.alloc(hasHeaderTags(request) ? 9 : 8);
  header.writeInt32BE(header.length - 4 + body.length);
  header.writeInt32BE(request.correlationId, 4);
  return Buffer.concat([header, body]);
}

/** A broker's address as every version of every reply writes it: the host's bytes, and then the port. */
export function addressBytes(host: string, port: number): Buffer {
  const bytes = Buffer.concat([Buffer.from(host), Buffer.alloc(4)]);
  bytes.writeInt32BE(port, bytes.length - 4);
  return bytes;
}

const ENDPOINT_BYTES = 32;

/** The part of a reply that can name brokers. A Fetch names new leaders at its very end, after the records. */
export function partWithAddresses({ api, version }: RequestFrame, body: Buffer, brokers: number): Buffer {
  if (api === "Fetch" && version >= 16) return body.subarray(-ENDPOINT_BYTES * brokers);
  return ["Metadata", "FindCoordinator", "DescribeCluster", "Produce"].includes(api) ? body : body.subarray(0, 0);
}
