import { AsyncLocalStorage } from "node:async_hooks";

/** Whose work something is, as far as is known. */
export interface Owner {
  readonly query?: string;
  /** The user's function, such as "the UDF `enrich`". */
  readonly code?: string;
}

/** What a supervised query has asked of its user's code. */
export class UserCalls {
  /** The calls that have not settled, outermost first. */
  readonly awaited: string[] = [];
  /** When one of the many calls that a step waits for last gave a result, by `performance.now()`. */
  returnedAtMs = 0;
}

const scopes = new AsyncLocalStorage<Owner & { readonly calls: UserCalls }>();

const NOTE_BYTES = 1024;

/** Says which function a thread is in, to another thread that cannot ask it, as during a call of native code. */
export class OwnerNote {
  readonly memory: SharedArrayBuffer;
  readonly #length: Int32Array;
  readonly #text: Buffer;

  constructor(memory = new SharedArrayBuffer(NOTE_BYTES)) {
    this.memory = memory;
    this.#length = new Int32Array(memory, 0, 1);
    this.#text = Buffer.from(memory, Int32Array.BYTES_PER_ELEMENT);
  }

  write({ query, code }: Owner): void {
    Atomics.store(this.#length, 0, this.#text.write(`${query}\n${code}`));
  }

  clear(): void {
    Atomics.store(this.#length, 0, 0);
  }

  read(): Owner {
    const length = Atomics.load(this.#length, 0);
    const [query, code] = length === 0 ? [] : this.#text.toString("utf8", 0, length).split("\n");
    return { query, code };
  }
}

let note: OwnerNote | undefined;

/** Has this thread keep `shared` up to date. */
export function keepOwnerNote(shared: OwnerNote): void {
  note = shared;
}

/** Marks `work`, with every promise and timer that comes of it, as the query's. Until this is called, nothing is tracked. */
export function asQuery<T>(query: string, calls: UserCalls, work: () => T): T {
  return scopes.run({ query, calls }, work);
}

/** Marks `work` as the user's function `code`. It is for a batch of calls, not for each row. */
export function asUserCode<T>(code: string, work: () => T): T {
  const outer = scopes.getStore();
  if (outer === undefined) return work();
  const scope = { ...outer, code };
  note?.write(scope);
  try {
    return scopes.run(scope, work);
  } finally {
    note?.clear();
  }
}

/** As `asUserCode`, for work that the query waits for. `work` calls `returned` at each sign that it is getting on. */
export async function awaitUserCode<T>(code: string, work: (returned: () => void) => Promise<T>): Promise<T> {
  const { calls = new UserCalls() } = scopes.getStore() ?? {};
  const returned = () => {
    calls.returnedAtMs = performance.now();
  };
  calls.awaited.push(code);
  try {
    return await asUserCode(code, () => work(returned));
  } finally {
    calls.awaited.splice(calls.awaited.lastIndexOf(code), 1);
  }
}

export function currentOwner(): Owner {
  const { query, code } = scopes.getStore() ?? {};
  return { query, code };
}
