import type { Storage } from "../../../platform/storage/storage.ts";
import type { Position } from "../../plan/table.ts";
import { damaged, decodeFrame, encodeFrame } from "../checkpoint/frame.ts";

const SHARED = "shared";

/** Says, once and for good, that a query's position has moved from its checkpoint into its sink. */
export interface SharedRecord {
  readonly queryId: string;
  /** Where the query stood then, which still holds for each partition that the sink has no mark for. */
  readonly base: Position;
  readonly sink: string;
  /** Whether every write since has had a note. Format 1 kept none. */
  readonly hasNotes?: true;
}

export async function readHeader<Header>(storage: Storage, path: string): Promise<Header | undefined> {
  const bytes = await storage.read(path);
  if (bytes === undefined) return undefined;
  const file = `${storage.location}/${path}`;
  const frame = decodeFrame<Header>(bytes, file);
  if (frame === undefined) throw damaged(file, "is cut short");
  return frame.header;
}

/** Writes a file that never changes, and gives what stands in it, which is another replica's if that came first. */
export async function keepFirst<Header>(storage: Storage, path: string, header: Header): Promise<Header> {
  return (await storage.create(path, encodeFrame(header))) ? header : ((await readHeader(storage, path)) as Header);
}

export function readSharedRecord(storage: Storage): Promise<SharedRecord | undefined> {
  return readHeader(storage, SHARED);
}

export function createSharedRecord(storage: Storage, record: SharedRecord): Promise<SharedRecord> {
  return keepFirst(storage, SHARED, record);
}
