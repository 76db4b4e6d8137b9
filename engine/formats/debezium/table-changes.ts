import {
  asNullable,
  BOOLEAN,
  type DataType,
  field,
  LONG,
  type StructType,
  structType,
  TIMESTAMP,
} from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { createBuilder } from "../../columns/builder.ts";
import type { Column } from "../../columns/column.ts";
import type { ChangeEvent } from "./events.ts";
import { longOf, PLACE, placeOf, SOURCE, sourceField, timeOf } from "./source.ts";
import { mayBeUnavailable, type TableShape } from "./table-rows.ts";

type EventFacts = Readonly<Record<"place" | "time" | "source" | "ts_ms", Value>>;

/** What one record does to a table. */
export interface Change {
  readonly action: ChangeEvent["action"] | "tombstone";
  readonly facts?: EventFacts;
  readonly row: Value[];
  /** By column, true where the stored value stays. */
  readonly unchanged?: readonly boolean[];
  formerKey?: readonly Value[];
}

export const isDelete = ({ action }: Change): boolean => action === "delete" || action === "tombstone";

/** The SQL type of a `Change`. */
export function tableChangeType({ row, keys }: TableShape): StructType {
  const flags = row.fields.filter(({ type }) => mayBeUnavailable(type)).map(({ name }) => field(name, BOOLEAN));
  return structType([
    field("row", asNullable(row)),
    field("unchanged", structType(flags)),
    field("formerKey", asNullable(structType(keys.map((column) => row.fields[column])))),
    field("deletes", BOOLEAN),
    field("isTombstone", BOOLEAN),
    field("truncates", BOOLEAN),
    field("place", PLACE),
    field("time", TIMESTAMP),
    field("source", SOURCE),
    field("ts_ms", LONG),
  ]);
}

/** Leaves out of a value of `type` the fields that `kept` lacks. */
function narrowing(type: DataType, kept: DataType): (value: Value | undefined) => Value {
  if (type.kind !== "struct" || kept.kind !== "struct") return (value) => value ?? null;
  const parts = kept.fields.map(({ name, type: inner }) => {
    const index = type.fields.findIndex((each) => each.name === name);
    return { index, narrow: narrowing(type.fields[index].type, inner) };
  });
  return (value) => (value ? parts.map(({ index, narrow }) => narrow((value as Value[])[index])) : null);
}

const namesIn = (type: DataType | undefined) => (type?.kind === "struct" ? type.fields.map(({ name }) => name) : []);

/** Makes columns of changes. `kept` is the part of `tableChangeType` that is used. */
export class ChangeWriter {
  readonly #kept: StructType;
  readonly #sourceNames: readonly string[];
  readonly #getters: readonly ((change: Change) => Value)[];

  constructor(table: TableShape, kept: StructType) {
    this.#kept = kept;
    this.#sourceNames = namesIn(kept.fields.find(({ name }) => name === "source")?.type);
    this.#getters = kept.fields.map(({ name, type }) => getterOf(name, type, table));
  }

  /** Taken at once, since holding a batch's parsed events until it is written keeps the collector busy. */
  factsOf(event: ChangeEvent): EventFacts {
    const source = this.#sourceNames.map((name) => sourceField(event, name));
    return { place: placeOf(event), time: timeOf(event), source, ts_ms: longOf(event.tsMs) };
  }

  write(changes: readonly (Change | null)[]): Column {
    const builder = createBuilder(this.#kept, changes.length);
    for (const change of changes) builder.append(change && this.#getters.map((get) => get(change)));
    return builder.finish();
  }
}

function getterOf(name: string, kept: DataType, table: TableShape): (change: Change) => Value {
  switch (name) {
    case "row": {
      const narrow = narrowing(table.row, kept);
      return ({ row }) => narrow(row);
    }
    case "unchanged": {
      const columns = namesIn(kept).map((each) => namesIn(table.row).indexOf(each));
      return ({ unchanged }) => (unchanged ? columns.map((column) => unchanged[column] === true) : null);
    }
    case "formerKey": {
      const narrow = narrowing(structType(table.keys.map((column) => table.row.fields[column])), kept);
      return ({ formerKey }) => narrow(formerKey);
    }
    case "deletes":
      return isDelete;
    case "isTombstone":
      return ({ action }) => action === "tombstone";
    case "truncates":
      return ({ action }) => action === "truncate";
    default:
      return ({ facts }) => facts?.[name as keyof EventFacts] ?? null;
  }
}
