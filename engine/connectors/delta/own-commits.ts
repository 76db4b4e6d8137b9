import { crc32 } from "@node-rs/crc32";
import { MillraceError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { commitPath } from "./log-files.ts";

/** A writer that checks and then writes has finished its upload by then. */
const SETTLED_MS = 60_000;
/** The list goes into every checkpoint file, so it is kept short however often we commit. */
const MOST_WATCHED = 16;

interface Watched {
  readonly version: number;
  readonly checksum: number;
  readonly sinceMs: number;
  isChecked: boolean;
}

/**
 * Put-if-absent keeps us from overwriting others, and not them from overwriting us, as Spark's default log store for S3
 * can. So each of our commits is read back before the next, and again when it has settled.
 */
export class OwnCommits {
  readonly #storage: Storage;
  #watched: Watched[] = [];

  constructor(storage: Storage) {
    this.#storage = storage;
  }

  /** The commits that are still being watched, as text for `adopt`. */
  get receipts(): string {
    return this.#watched.map(({ version, checksum }) => `${version}:${checksum}`).join();
  }

  add(version: number, bytes: Buffer): void {
    this.#watch(version, crc32(bytes));
  }

  /** Throws if one of the commits in `receipts` has been overwritten, and else watches them from now on. */
  async adopt(receipts: string): Promise<void> {
    for (const [version, checksum] of receipts
      .split(",")
      .filter(Boolean)
      .map((each) => each.split(":").map(Number))) {
      await this.#verify(version, checksum);
      if (!this.#watched.some((each) => each.version === version)) this.#watch(version, checksum);
    }
  }

  forget(): void {
    this.#watched = [];
  }

  /** With `all`, it also reads again those that passed and have not settled. */
  async check(all = false): Promise<void> {
    const surplus = this.#watched.length - MOST_WATCHED;
    for (const [index, each] of [...this.#watched].entries()) {
      const isLastCheck = index < surplus || performance.now() - each.sinceMs >= SETTLED_MS;
      if (!all && each.isChecked && !isLastCheck) continue;
      await this.#verify(each.version, each.checksum);
      each.isChecked = true;
      if (isLastCheck) this.#watched = this.#watched.filter((other) => other !== each);
    }
  }

  #watch(version: number, checksum: number): void {
    this.#watched.push({ version, checksum, sinceMs: performance.now(), isChecked: false });
  }

  async #verify(version: number, checksum: number): Promise<void> {
    const bytes = await this.#storage.read(commitPath(version));
    if (bytes === undefined || crc32(bytes) === checksum) return;
    throw new MillraceError(
      "DELTA_COMMIT_OVERWRITTEN",
      `Another writer has overwritten version ${version} of the Delta table ${this.#storage.location}, and the rows ` +
        "that this query committed in it are lost. That writer does not use put-if-absent: stop it, or give it a log " +
        "store that does.",
    );
  }
}
