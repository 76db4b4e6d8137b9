import { setImmediate, setTimeout } from "node:timers/promises";
import { messageOf } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { ConnectorContext } from "../connector.ts";
import { writeCheckpoint } from "./checkpoint.ts";
import { checkpointsAmong, type LogFile, listLog } from "./log-files.ts";
import { countProperty, durationPropertyMs, flagProperty } from "./properties.ts";
import { loadState } from "./replay.ts";
import type { TableState } from "./state.ts";

const CHECKPOINT_INTERVAL = 10;
const CHECKPOINTS_PER_TIDYING = 10;
const PAGE_FILES = 1000;
/** A large checkpoint is followed by a rest of some ten times its cost, so that quick commits keep the processor. */
const LARGE_CHECKPOINT_FILES = 1000;
const REST_MS_PER_FILE = 0.2;

/** The start of the log, up to the first page on which nothing has expired. */
async function oldestFiles(storage: Storage, expiredBeforeMs: number): Promise<LogFile[]> {
  const files: LogFile[] = [];
  for (let from = 0; ; ) {
    const page = await listLog(storage, from, PAGE_FILES);
    const last = page.at(-1)?.version ?? from;
    if (last === from || page.every(({ modifiedMs }) => modifiedMs >= expiredBeforeMs)) return files.concat(page);
    // A page may end among the files of one version.
    for (const file of page) if (file.version < last) files.push(file);
    from = last;
  }
}

/** Removes the log's files from before the last checkpoint that is older than the table's retention. */
async function removeExpiredLog(storage: Storage, state: TableState, nowMs: number): Promise<void> {
  // Protected checkpoints hold history that only a writer which knows their dropped features may remove.
  if (!flagProperty(state, "delta.enableExpiredLogCleanup", true) || state.hasFeature("checkpointProtection")) return;
  const expiredBeforeMs = nowMs - durationPropertyMs(state, "delta.logRetentionDuration", "30 days");
  const files = await oldestFiles(storage, expiredBeforeMs);
  const oldestKept = checkpointsAmong(files).findLast((each) => each.files[0].modifiedMs < expiredBeforeMs);
  for (const { path, version } of files) if (version < (oldestKept?.version ?? 0)) await storage.remove(path);
}

/** Checkpoints and tidies a log while commits go on. A failure is only logged: the next checkpoint makes up for it. */
export class LogUpkeep {
  readonly #storage: Storage;
  readonly #context: ConnectorContext;
  #running: Promise<void> | undefined;
  #hurry = new AbortController();
  /** Checkpoints that fall due during another, or the rest after it, become one, of the state as it is by then. */
  #due: { state: TableState; tidies: boolean } | undefined;

  constructor(storage: Storage, context: ConnectorContext) {
    this.#storage = storage;
    this.#context = context;
  }

  afterCommit(state: TableState): void {
    try {
      const count = state.version / countProperty(state, "delta.checkpointInterval", CHECKPOINT_INTERVAL);
      if (count === 0 || !Number.isInteger(count)) return;
      this.#due = { state, tidies: this.#due?.tidies || count % CHECKPOINTS_PER_TIDYING === 0 };
      this.#running ??= this.#run();
    } catch (error) {
      this.#warn(error);
    }
  }

  /** Resolves when nothing is due or under way. */
  async settled(): Promise<void> {
    this.#hurry.abort();
    await this.#running;
    this.#hurry = new AbortController();
  }

  async #run(): Promise<void> {
    await setImmediate();
    for (let due = this.#due; due !== undefined; due = this.#due) {
      this.#due = undefined;
      await this.#checkpoint(due.state, due.tidies).catch((error) => this.#warn(error));
      await this.#restAfter(due.state);
    }
    this.#running = undefined;
  }

  async #checkpoint(state: TableState, tidies: boolean): Promise<void> {
    const { clock, settings } = this.#context;
    if (!state.hasAllTombstones) state.completeTombstones(await loadState(this.#storage, { version: state.version }));
    await writeCheckpoint(this.#storage, state, clock.nowMs(), settings);
    if (tidies) await removeExpiredLog(this.#storage, state, clock.nowMs());
  }

  async #restAfter({ files, tombstones }: TableState): Promise<void> {
    const count = files.size + tombstones.size;
    if (count < LARGE_CHECKPOINT_FILES) return;
    await setTimeout(count * REST_MS_PER_FILE, undefined, { signal: this.#hurry.signal, ref: false }).catch(() => {});
  }

  #warn(error: unknown): void {
    const table = this.#storage.location;
    this.#context.logger.warn({ table }, `The log was not checkpointed and tidied: ${messageOf(error)}`);
  }
}
