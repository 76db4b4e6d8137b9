import { inspect } from "node:util";
import { MillraceError } from "../../platform/error.ts";
import { OBJECT } from "../../schemas/data-type.ts";
import type { Value } from "../../schemas/value.ts";
import { BATCH_ROWS, type Batch } from "../columns/batch.ts";
import { columnOf } from "../columns/builder.ts";
import type { Column } from "../columns/column.ts";

export function objectsOf(column: Column): unknown[] {
  return Array.from({ length: column.length }, (_, row) => column.get(row));
}

/** Gathers what users' functions return into batches with one column of objects. */
export class ObjectBatches {
  readonly #label: string;
  #objects: unknown[] = [];

  constructor(label: string) {
    this.#label = label;
  }

  /** Takes an iterable, an async iterable or a promise of either, and gives each batch that it fills. */
  async *add(returned: unknown): AsyncIterable<Batch> {
    const result = await returned;
    if (typeof result === "object" && result !== null && Symbol.iterator in result) {
      for (const object of result as Iterable<unknown>)
        if (this.#objects.push(object) === BATCH_ROWS) yield* this.flush();
    } else if (typeof result === "object" && result !== null && Symbol.asyncIterator in result) {
      for await (const object of result as AsyncIterable<unknown>)
        if (this.#objects.push(object) === BATCH_ROWS) yield* this.flush();
    } else {
      throw new MillraceError(
        "INVALID_EXTERNAL_TYPE",
        `${this.#label} must return an iterable, such as an array, but gave ${inspect(result, { depth: 0, maxStringLength: 80 })}.`,
      );
    }
  }

  *flush(): Iterable<Batch> {
    const objects = this.#objects as Value[];
    this.#objects = [];
    if (objects.length > 0) yield { length: objects.length, columns: [columnOf(OBJECT, objects)] };
  }
}

/** All that a user's function has returned, in any form that `ObjectBatches` takes. */
export async function objectsIn(returned: unknown, label: string): Promise<unknown[]> {
  const gathering = new ObjectBatches(label);
  const batches: Batch[] = [];
  for await (const batch of gathering.add(returned)) batches.push(batch);
  return [...batches, ...gathering.flush()].flatMap(({ columns }) => objectsOf(columns[0]));
}
