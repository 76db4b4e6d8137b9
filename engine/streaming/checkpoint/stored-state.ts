import { MillraceError } from "../../../platform/error.ts";
import { columnOf } from "../../columns/builder.ts";
import type { StateChange, StateColumn, StateLayout, StateStore } from "../state/store.ts";
import { decodeColumn, encodeColumn } from "./column-codec.ts";

/** How a commit holds each store's layout and changes, and whether today's query can use them. */

type StoredColumn = readonly [name: string, type: string];

interface StoredChange {
  readonly kind: StateChange["kind"];
  readonly rows: number;
  /** Where each column starts in the commit's body, and where the last one ends. */
  readonly bounds: readonly number[];
}

export interface StoredState {
  readonly kind: string;
  readonly keys: readonly StoredColumn[];
  readonly values: readonly StoredColumn[];
  readonly settings?: Readonly<Record<string, string>>;
  readonly changes: readonly StoredChange[];
}

const stored = (columns: readonly StateColumn[]) => columns.map(({ name, type }): StoredColumn => [name, String(type)]);
const listed = (columns: readonly StoredColumn[]) =>
  `(${columns.map(([name, type]) => `${name}: ${type}`).join(", ")})`;

/** Gathers the body of one commit. */
export class StateWriter {
  readonly body: Uint8Array[] = [];
  #bytes = 0;

  add({ kind, keys, values, settings }: StateLayout, changes: readonly StateChange[]): StoredState {
    return {
      kind,
      keys: stored(keys),
      values: stored(values),
      settings,
      changes: changes.map((each) => this.#add(each)),
    };
  }

  #add(change: StateChange): StoredChange {
    if (change.kind === "clear") return { kind: "clear", rows: 0, bounds: [] };
    const bounds = [this.#bytes];
    for (const column of change.rows.columns) {
      for (const piece of encodeColumn(column)) {
        this.body.push(piece);
        this.#bytes += piece.length;
      }
      bounds.push(this.#bytes);
    }
    return { kind: change.kind, rows: change.rows.length, bounds };
  }
}

/** The try_ forms differ only in what they make of their state, and are the way on after an overflow. */
const withoutTry = (name: string) => name.replace(/^try_(?=(sum|avg)\()/, "");

/** The position of each of today's value columns among the stored ones, or -1. Equal names pair up in order. */
function matchValues(layout: StateLayout, state: StoredState): number[] {
  const names: (string | undefined)[] = state.values.map(([name]) => withoutTry(name));
  return layout.values.map(({ name }) => {
    const position = names.indexOf(withoutTry(name));
    if (position >= 0) names[position] = undefined;
    return position;
  });
}

export function restoreState(store: StateStore, state: StoredState, body: Buffer): void {
  const { keys, values } = store.layout;
  const positions = matchValues(store.layout, state);
  for (const { kind, rows: length, bounds } of state.changes) {
    if (kind === "clear") {
      store.restore({ kind });
      continue;
    }
    const read = ({ type }: StateColumn, index: number) =>
      decodeColumn(type, body.subarray(bounds[index], bounds[index + 1]));
    const readValue = (column: StateColumn, index: number) =>
      state.values[positions[index]]?.[1] === String(column.type)
        ? read(column, keys.length + positions[index])
        : columnOf(column.type, new Array(length).fill(null));
    const columns = [...keys.map(read), ...(kind === "put" ? values.map(readValue) : [])];
    store.restore({ kind, rows: { length, columns } });
  }
}

export function incompatible(location: string, difference: string): MillraceError {
  return new MillraceError(
    "STATE_SCHEMA_NOT_COMPATIBLE",
    `The query cannot resume from the checkpoint at ${location}: ${difference}. ` +
      "Undo that change, or give the query a new checkpointLocation to compute its results afresh.",
  );
}

/** Why stored rows cannot serve `layout`, if they cannot. */
export function differenceFrom(state: StoredState, layout: StateLayout): string | undefined {
  const { kind, settings = {} } = layout;
  const [was, is] = [listed(state.keys), listed(stored(layout.keys))];
  if (was !== is) return `the key of the ${kind} was ${was} and is now ${is}`;
  for (const [name, value] of Object.entries(settings)) {
    const before = state.settings?.[name];
    if (before !== value) return `the ${name} of the ${kind} was ${before} and is now ${value}`;
  }
  for (const [index, position] of matchValues(layout, state).entries()) {
    const { name, type } = layout.values[index];
    if (position < 0 && !layout.acceptsNewValues) {
      return `the ${kind} now needs ${name}, and its state holds only ${listed(state.values)}`;
    }
    if (position >= 0 && state.values[position][1] !== String(type)) {
      return `the ${kind} holds ${name} as ${state.values[position][1]} and now needs ${type}`;
    }
  }
  return undefined;
}
