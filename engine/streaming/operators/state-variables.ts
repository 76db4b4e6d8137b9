import { arrayType, DOUBLE, field, structType } from "../../../schemas/data-type.ts";
import type { Encoder } from "../../../schemas/encoder.ts";
import type { Value } from "../../../schemas/value.ts";
import { valueCodec } from "../../columns/rows/value-codec.ts";
import { WordWriter } from "../../columns/rows/word-stream.ts";
import { objectReader, objectWriter } from "../../execution/objects.ts";
import type { ListState, MapState, StateOptions, ValueState } from "../../plan/stateful-function.ts";
import { durationMs } from "../start/trigger.ts";
import type { StateColumn } from "../state/store.ts";
import { misuse } from "./group-state.ts";

/** When it expires, its value, and in a map its key. */
export type Entry = readonly [expiresAtMs: number, value: Value, key?: Value];

/** A named piece of a processor's state. Every kind is stored as a list of entries, and holds the current key's. */
export class Variable {
  readonly column: StateColumn;
  isChanged = false;
  readonly #ttlMs: number;
  readonly #read: (value: Value) => unknown;
  readonly #write: (object: unknown) => Value;
  readonly #identify: ((key: Value) => unknown) | undefined;
  /** By a map's key, or else by position. Undefined while no key is being handled. */
  #entries: Map<unknown, Entry> | undefined;
  #nowMs = 0;

  constructor(kind: string, name: string, value: Encoder<unknown>, { ttl }: StateOptions = {}, key?: Encoder<unknown>) {
    const fields = [field("expiry", DOUBLE), field("value", value.type), ...(key ? [field("key", key.type)] : [])];
    this.column = { name, type: structType([field(kind, arrayType(structType(fields)))]) };
    this.#ttlMs = ttl === undefined ? Number.POSITIVE_INFINITY : durationMs(ttl, `The ttl of the state \`${name}\``);
    this.#read = objectReader(value, `the state \`${name}\``);
    this.#write = objectWriter(value, `The state \`${name}\``);
    this.#identify = key && identifier(key);
  }

  begin(stored: Value, nowMs: number): void {
    const all = entriesOf(stored);
    const live = all.filter(([expiresAtMs]) => expiresAtMs > nowMs);
    this.#entries = new Map(live.map((entry, index) => [this.#identify?.(entry[2] as Value) ?? index, entry]));
    this.#nowMs = nowMs;
    this.isChanged = live.length < all.length;
  }

  /** What to store: null for no entries. */
  end(): Value {
    const entries = [...this.entries.values()] as Value[];
    this.#entries = undefined;
    return entries.length === 0 ? null : [entries];
  }

  get entries(): ReadonlyMap<unknown, Entry> {
    return this.#current();
  }

  values(): unknown[] {
    return Array.from(this.entries.values(), ([, value]) => this.#read(value));
  }

  /** The value at a map's key, or else the first. */
  find(key?: Value): unknown {
    const entry = this.entries.get(key === undefined ? 0 : this.#identify?.(key));
    return entry && this.#read(entry[1]);
  }

  /** Sets the value at a map's key, or else adds one. */
  add(object: unknown, key?: Value): void {
    const entries = this.#current();
    const entry: Entry = [this.#nowMs + this.#ttlMs, this.#write(object), key];
    entries.set(key === undefined ? entries.size : this.#identify?.(key), entry);
    this.isChanged = true;
  }

  remove(key: Value): void {
    if (this.#current().delete(this.#identify?.(key))) this.isChanged = true;
  }

  clear(): void {
    this.isChanged ||= this.entries.size > 0;
    this.#current().clear();
  }

  #current(): Map<unknown, Entry> {
    if (this.#entries !== undefined) return this.#entries;
    throw misuse(`The state \`${this.column.name}\` belongs to a key, so only a handler can use it, and not init.`);
  }
}

export function entriesOf(stored: Value): readonly Entry[] {
  return stored === null ? [] : (stored as unknown as [Entry[]])[0];
}

/** Gives equal results for keys that SQL calls equal. */
function identifier({ type }: Encoder<unknown>): (key: Value) => unknown {
  const codec = valueCodec(type, "key");
  const writer = new WordWriter();
  return (key) => {
    if (typeof key !== "object" && type.kind !== "object") return key;
    writer.length = 0;
    codec.write(writer, key);
    // A lone surrogate starts no valid text, so this equals no key that is a string.
    return `\ud800${writer.words.subarray(0, writer.length).join()}`;
  };
}

export function valueState<S>(variable: Variable): ValueState<S> {
  return {
    exists: () => variable.entries.size > 0,
    get: () => variable.find() as S | undefined,
    update(value) {
      variable.clear();
      variable.add(value);
    },
    clear: () => variable.clear(),
  };
}

export function listState<S>(variable: Variable): ListState<S> {
  const appendList = (values: Iterable<S>) => {
    for (const value of values) variable.add(value);
  };
  return {
    exists: () => variable.entries.size > 0,
    get: () => variable.values() as S[],
    put(values) {
      variable.clear();
      appendList(values);
    },
    appendValue: (value) => variable.add(value),
    appendList,
    clear: () => variable.clear(),
  };
}

export function mapState<K, V>(variable: Variable, keyEncoder: Encoder<K>): MapState<K, V> {
  const write = objectWriter(keyEncoder, `A key of the state \`${variable.column.name}\``);
  const read = objectReader(keyEncoder);
  const keys = () => Array.from(variable.entries.values(), (entry) => read(entry[2] as Value));
  return {
    exists: () => variable.entries.size > 0,
    getValue: (key) => variable.find(write(key)) as V | undefined,
    containsKey: (key) => variable.find(write(key)) !== undefined,
    updateValue: (key, value) => variable.add(value, write(key)),
    iterator() {
      const values = variable.values() as V[];
      return keys().map((key, index) => [key, values[index]]);
    },
    keys,
    values: () => variable.values() as V[],
    removeKey: (key) => variable.remove(write(key)),
    clear: () => variable.clear(),
  };
}
