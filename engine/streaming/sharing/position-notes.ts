import { MillraceError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { encodeFrame, FORMAT_VERSION } from "../checkpoint/frame.ts";
import { numberedPath } from "../checkpoint/numbered-files.ts";
import type { Landmark } from "../commit/marks.ts";
import { keepFirst, readHeader } from "./shared-record.ts";

const SETTING = "notes/setting";
const NOTE_PATH = /([^/]+)\/(\d{12,})\.(open|closed)$/;

/** The sink held a partition up to `offset`. If the note is closed it holds no more, and else it may. */
export interface Note {
  readonly offset: number;
  readonly isOpen: boolean;
  readonly epoch?: number;
  readonly landmark?: Landmark;
}

type NoteFile = Pick<Note, "offset" | "isOpen"> & { readonly path: string };

/** Of two notes at one offset, the open one may be a later writer's. */
const inOrder = (a: NoteFile, b: NoteFile) => a.offset - b.offset || Number(a.isOpen) - Number(b.isOpen);

/**
 * What the checkpoint knows of a shared query's position, for when the sink's mark has expired or been deleted. A replica
 * opens a note before it writes from a partition, and closes it when the partition falls quiet, so a busy one costs
 * hardly any writes. Notes are named by offset, so a replica that wakes late cannot replace a newer one.
 */
export class PositionNotes {
  readonly #storage: Storage;
  readonly #folder: string;
  readonly #setting: string | undefined;
  readonly #files = new Map<string, NoteFile[]>();
  #keepingSetting: Promise<void> | undefined;

  constructor(storage: Storage, { id, setting }: { readonly id: string; readonly setting?: string }) {
    this.#storage = storage;
    this.#folder = `notes/${encodeURIComponent(id)}`;
    this.#setting = setting;
  }

  /** The latest note of each of the partitions that has one. */
  async read(partitions: readonly string[]): Promise<Map<string, Note>> {
    this.#checkSetting(await readHeader(this.#storage, SETTING));
    for (;;) {
      for (const partition of partitions) this.#files.set(partition, []);
      const wanted = new Set(partitions);
      for (const { path } of await this.#storage.list(this.#folder)) {
        const [, partition, offset, state] = NOTE_PATH.exec(path) ?? [];
        if (wanted.has(partition))
          this.#files.get(partition)?.push({ path, offset: Number(offset), isOpen: state === "open" });
      }
      const latest = partitions.flatMap((partition) => {
        const file = this.#files.get(partition)?.sort(inOrder).at(-1);
        return file === undefined ? [] : { partition, file };
      });
      const notes = await Promise.all(latest.map(({ file }) => readHeader<Note>(this.#storage, file.path)));
      // The last writer may have replaced one meanwhile.
      if (!notes.includes(undefined))
        return new Map(latest.map(({ partition }, index) => [partition, notes[index] as Note]));
    }
  }

  /** Takes the place of the partition's notes that this replica knows of. */
  async write(partition: string, note: Note): Promise<void> {
    const { offset, isOpen } = note;
    const earlier = this.#files.get(partition) ?? [];
    if (!isOpen && earlier.some((file) => file.isOpen && file.offset === offset)) return;
    this.#keepingSetting ??= this.#keepSetting();
    await this.#keepingSetting;
    const path = `${numberedPath(`${this.#folder}/${partition}`, offset)}.${isOpen ? "open" : "closed"}`;
    await this.#storage.write(path, encodeFrame(note, [], FORMAT_VERSION));
    this.#files.set(partition, [{ path, offset, isOpen }]);
    for (const file of earlier) if (file.path !== path) await this.#storage.remove(file.path);
  }

  async #keepSetting(): Promise<void> {
    if (this.#setting !== undefined)
      this.#checkSetting(await keepFirst(this.#storage, SETTING, { setting: this.#setting }));
  }

  /** Replicas that kept their marks in two places would neither see nor fence each other. */
  #checkSetting(kept: { readonly setting: string } | undefined): void {
    if (kept === undefined || kept.setting === this.#setting) return;
    throw new MillraceError(
      "SHARED_MARKS_MOVED",
      `The query's position is kept under ${kept.setting}, and it now has ${this.#setting}, where it would find none ` +
        "and write everything again. Set that back. To change it, start the query anew with another checkpointLocation.",
    );
  }
}
