import type { Clock } from "../../platform/clock.ts";

/** An id, or a GUID in its usual text. */
export type SchemaKey = number | string;

const MAX_REMEMBERED = 10_000;
/** Long enough that bad records do not flood the registry, and short enough to notice a schema that arrives late. */
const UNKNOWN_FOR_MS = 30_000;
/** So many look-ups may come to nothing, and one more for each interval, before it counts as a flood. */
const MISSES_ALLOWED = 10;
const MISS_INTERVAL_MS = 60_000;
/** Registries count ids upwards, and all but one in a thousand runs of random bytes are further ahead than this. */
const FAR_AHEAD = 2 ** 21;

export function remember<K, V>(cache: Map<K, V>, key: K, value: V): V {
  if (cache.size === MAX_REMEMBERED) cache.delete(cache.keys().next().value as K);
  cache.set(key, value);
  return value;
}

/** What a client has learnt of the keys that a registry has and lacks. Any record that starts with 0 or 1 names one. */
export class UnknownKeys {
  readonly #clock: Clock;
  readonly #unknownUntilMs = new Map<SchemaKey, number>();
  #noGuidsUntilMs = 0;
  #hasGuids = false;
  #greatestId: number | undefined;
  /** When the misses so far will have been forgiven. */
  #calmAtMs = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** An id that the registry has had. */
  get greatestId(): number | undefined {
    return this.#greatestId;
  }

  get isFlooded(): boolean {
    return this.#calmAtMs - this.#clock.nowMs() > (MISSES_ALLOWED - 1) * MISS_INTERVAL_MS;
  }

  found(key: SchemaKey): void {
    if (typeof key === "string") this.#hasGuids = true;
    else this.#greatestId = Math.max(key, this.#greatestId ?? key);
  }

  /** A registry that knows of GUIDs says so when it lacks one. One that `isVague` has no route for them. */
  missed(key: SchemaKey, isVague: boolean): void {
    const nowMs = this.#clock.nowMs();
    remember(this.#unknownUntilMs, key, nowMs + UNKNOWN_FOR_MS);
    if (isVague && typeof key === "string" && !this.#hasGuids) this.#noGuidsUntilMs = nowMs + UNKNOWN_FOR_MS;
    const owedMs = Math.max(0, this.#calmAtMs - nowMs) + MISS_INTERVAL_MS;
    this.#calmAtMs = nowMs + Math.min(owedMs, MISSES_ALLOWED * MISS_INTERVAL_MS);
  }

  /** What was learnt from other keys is not held against one that `isSurelyKey`. */
  isUnknown(key: SchemaKey, isSurelyKey = false): boolean {
    const nowMs = this.#clock.nowMs();
    if (nowMs < (this.#unknownUntilMs.get(key) ?? 0)) return true;
    return typeof key === "number" ? key < 0 : !isSurelyKey && nowMs < this.#noGuidsUntilMs;
  }

  /** Whether the key is unlike any that the registry has had. */
  isUnlikely(key: SchemaKey): boolean {
    return typeof key === "string" ? !this.#hasGuids : key > (this.#greatestId ?? 0) + FAR_AHEAD;
  }
}
