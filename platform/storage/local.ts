import fs from "node:fs";
import { open, readdir, readFile, rmdir, stat, unlink } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { promisify } from "node:util";
import { ABANDONED_AFTER_MS, isDraftName, newDraftName, removeAbandonedDrafts } from "./drafts.ts";
import { errnoOf, fileSystemError, isMissing } from "./local-errors.ts";
import { byPath, checkedPath, folderPrefix, joinPath, pathNotFound, piecesOf } from "./paths.ts";
import type { Content, ListingPage, Storage, StoredFile } from "./storage.ts";

const STREAM_PIECE_BYTES = 256 * 1024;
const MOST_REMEMBERED_FOLDERS = 4096;
/** Another process may remove an empty folder just after we make it. */
const MOST_OPEN_ATTEMPTS = 4;

const writeSome = promisify(fs.write);
const syncData = promisify(fs.fdatasync);
const syncAll = promisify(fs.fsync);

async function writeFully(descriptor: number, bytes: Uint8Array): Promise<void> {
  for (let at = 0; at < bytes.length; ) at += (await writeSome(descriptor, bytes, at)).bytesWritten;
}

/** Makes a folder's new entries durable. Windows cannot open a folder, and journals names by itself. */
async function syncFolder(folder: string): Promise<void> {
  if (process.platform === "win32") return;
  const descriptor = fs.openSync(folder, "r");
  try {
    await syncAll(descriptor);
  } finally {
    fs.closeSync(descriptor);
  }
}

async function makeFolder(folder: string): Promise<void> {
  const topmost = fs.mkdirSync(folder, { recursive: true });
  if (topmost === undefined) return;
  for (let made = folder; made.length >= topmost.length; made = dirname(made)) await syncFolder(dirname(made));
}

function replace(draft: string, target: string): boolean {
  fs.renameSync(draft, target);
  return true;
}

/** Unlike a rename, a link fails when its target exists. */
function placeIfAbsent(draft: string, target: string): boolean {
  try {
    fs.linkSync(draft, target);
    return true;
  } catch (error) {
    if (errnoOf(error) === "EEXIST") return false;
    throw error;
  } finally {
    fs.rmSync(draft, { force: true });
  }
}

/**
 * A folder on a file system. A write fills a hidden draft, flushes it, gives it its name and flushes the folder.
 * Every micro-batch waits for such a write, so only the calls that wait for the disk go through the thread pool.
 */
export class LocalStorage implements Storage {
  readonly location: string;
  readonly #root: string;
  readonly #sweptMs = new Map<string, number>();

  constructor(location: string) {
    this.location = location;
    this.#root = resolve(location);
  }

  async list(folder = "", worthEntering?: (subfolder: string) => boolean, page?: ListingPage): Promise<StoredFile[]> {
    const files: StoredFile[] = [];
    const walk = async (prefix: string): Promise<void> => {
      const names = (await this.#ifPresent("list", prefix, (path) => readdir(path))) ?? [];
      const after = page?.after.slice(prefix.length) ?? "";
      const wanted = names.filter((name) => name > after && !isDraftName(name));
      const paths = wanted
        .sort()
        .slice(0, page?.most)
        .map((name) => prefix + name);
      const entries = await Promise.all(paths.map((path) => this.#ifPresent("list", path, (file) => stat(file))));
      for (const [index, entry] of entries.entries()) {
        const path = paths[index];
        if (entry?.isFile()) files.push({ path, sizeBytes: entry.size, modifiedMs: entry.mtimeMs });
        else if (entry?.isDirectory() && page === undefined && worthEntering?.(path) !== false) await walk(`${path}/`);
      }
    };
    await walk(folderPrefix(folder));
    return files.sort(byPath);
  }

  async stat(path: string): Promise<StoredFile | undefined> {
    const entry = await this.#ifPresent("read", path, (file) => stat(file));
    return entry?.isFile() ? { path, sizeBytes: entry.size, modifiedMs: entry.mtimeMs } : undefined;
  }

  read(path: string, range?: { start: number; end: number }): Promise<Buffer | undefined> {
    return this.#ifPresent("read", path, async (file) => {
      if (range === undefined) return readFile(file);
      const handle = await open(file);
      try {
        const bytes = Buffer.allocUnsafeSlow(
          Math.max(0, Math.min(range.end, (await handle.stat()).size) - range.start),
        );
        let filled = 0;
        while (filled < bytes.length) {
          const { bytesRead } = await handle.read(bytes, filled, bytes.length - filled, range.start + filled);
          if (bytesRead === 0) break;
          filled += bytesRead;
        }
        return bytes.subarray(0, filled);
      } finally {
        await handle.close();
      }
    });
  }

  async *stream(path: string): AsyncIterable<Buffer> {
    try {
      yield* fs.createReadStream(this.#resolve(path), { highWaterMark: STREAM_PIECE_BYTES });
    } catch (error) {
      const location = joinPath(this.location, path);
      throw isMissing(error) ? pathNotFound(location) : fileSystemError("read", location, error);
    }
  }

  async write(path: string, content: Content): Promise<void> {
    await this.#publish(path, content, replace);
  }

  create(path: string, content: Content): Promise<boolean> {
    return this.#publish(path, content, placeIfAbsent);
  }

  /** A folder goes with its last file, as in an object store. */
  async remove(path: string): Promise<void> {
    await this.#ifPresent("remove", path, (file) => unlink(file));
    try {
      for (let folder = dirname(path); folder !== "."; folder = dirname(folder)) await rmdir(this.#resolve(folder));
    } catch {
      // The folder has other files.
    }
  }

  #resolve(path: string): string {
    return join(this.#root, checkedPath(path));
  }

  async #ifPresent<T>(verb: string, path: string, use: (file: string) => Promise<T>): Promise<T | undefined> {
    try {
      return await use(this.#resolve(path));
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw fileSystemError(verb, joinPath(this.location, path), error);
    }
  }

  async #publish(path: string, content: Content, place: typeof replace): Promise<boolean> {
    const target = this.#resolve(path);
    const folder = dirname(target);
    const draft = join(folder, newDraftName());
    // What `content` throws is not the disk's doing, and passes unchanged.
    const onDisk = async <T>(step: () => T | Promise<T>): Promise<T> => {
      try {
        return await step();
      } catch (error) {
        throw fileSystemError("write", joinPath(this.location, path), error);
      }
    };
    const descriptor = await onDisk(() => this.#openDraft(draft));
    try {
      try {
        for await (const piece of piecesOf(content)) await onDisk(() => writeFully(descriptor, piece));
        await onDisk(() => syncData(descriptor));
      } finally {
        await onDisk(() => fs.closeSync(descriptor));
      }
      const placed = await onDisk(() => place(draft, target));
      if (placed) await onDisk(() => syncFolder(folder));
      return placed;
    } catch (error) {
      await unlink(draft).catch(() => {});
      throw error;
    }
  }

  async #openDraft(draft: string): Promise<number> {
    const folder = dirname(draft);
    await this.#sweepOccasionally(folder);
    for (let attempt = 1; ; attempt++) {
      try {
        return fs.openSync(draft, "wx");
      } catch (error) {
        if (errnoOf(error) !== "ENOENT" || attempt === MOST_OPEN_ATTEMPTS) throw error;
        await makeFolder(folder);
      }
    }
  }

  async #sweepOccasionally(folder: string): Promise<void> {
    const nowMs = Date.now();
    if (nowMs - (this.#sweptMs.get(folder) ?? 0) < ABANDONED_AFTER_MS) return;
    if (this.#sweptMs.size === MOST_REMEMBERED_FOLDERS) this.#sweptMs.clear();
    this.#sweptMs.set(folder, nowMs);
    // Tidying is no reason to fail a write, and a real fault of the folder shows in the write itself.
    await removeAbandonedDrafts(folder).catch(() => {});
  }
}
