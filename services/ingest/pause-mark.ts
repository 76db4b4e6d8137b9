import { messageOf, OutageError } from "../../platform/error.ts";
import type { Storage } from "../../platform/storage/storage.ts";

const FILE = "paused";

/** The file in a query's checkpoint that keeps it paused through a restart. Operators may also make it by hand. */
export class PauseMark {
  readonly #open: () => Storage;
  /** A pause and a resume that cross must leave the later one's mark. */
  #lastChange: Promise<unknown> = Promise.resolve();

  constructor(open: () => Storage) {
    this.#open = open;
  }

  async isSet(): Promise<boolean> {
    return (await this.#open().stat(FILE)) !== undefined;
  }

  set(isPaused: boolean): Promise<void> {
    const change = this.#lastChange.then(() =>
      isPaused ? this.#open().write(FILE, Buffer.alloc(0)) : this.#open().remove(FILE),
    );
    this.#lastChange = change.catch(() => {});
    return change;
  }
}

export function markNotSaved(name: string, isPaused: boolean, cause: unknown): OutageError {
  const outcome = isPaused ? "is paused, but a restart would resume it" : "is resumed, but a restart would pause it";
  const message = `The query \`${name}\` ${outcome}. Ask again once its checkpoint can be written: ${messageOf(cause)}`;
  return new OutageError("PAUSE_NOT_SAVED", message, { cause });
}
