import { MillraceError, messageOf, OutageError } from "../../../platform/error.ts";
import type { Logger } from "../../../platform/logger.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import type { Landmark } from "../commit/marks.ts";
import type { StateChange, StateStore } from "../state/store.ts";
import { damaged, decodeFrame, encodeFrame, FORMAT_VERSION, type Frame } from "./frame.ts";
import { listTries, type Try, tryPath } from "./numbered-files.ts";
import type { Lease } from "./ownership.ts";
import type { Commit, Intent, Outcome, QueryRecord } from "./records.ts";
import { RollingSnapshot } from "./rolling-snapshot.ts";
import { decodeSideRecords, encodeSideRecords } from "./side-record-codec.ts";
import { differenceFrom, incompatible, restoreState, StateWriter, type StoredState } from "./stored-state.ts";

const QUERY = "query";
const FOLDERS = ["intents", "outcomes", "commits"] as const;
type Folder = (typeof FOLDERS)[number];

interface CommitHeader extends Commit {
  readonly baseBatchId: number;
  readonly operators: readonly StoredState[];
  readonly sink?: StoredState;
}

/** An outcome's file is the commit that would follow from it. Its side records end the body. */
interface OutcomeHeader extends CommitHeader, Omit<Outcome, "sideRecords"> {
  readonly sideBytes: number;
}

/** The commit of a batch whose outcome was saved only names that. */
interface Confirmation extends Pick<Commit, "landmark"> {
  readonly outcome: Try;
}

export interface Stores {
  readonly operators: readonly StateStore[];
  readonly sink?: StateStore;
}

export interface Recovery {
  readonly commit?: Commit;
  /** The attempts at each batch that was begun after `commit`, in order. */
  readonly unfinished: readonly (readonly Intent[])[];
}

/** Removals are left out: they are small, and there are no more of them than of puts. */
const rowsPut = (changes: readonly StateChange[]) =>
  changes.reduce((rows, change) => rows + (change.kind === "put" ? change.rows.length : 0), 0);

const isSameTry = (a: Try, b: Try) => a.batchId === b.batchId && (a.retries ?? 0) === (b.retries ?? 0);

/** A query's durable record: a file for each attempt at a batch, and one for each batch that was finished. */
export class Checkpoint {
  readonly storage: Storage;
  readonly #lease: Lease;
  readonly #logger: Logger;
  readonly #files: Record<Folder, Try[]> = { intents: [], outcomes: [], commits: [] };
  #snapshot = new RollingSnapshot(0);
  /** The oldest commit that a recovery from the last commit needs. */
  #committedBase = 0;
  /** The last commit, between `read` and `load`. */
  #last: Frame<CommitHeader> | undefined;
  #cleaning: Promise<void> = Promise.resolve();

  constructor(storage: Storage, lease: Lease, logger: Logger) {
    this.storage = storage;
    this.#lease = lease;
    this.#logger = logger;
  }

  /** Undefined for a query that has never run. */
  async readQuery(): Promise<QueryRecord | undefined> {
    const frame = await this.#read<QueryRecord>(QUERY);
    if (frame !== undefined) return frame.header;
    const paths = (await this.storage.list()).map(({ path }) => path);
    if (paths.some((path) => path.startsWith("offsets/")) && paths.includes("metadata")) {
      throw new MillraceError(
        "CHECKPOINT_NOT_RECOGNIZED",
        `${this.storage.location} holds a checkpoint of Apache Spark's, which Millrace cannot read. ` +
          "Use a new checkpointLocation, and set startingOffsets to where Spark stopped.",
      );
    }
    const hasRun = paths.some((path) => FOLDERS.some((folder) => path.startsWith(`${folder}/`)));
    if (hasRun) throw this.#lost(QUERY);
    return undefined;
  }

  writeQuery(query: QueryRecord): Promise<void> {
    return this.storage.write(QUERY, encodeFrame(query));
  }

  /** Finds out where the query stands. The state is loaded apart, once the unfinished batches have been looked into. */
  async read(): Promise<Recovery> {
    await this.#cleaning;
    for (const folder of FOLDERS) this.#files[folder] = await listTries(this.storage, folder);
    this.#last = await this.#readLastCommit();
    this.#startFrom(this.#last);
    return { commit: this.#last?.header, unfinished: await this.#readIntentsAfter(this.#last?.header.batchId ?? -1) };
  }

  /** Throws unless today's query can use the state of the last commit. */
  checkCompatible({ operators, sink }: Stores): void {
    if (this.#last === undefined) return;
    const { header } = this.#last;
    const refuse = (difference: string | undefined) => {
      if (difference !== undefined) throw incompatible(this.storage.location, difference);
    };
    const was = header.operators.map(({ kind }) => kind).join(", ") || "nothing";
    const is = operators.map(({ layout }) => layout.kind).join(", ") || "nothing";
    if (was !== is) refuse(`it holds state for ${was}, and the query now keeps state for ${is}`);
    for (const [index, store] of operators.entries()) refuse(differenceFrom(header.operators[index], store.layout));
    if (sink === undefined) return;
    if (header.sink === undefined)
      refuse(`earlier rows went to another sink, so the ${sink.layout.kind} would lack them`);
    else refuse(differenceFrom(header.sink, sink.layout));
  }

  /** Fills `stores`, which must be empty, with the state of the last commit, and gives that. */
  async load(stores: Stores): Promise<Commit | undefined> {
    const batchId = this.#files.commits.at(-1)?.batchId;
    if (batchId !== undefined && this.#last?.header.batchId !== batchId)
      this.#last = await this.#readWholeCommit(batchId);
    this.checkCompatible(stores);
    const last = this.#last;
    this.#last = undefined;
    this.#startFrom(last);
    if (last === undefined) return undefined;
    for (let id = last.header.baseBatchId; id < last.header.batchId; id++) {
      this.#restore(await this.#readWholeCommit(id), stores);
    }
    this.#restore(last, stores);
    return last.header;
  }

  logIntent(intent: Intent): Promise<void> {
    return this.#create("intents", intent, encodeFrame(intent, [], FORMAT_VERSION));
  }

  /** Takes the stores' changes. `confirm` makes a commit of it. */
  saveOutcome(attempt: Try, commit: Commit, stores: Stores, { sideRecords, ...rest }: Outcome): Promise<void> {
    const { header, body } = this.#takeState(commit, stores);
    const side = encodeSideRecords(sideRecords);
    const whole: OutcomeHeader = { ...header, ...rest, sideBytes: side.length };
    return this.#create("outcomes", attempt, encodeFrame(whole, [...body, side], FORMAT_VERSION));
  }

  /** "none" if the attempt saved none, and "torn" if its file was cut short. */
  async readOutcome(attempt: Try): Promise<Outcome | "none" | "torn"> {
    if (!this.#files.outcomes.some((each) => isSameTry(each, attempt))) return "none";
    const frame = await this.#read<OutcomeHeader>(tryPath("outcomes", attempt));
    if (frame === undefined) return "torn";
    const { summary, sideLandmark, sideBytes } = frame.header;
    return {
      summary,
      sideLandmark,
      sideRecords: decodeSideRecords(frame.body.subarray(frame.body.length - sideBytes)),
    };
  }

  /** Takes the stores' changes at once, so the next batch may run while this is being written. */
  commit(commit: Commit, stores: Stores): Promise<void> {
    const { header, body } = this.#takeState(commit, stores);
    return this.#finish(commit.batchId, undefined, encodeFrame(header, body));
  }

  confirm({ batchId, retries }: Try, landmark: Landmark | undefined): Promise<void> {
    const confirmation: Confirmation = { outcome: { batchId, retries }, landmark };
    return this.#finish(batchId, confirmation.outcome, encodeFrame(confirmation, [], FORMAT_VERSION));
  }

  /** For a sink that can no longer take them, so that a query that keeps failing does not fill the folder. */
  dropEarlierAttempts({ batchId, retries = 0 }: Try): void {
    const isEarlier = (each: Try) => each.batchId === batchId && (each.retries ?? 0) < retries;
    this.#remove("intents", isEarlier);
    this.#remove("outcomes", isEarlier);
  }

  verifyLease(): Promise<void> {
    return this.#lease.verify();
  }

  async close(): Promise<void> {
    await this.#cleaning;
    await this.#lease.release();
  }

  #startFrom(commit: Frame<CommitHeader> | undefined): void {
    this.#committedBase = commit?.header.baseBatchId ?? 0;
    this.#snapshot = new RollingSnapshot(this.#committedBase);
  }

  #takeState(commit: Commit, { operators, sink }: Stores): { header: CommitHeader; body: Uint8Array[] } {
    const stores = sink === undefined ? operators : [...operators, sink];
    const changes = stores.map((store) => store.takeChanges());
    const pages = this.#snapshot.nextPages(commit.batchId, stores, rowsPut(changes.flat()));
    const writer = new StateWriter();
    const states = stores.map((store, index) => writer.add(store.layout, [...pages[index], ...changes[index]]));
    const { baseBatchId } = this.#snapshot;
    const header = {
      ...commit,
      baseBatchId,
      operators: states.slice(0, operators.length),
      sink: states[operators.length],
    };
    return { header, body: writer.body };
  }

  async #finish(batchId: number, outcome: Try | undefined, bytes: Buffer): Promise<void> {
    const [earlierBase, { baseBatchId }] = [this.#committedBase, this.#snapshot];
    await this.#create("commits", { batchId }, bytes);
    this.#committedBase = baseBatchId;
    // What the commit before this one needs is kept, in case this one is found cut short.
    const isLoser = (each: Try) => each.batchId === batchId && !(outcome !== undefined && isSameTry(each, outcome));
    this.#remove("commits", (each) => each.batchId < earlierBase);
    this.#remove("outcomes", (each) => each.batchId < earlierBase || isLoser(each));
    this.#remove("intents", (each) => each.batchId < batchId);
  }

  async #create(folder: Folder, { batchId, retries }: Try, bytes: Buffer): Promise<void> {
    const path = tryPath(folder, { batchId, retries });
    const created = await this.storage.create(path, bytes);
    await this.#lease.verify();
    // The lease holds, so this is the last write of a fenced owner. Recovering again takes it in.
    if (!created) {
      const message = `An earlier owner wrote ${this.#name(path)}. The next try reads it, and goes on from there.`;
      throw new OutageError("CHECKPOINT_CHANGED", message);
    }
    this.#files[folder].push({ batchId, retries });
  }

  #remove(folder: Folder, isUnneeded: (file: Try) => boolean): void {
    const unneeded = this.#files[folder].filter(isUnneeded);
    if (unneeded.length === 0) return;
    this.#files[folder] = this.#files[folder].filter((file) => !isUnneeded(file));
    this.#cleaning = this.#cleaning.then(async () => {
      try {
        for (const file of unneeded) await this.storage.remove(tryPath(folder, file));
      } catch (error) {
        this.#logger.warn({ cause: messageOf(error) }, "Old checkpoint files stay until the next start.");
      }
    });
  }

  async #readCommit(batchId: number): Promise<Frame<CommitHeader> | undefined> {
    const frame = await this.#read<CommitHeader | Confirmation>(tryPath("commits", { batchId }));
    if (frame === undefined || !("outcome" in frame.header)) return frame as Frame<CommitHeader> | undefined;
    const path = tryPath("outcomes", frame.header.outcome);
    const saved = await this.#read<CommitHeader>(path);
    if (saved === undefined) throw this.#lost(path);
    return { header: { ...saved.header, landmark: frame.header.landmark }, body: saved.body };
  }

  async #readWholeCommit(batchId: number): Promise<Frame<CommitHeader>> {
    const frame = await this.#readCommit(batchId);
    if (frame === undefined) throw this.#lost(tryPath("commits", { batchId }));
    return frame;
  }

  async #readLastCommit(): Promise<Frame<CommitHeader> | undefined> {
    const id = this.#files.commits.at(-1)?.batchId;
    if (id === undefined) return undefined;
    const frame = await this.#readCommit(id);
    if (frame !== undefined) return frame;
    const previous = id === 0 ? undefined : await this.#readWholeCommit(id - 1);
    await this.#discardLast("commits");
    return previous;
  }

  async #readIntentsAfter(batchId: number): Promise<Intent[][]> {
    const batches: Intent[][] = [];
    for (const file of this.#files.intents.filter((each) => each.batchId > batchId)) {
      const index = file.batchId - batchId - 1;
      if (index > batches.length) throw this.#lost(tryPath("commits", { batchId: batchId + 1 + batches.length }));
      const frame = await this.#read<Intent>(tryPath("intents", file));
      if (frame !== undefined) batches[index] = [...(batches[index] ?? []), frame.header];
      else if (file === this.#files.intents.at(-1)) await this.#discardLast("intents");
      else throw this.#lost(tryPath("intents", file));
    }
    return batches;
  }

  async #discardLast(folder: Folder): Promise<void> {
    const path = tryPath(folder, this.#files[folder].pop() as Try);
    this.#logger.warn({ file: this.#name(path) }, "The last checkpoint file was cut short, so its batch runs again.");
    await this.storage.remove(path);
  }

  #restore({ header, body }: Frame<CommitHeader>, { operators, sink }: Stores): void {
    for (const [index, store] of operators.entries()) restoreState(store, header.operators[index], body);
    if (sink !== undefined && header.sink !== undefined) restoreState(sink, header.sink, body);
    const changes = [...header.operators, header.sink].flatMap((state) => state?.changes ?? []);
    this.#snapshot.count(changes.reduce((rows, change) => rows + (change.kind === "put" ? change.rows : 0), 0));
  }

  async #read<Header>(path: string): Promise<Frame<Header> | undefined> {
    const bytes = await this.storage.read(path);
    return bytes && decodeFrame<Header>(bytes, this.#name(path));
  }

  #lost(path: string): MillraceError {
    return damaged(this.#name(path), "is missing or cut short, and later files depend on it");
  }

  #name(path: string): string {
    return `${this.storage.location}/${path}`;
  }
}
