import { MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import { joinPath } from "../../../platform/storage/paths.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { ConnectorContext } from "../connector.ts";
import { type Action, checkedAction } from "./actions.ts";
import { readCheckpoint, removeExpiredLog, writeCheckpoint } from "./checkpoint.ts";
import { commitPath, listLog } from "./log-files.ts";
import { OwnCommits } from "./own-commits.ts";
import { TableState } from "./state.ts";

const CHECKPOINT_INTERVAL = 10;
/** Tidying lists the whole log, so it follows only one checkpoint in this many. */
const CHECKPOINTS_PER_TIDYING = 10;
const MOST_COMMIT_ATTEMPTS = 100;

export async function readCommit(storage: Storage, version: number): Promise<Action[] | undefined> {
  const place = joinPath(storage.location, commitPath(version));
  const lines = (await storage.read(commitPath(version)))?.toString().trim().split(/\s*\n/);
  return lines?.map((line) => checkedAction(() => JSON.parse(line), place));
}

/** The state at `version`, or else the latest: that of the last checkpoint, and the commits after it. */
export async function loadState(storage: Storage, version?: number): Promise<TableState> {
  const { commits, checkpoints } = await listLog(storage);
  const latest = Math.max(commits.at(-1)?.version ?? -1, checkpoints.at(-1)?.version ?? -1);
  const wanted = version ?? latest;
  const state = new TableState();
  const checkpoint = checkpoints.findLast((each) => each.version <= wanted);
  if (checkpoint !== undefined) state.advance(checkpoint.version, await readCheckpoint(storage, checkpoint));
  while (state.version < wanted && latest >= 0) {
    const actions = await readCommit(storage, state.version + 1);
    if (actions === undefined) {
      const problem = `Version ${wanted} of the Delta table ${storage.location} cannot be read`;
      if (wanted > latest) throw new MillraceError("DELTA_VERSION_NOT_FOUND", `${problem}: the latest is ${latest}.`);
      throw new MillraceError("DELTA_LOG_DAMAGED", `${problem}: ${commitPath(state.version + 1)} is missing.`);
    }
    state.advance(state.version + 1, actions);
  }
  return state;
}

/** A table's log, which other processes may be adding to. */
export class DeltaLog {
  readonly storage: Storage;
  readonly ownCommits: OwnCommits;
  readonly #context: ConnectorContext;
  #state = new TableState();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(storage: Storage, context: ConnectorContext) {
    this.storage = storage;
    this.ownCommits = new OwnCommits(storage);
    this.#context = context;
  }

  /** As of the last read. */
  get tableId(): string | undefined {
    return this.#state.metadata?.id;
  }

  /** As of the last read. */
  get known(): TableState {
    return this.#state;
  }

  /** Makes the next read start from the files. */
  forget(): void {
    this.#state = new TableState();
    this.ownCommits.forget();
  }

  /** The state with every commit so far. It changes with later ones, so take what is needed before the next await. */
  latest(): Promise<TableState> {
    return this.#inTurn(() => this.#catchUp());
  }

  /**
   * Adds a version by put-if-absent. `prepare` sees the state that the version will follow, and gives its actions, or
   * none to leave the log alone, or throws. It is asked again whenever another writer gets there first.
   * After an `OutageError` the version may or may not be there.
   */
  commit(operation: string, prepare: (state: TableState) => readonly Action[]): Promise<void> {
    return this.#inTurn(async () => {
      await this.ownCommits.check();
      for (let attempt = 0; attempt < MOST_COMMIT_ATTEMPTS; attempt++) {
        const state = await this.#catchUp();
        const actions = prepare(state);
        if (actions.length === 0) return;
        if (!(await this.#tryCommit(state.version + 1, operation, actions))) continue;
        state.advance(state.version + 1, actions);
        return this.#checkpointIfDue(state);
      }
      const problem = `Other writers got to ${this.storage.location} first ${MOST_COMMIT_ATTEMPTS} times in a row.`;
      throw new OutageError("DELTA_MAX_COMMIT_RETRIES_EXCEEDED", `${problem} Commit less often.`);
    });
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  async #catchUp(): Promise<TableState> {
    // If our last version is gone, the log was tidied past it, and its successor's absence would prove nothing.
    const isKnown =
      this.#state.version >= 0 && (await this.storage.stat(commitPath(this.#state.version))) !== undefined;
    if (!isKnown) {
      const { tableId } = this;
      this.#state = await loadState(this.storage);
      if (this.tableId !== tableId) this.ownCommits.forget();
    }
    for (const state = this.#state; ; ) {
      const actions = await readCommit(this.storage, state.version + 1);
      if (actions === undefined) return state;
      state.advance(state.version + 1, actions);
    }
  }

  async #tryCommit(version: number, operation: string, actions: readonly Action[]): Promise<boolean> {
    const timestamp = this.#context.clock.nowMs();
    const commitInfo = { timestamp, operation, operationParameters: {}, engineInfo: "Millrace" };
    const bytes = Buffer.from([{ commitInfo }, ...actions].map((action) => `${JSON.stringify(action)}\n`).join(""));
    const isCreated = await this.storage.create(commitPath(version), bytes);
    if (isCreated) this.ownCommits.add(version, bytes);
    return isCreated;
  }

  /** The commit stands whatever happens here, and the next checkpoint makes up for this one. */
  async #checkpointIfDue(state: TableState): Promise<void> {
    const { clock, logger } = this.#context;
    const count = state.version / (Number(state.property("delta.checkpointInterval")) || CHECKPOINT_INTERVAL);
    if (count === 0 || !Number.isInteger(count)) return;
    try {
      await writeCheckpoint(this.storage, state, clock.nowMs());
      if (count % CHECKPOINTS_PER_TIDYING === 0) await removeExpiredLog(this.storage, state, clock.nowMs());
    } catch (error) {
      logger.warn({ table: this.storage.location }, `The log was not checkpointed and tidied: ${messageOf(error)}`);
    }
  }
}
