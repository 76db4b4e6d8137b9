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

/** What one record does to a table. */
export interface Change {
  /** A tombstone has none. */
  readonly event?: ChangeEvent;
  readonly row: Value[];
  /** By column, true where the stored value stays. */
  readonly unchanged?: readonly boolean[];
  formerKey?: readonly Value[];
}

export const isDelete = ({ event }: Change): boolean => event === undefined || event.action === "delete";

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

function getterOf(name: string, kept: DataType, table: TableShape): (change: Change) => Value {
  const names = kept.kind === "struct" ? kept.fields.map((each) => each.name) : [];
  switch (name) {
    case "row": {
      const narrow = narrowing(table.row, kept);
      return ({ row }) => narrow(row);
    }
    case "unchanged": {
      const columns = names.map((each) => table.row.fields.findIndex((column) => column.name === each));
      return ({ unchanged }) => (unchanged ? columns.map((column) => unchanged[column] === true) : null);
    }
    case "formerKey": {
      const narrow = narrowing(structType(table.keys.map((column) => table.row.fields[column])), kept);
      return ({ formerKey }) => narrow(formerKey);
    }
    case "deletes":
      return isDelete;
    case "isTombstone":
      return ({ event }) => event === undefined;
    case "truncates":
      return ({ event }) => event?.action === "truncate";
    case "place": {
      const narrow = narrowing(PLACE, kept);
      return ({ event }) => narrow(event && placeOf(event));
    }
    case "time":
      return ({ event }) => (event ? timeOf(event) : null);
    case "source":
      return ({ event }) => (event ? names.map((each) => sourceField(event, each)) : null);
    default:
      return ({ event }) => longOf(event?.tsMs);
  }
}

/** Makes columns of changes. `kept` is the part of `tableChangeType` that is used, and only that is worked out. */
export function changeWriter(table: TableShape, kept: StructType): (changes: readonly (Change | null)[]) => Column {
  const getters = kept.fields.map(({ name, type }) => getterOf(name, type, table));
  return (changes) => {
    const builder = createBuilder(kept, changes.length);
    for (const change of changes) builder.append(change && getters.map((get) => get(change)));
    return builder.finish();
  };
}
