import { type Clock, systemClock } from "../clock.ts";
import { byPath, checkedPath, folderPrefix, joinPath, pathNotFound, piecesOf } from "./paths.ts";
import type { Content, ListingPage, Storage, StoredFile } from "./storage.ts";

interface MemoryFile {
  readonly bytes: Buffer;
  readonly modifiedMs: number;
}

/** Files in memory, for tests and for queries that keep no checkpoint. Bytes are copied in and out. */
export class MemoryStorage implements Storage {
  readonly location: string;
  readonly #clock: Clock;
  readonly #files = new Map<string, MemoryFile>();

  constructor(location = "memory", clock: Clock = systemClock) {
    this.location = location;
    this.#clock = clock;
  }

  async list(folder = "", _worthEntering?: unknown, page?: ListingPage): Promise<StoredFile[]> {
    const prefix = folderPrefix(folder);
    const files = [...this.#files].filter(([path]) => path.startsWith(prefix) && path > (page?.after ?? ""));
    return files
      .map(([path, file]) => describe(path, file))
      .sort(byPath)
      .slice(0, page?.most);
  }

  async stat(path: string): Promise<StoredFile | undefined> {
    const file = this.#files.get(checkedPath(path));
    return file && describe(path, file);
  }

  async read(path: string, range?: { start: number; end: number }): Promise<Buffer | undefined> {
    const file = this.#files.get(checkedPath(path));
    return file && Buffer.from(file.bytes.subarray(range?.start, range?.end));
  }

  async *stream(path: string): AsyncIterable<Buffer> {
    const bytes = await this.read(path);
    if (bytes === undefined) throw pathNotFound(joinPath(this.location, path));
    if (bytes.length > 0) yield bytes;
  }

  async write(path: string, content: Content): Promise<void> {
    this.#files.set(checkedPath(path), await this.#gather(content));
  }

  async create(path: string, content: Content): Promise<boolean> {
    const file = await this.#gather(content);
    if (this.#files.has(checkedPath(path))) return false;
    this.#files.set(path, file);
    return true;
  }

  async remove(path: string): Promise<void> {
    this.#files.delete(checkedPath(path));
  }

  async #gather(content: Content): Promise<MemoryFile> {
    const pieces: Buffer[] = [];
    for await (const piece of piecesOf(content)) pieces.push(Buffer.from(piece));
    return { bytes: Buffer.concat(pieces), modifiedMs: this.#clock.nowMs() };
  }
}

function describe(path: string, { bytes, modifiedMs }: MemoryFile): StoredFile {
  return { path, sizeBytes: bytes.length, modifiedMs };
}
