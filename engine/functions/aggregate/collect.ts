import { MillraceError } from "../../../platform/error.ts";
import {
  arrayType,
  BINARY,
  containsType,
  type DataType,
  field,
  STRING,
  structType,
} from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import type { Column } from "../../columns/column.ts";
import { type Comparator, comparatorFor, nullsFirst } from "../../columns/compare.ts";
import { claimMemory, claimToGrow } from "../../columns/memory-meter.ts";
import { equalityKey, orderedType } from "../collection/equality.ts";
import { ANY, constant, optional } from "../define.ts";
import type { AggregateBinding, Call, FunctionDefinition } from "../definition.ts";
import { aggregate, over } from "./define-aggregate.ts";
import { bindFold, type Fold, keeperFor, valueBytes } from "./fold.ts";

/** Aggregates that keep all of their values. */

interface Collected {
  readonly values: Value[];
  /** Present when repeats are dropped. */
  readonly seen?: Set<unknown>;
  bytes: number;
}

function collecting(
  element: DataType,
  read: (args: readonly Column[], row: number) => Value,
  distinct = false,
): Omit<Fold<Collected>, "type" | "result"> {
  const keep = keeperFor(element);
  const append = (state: Collected, value: Value): Collected => {
    claimToGrow(state.values.length, distinct ? 52 : 12);
    if (state.seen && state.seen.size === state.seen.add(equalityKey(value)).size) return state;
    state.values.push(keep(value));
    state.bytes += valueBytes(value) * (distinct ? 2 : 1);
    return state;
  };
  return {
    stateType: arrayType(element),
    empty: () => ({ values: [], seen: distinct ? new Set() : undefined, bytes: 0 }),
    add: (state, args, row) => append(state, read(args, row)),
    merge: (state, stored) => (stored as readonly Value[]).reduce(append, state),
    store: ({ values }) => values.slice(),
    bytes: ({ bytes }) => bytes,
  };
}

function bindCollect(call: Call, distinct: boolean): AggregateBinding {
  const element = call.args[0].type;
  if (distinct && containsType(element, ({ kind }) => kind === "map")) {
    throw new MillraceError(
      "DATATYPE_MISMATCH.UNSUPPORTED_INPUT_TYPE",
      `\`${call.name}\` cannot take maps. Use map_entries.`,
    );
  }
  const keepsNulls = call.ignoreNulls === false;
  const order = nullsFirst(comparatorFor(element));
  return bindFold({
    ...collecting(element, (args, row) => args[0].get(row), distinct),
    type: arrayType(element, keepsNulls),
    nullable: false,
    skipsNullsOf: keepsNulls ? undefined : 0,
    // A set is sorted, so that it does not depend on the order in which rows or workers' states arrive.
    result({ values }) {
      claimMemory((distinct ? 24 : 8) * values.length);
      return distinct ? values.toSorted(order) : values.slice();
    },
  });
}

/** Orders rows that hold a value and then the keys of WITHIN GROUP. */
function withinGroupOrder(call: Call, keyTypes: readonly DataType[]): Comparator<readonly Value[]> {
  const keys = (call.withinGroup ?? []).map((order, i) => ({ ...order, compare: comparatorFor(keyTypes[i]) }));
  return (a, b) => {
    for (const [i, key] of keys.entries()) {
      const [x, y] = [a[i + 1], b[i + 1]];
      if (x === y) continue;
      if (x === null || y === null) return (x === null) === key.nullsFirst ? -1 : 1;
      const order = key.compare(x, y);
      if (order !== 0) return key.descending ? -order : order;
    }
    return 0;
  };
}

function bindListAgg(call: Call): AggregateBinding {
  const { type } = call.args[0];
  const firstKey = call.args.length - (call.withinGroup?.length ?? 0);
  const keyTypes = call.args.slice(firstKey).map((key) => orderedType(call, key.type));
  const delimiter = Buffer.from(((firstKey > 1 && call.args[1].constant?.()) || "") as string | Uint8Array);
  const order = withinGroupOrder(call, keyTypes);
  const rowType = structType([type, ...keyTypes].map((each, i) => field(`_${i + 1}`, each)));
  const join = (parts: Value[]) =>
    type.kind === "string"
      ? parts.join(delimiter.toString())
      : Buffer.concat((parts as Uint8Array[]).flatMap((part, i) => (i === 0 ? [part] : [delimiter, part])));
  return bindFold({
    ...collecting(rowType, (args, row) => [args[0], ...args.slice(firstKey)].map((column) => column.get(row))),
    type,
    skipsNullsOf: 0,
    result({ values, bytes }) {
      claimMemory(bytes + values.length * delimiter.length);
      return values.length === 0 ? null : join((values as Value[][]).toSorted(order).map((row) => row[0]));
    },
  });
}

export const collectFunctions: readonly FunctionDefinition[] = [
  aggregate(
    ["collect_list", "array_agg"],
    { expr: ANY },
    "The values that are not null, in the order of their rows.",
    over("1, NULL, 1", "collect_list(x)", "[1, 1]"),
    (call) => bindCollect(call, false),
    { ignoreNulls: true },
  ),
  aggregate(
    "collect_set",
    { expr: ANY },
    "The distinct values that are not null, in ascending order.",
    over("1, 2, 1", "collect_set(x)", "[1, 2]"),
    (call) => bindCollect(call, true),
    { ignoreNulls: true },
  ),
  aggregate(
    ["listagg", "string_agg"],
    { expr: [STRING, BINARY], delimiter: optional(constant([STRING, BINARY])) },
    "The values joined into one, in the order of any WITHIN GROUP clause.",
    over("'b', 'a'", "listagg(x, '-') WITHIN GROUP (ORDER BY x)", "a-b"),
    bindListAgg,
    { withinGroup: true },
  ),
];
