import { OutageError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { ConnectorContext } from "../connector.ts";
import type { Action } from "./actions.ts";
import { commitInfoFor } from "./commit-info.ts";
import { commitPath, readCommit } from "./log-files.ts";
import { LogUpkeep } from "./log-upkeep.ts";
import { OwnCommits } from "./own-commits.ts";
import { loadState } from "./replay.ts";
import { withRowIds } from "./row-tracking.ts";
import { TableState } from "./state.ts";

const MOST_COMMIT_ATTEMPTS = 100;

/** A table's log, which other processes may be adding to. */
export class DeltaLog {
  readonly storage: Storage;
  readonly ownCommits: OwnCommits;
  readonly #context: ConnectorContext;
  readonly #upkeep: LogUpkeep;
  #state = new TableState();
  #edits: Promise<unknown> = Promise.resolve();
  #turn: Promise<unknown> = Promise.resolve();

  constructor(storage: Storage, context: ConnectorContext) {
    this.storage = storage;
    this.ownCommits = new OwnCommits(storage);
    this.#context = context;
    this.#upkeep = new LogUpkeep(storage, context);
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
        const actions = withRowIds(prepare(state), state);
        if (actions.length === 0) return;
        if (!(await this.#tryCommit(state, operation, actions))) continue;
        state.advance(state.version + 1, actions);
        return this.#upkeep.afterCommit(state);
      }
      const problem = `Other writers got to ${this.storage.location} first ${MOST_COMMIT_ATTEMPTS} times in a row.`;
      throw new OutageError("DELTA_MAX_COMMIT_RETRIES_EXCEEDED", `${problem} Commit less often.`);
    });
  }

  /** Runs work that plans and commits the removal of files, one at a time, so that our own never conflict. */
  editing<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#edits.then(work);
    this.#edits = result.catch(() => {});
    return result;
  }

  /** Waits for the checkpoints that commits have started. */
  settled(): Promise<void> {
    return this.#upkeep.settled();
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
      this.#state = await loadState(this.storage, { skipsTombstones: true });
      if (this.tableId !== tableId) this.ownCommits.forget();
    }
    for (const state = this.#state; ; ) {
      const actions = await readCommit(this.storage, state.version + 1);
      if (actions === undefined) return state;
      state.advance(state.version + 1, actions);
    }
  }

  async #tryCommit(state: TableState, operation: string, actions: readonly Action[]): Promise<boolean> {
    const version = state.version + 1;
    const nowMs = this.#context.clock.nowMs();
    const commitInfo = await commitInfoFor(this.storage, state, { operation, actions, nowMs });
    const bytes = Buffer.from([{ commitInfo }, ...actions].map((action) => `${JSON.stringify(action)}\n`).join(""));
    const isCreated = await this.storage.create(commitPath(version), bytes);
    if (isCreated) this.ownCommits.add(version, bytes);
    return isCreated;
  }
}
