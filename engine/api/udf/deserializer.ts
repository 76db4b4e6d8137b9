import { awaitUserCode } from "../../../platform/user-code.ts";
import { BINARY, STRING } from "../../../schemas/data-type.ts";
import type { BytesColumn } from "../../columns/column.ts";
import { recordAt } from "../../columns/origin.ts";
import type { BatchInput } from "../../functions/definition.ts";
import { invalidArgument } from "../dataset/checks.ts";
import { type AsyncOptions, type BatchDefinition, checkOptionNames, rowBindings, waits } from "./definitions.ts";
import { labelOf, SKIPPED, type Udf, udfFailure } from "./evaluators.ts";

/** A Kafka record's headers, in order. A key may come more than once. */
export type RecordHeaders = readonly { readonly key: string; readonly value: Uint8Array | null }[];

export type DeserializeFunction<T> = (topic: string, bytes: Uint8Array, headers: RecordHeaders) => T | Promise<T>;

/** Shaped like Kafka's own. `configure` runs once before the first query that uses it, and `close` with the session. */
export interface Deserializer<T> {
  configure?(configs: Readonly<Record<string, unknown>>, isKey: boolean): void | Promise<void>;
  deserialize(topic: string, bytes: Uint8Array, headers: RecordHeaders): T | Promise<T>;
  close?(): void | Promise<void>;
}

export interface DeserializerOptions extends AsyncOptions {
  /** Passed to `configure`, as is `isKey`. */
  readonly configs?: Readonly<Record<string, unknown>>;
  readonly isKey?: boolean;
}

const NO_HEADERS: RecordHeaders = Object.freeze([]);

function callOn(deserializer: Deserializer<unknown>, { args, origin }: BatchInput, row: number): unknown {
  const bytes = (args[1] as BytesColumn).get(row) as Uint8Array | null;
  if (bytes === null) return SKIPPED;
  const record = recordAt(origin, row);
  const headers =
    record?.records.headers?.(record.index) ?? record?.records.record?.(record.index).headers ?? NO_HEADERS;
  // A copy, since the user may keep or change the bytes, and a dead letter must be the record as it came.
  return deserializer.deserialize(args[0].get(row) as string, Buffer.from(bytes), headers);
}

/** A deserializer as the SQL function `name(topic, bytes)`. A null, such as a tombstone, gives null with no call. */
export class DeserializerUdf {
  readonly definition: BatchDefinition;
  readonly #deserializer: Deserializer<unknown>;
  #configured: Promise<void> | undefined;

  constructor(udf: Udf, given: DeserializeFunction<unknown> | Deserializer<unknown>, options: DeserializerOptions) {
    const { name } = udf;
    const deserializer = typeof given === "function" ? { deserialize: given } : given;
    if (typeof deserializer?.deserialize !== "function") {
      throw invalidArgument(`The deserializer \`${name}\``, typeof given, "a function or an object with `deserialize`");
    }
    checkOptionNames(name, options, ["configs", "isKey", "concurrency", "timeoutMs"]);
    this.#deserializer = deserializer;
    const binding = rowBindings(udf, waits(deserializer.deserialize, options), options);
    this.definition = {
      kind: "batch",
      name,
      summary: "A deserializer.",
      params: [
        { name: "topic", accepts: STRING },
        { name: "bytes", accepts: BINARY },
      ],
      bind: async () => {
        await this.#configure(udf, options);
        return binding((input, row) => callOn(deserializer, input, row));
      },
    };
  }

  async close(): Promise<void> {
    await this.#configured?.then(
      () => this.#deserializer.close?.(),
      () => {},
    );
  }

  /** A failed attempt is forgotten, so that a query that restarts tries again. */
  #configure(udf: Udf, { configs = {}, isKey = false }: DeserializerOptions): Promise<void> {
    const configure = async () => this.#deserializer.configure?.(configs, isKey);
    this.#configured ??= awaitUserCode(labelOf(udf), configure).catch((error) => {
      this.#configured = undefined;
      throw udfFailure(udf, error);
    });
    return this.#configured;
  }
}
