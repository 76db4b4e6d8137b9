import { DOUBLE } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { grown } from "../../columns/arrays.ts";
import type { Batch } from "../../columns/batch.ts";
import { type Column, NumberColumn } from "../../columns/column.ts";
import { KeyTable } from "../../columns/rows/key-table.ts";
import { RowCodec } from "../../columns/rows/row-codec.ts";
import { RowStore } from "../../columns/rows/row-store.ts";
import { type ValueCodec, valueCodec } from "../../columns/rows/value-codec.ts";
import { type Direction, WordOrder } from "../../columns/rows/word-order.ts";
import { compareWords, WordReader, WordWriter } from "../../columns/rows/word-stream.ts";
import { KeyedState, type StateValues } from "./keyed-state.ts";
import { NOWHERE, RowTree } from "./row-tree.ts";
import { RowValues } from "./row-values.ts";
import { SLOT, SlotKeys } from "./slot-keys.ts";
import { neverAdded, type StateColumn, type StateLayout } from "./store.ts";

/** Numbers are positions in `columns`. */
export interface SortedShape extends Pick<StateLayout, "kind" | "settings"> {
  readonly columns: readonly StateColumn[];
  readonly groupBy: readonly number[];
  readonly orderBy: readonly (Direction & { readonly column: number })[];
  /**
   * Rows that can be taken back are found by their values, so those settle their ties, and the order is the same however
   * the rows came. Other rows tie in order of arrival.
   */
  readonly takesRetractions: boolean;
  /** What the owner keeps with each row. */
  readonly notes?: readonly StateColumn[];
  /** The event time at which a row expires. */
  readonly timeColumn?: number;
}

const ARRIVAL: StateColumn = { name: "arrival", type: DOUBLE };

/** Rows in groups, each in order. Finding, adding or removing a row takes about the same time in a group of any size. */
export class SortedRows {
  readonly state: KeyedState;
  readonly notes: RowValues;
  /** No row has come in a later place than this, less one. */
  nextArrival = 0;
  readonly #shape: SortedShape;
  /** The position in the shape's columns of each stored one. Those that give the order come first. */
  readonly #stored: readonly number[];
  readonly #codec: RowCodec;
  readonly #orderCodec: RowCodec;
  #firstKey: ValueCodec | undefined;
  readonly #order: WordOrder;
  readonly #groups: KeyTable;
  readonly #rows = new RowStore();
  readonly #slots = new SlotKeys();
  readonly #tree = new RowTree((id) => this.#precedes(id));
  /** By row. */
  #arrivals: Float64Array = new Float64Array(16);
  #groupOf: Int32Array = new Int32Array(16);
  #isInTree: Uint8Array = new Uint8Array(16);
  /** By group, with the rows that are taken out and not yet released. */
  #sizes: Int32Array = new Int32Array(16);
  readonly #incoming = new WordWriter();
  /** What the tree is being searched for: some of `#incoming`, of which `keyCount` sort keys count if that is set. */
  readonly #sought = { start: 0, end: 0, arrival: 0, keyCount: 0 };

  constructor(shape: SortedShape) {
    const { kind, settings, columns, groupBy, orderBy, notes = [] } = shape;
    const sorted = orderBy.map(({ column }) => column);
    const typesAt = (positions: readonly number[]) => positions.map((column) => columns[column].type);
    this.#shape = shape;
    this.#stored = [...sorted, ...[...columns.keys()].filter((column) => !sorted.includes(column))];
    this.#codec = new RowCodec(typesAt(this.#stored));
    this.#orderCodec = new RowCodec(typesAt(sorted.slice(0, 1)));
    this.#order = new WordOrder(orderBy.map((key) => ({ ...key, type: columns[key.column].type })));
    this.#groups = new KeyTable(typesAt(groupBy));
    this.notes = new RowValues(notes);
    const names = (positions: readonly number[]) => positions.map((column) => columns[column].name).join(", ");
    const order = orderBy.map((key) => `${names([key.column])}${key.descending ? " desc" : ""}`).join(", ");
    const layout = {
      kind,
      keys: [SLOT],
      values: [...columns, ARRIVAL, ...notes],
      settings: { ...settings, grouping: `(${names(groupBy)})`, order: `(${order})` },
    };
    this.state = new KeyedState(layout, this.#values(), this.#slots);
  }

  /** Every group's id is below this. */
  get groupLimit(): number {
    return this.#groups.idLimit;
  }

  /** The group of each row that is about to be added or taken out. */
  groupsOf({ columns, length }: Batch): Int32Array {
    const keys = this.#shape.groupBy.map((column) => columns[column]);
    const groups = this.#groups.insert(keys, length);
    if (this.groupLimit > this.#sizes.length) this.#sizes = grown(this.#sizes, this.groupLimit);
    return groups;
  }

  /** The group with each key, or -1. */
  findGroups(keys: readonly Column[], length: number): Int32Array {
    return this.#groups.find(keys, length);
  }

  groupOf(id: number): number {
    return this.#groupOf[id];
  }

  has(id: number): boolean {
    return this.#isInTree[id] === 1;
  }

  add(batch: Batch, groups = this.groupsOf(batch)): Int32Array {
    const ids = this.#slots.allocate(batch.length);
    const first = this.nextArrival;
    this.#insert(ids, batch, groups, (row) => first + row);
    for (let row = 0; row < ids.length; row++) this.state.touch(ids[row]);
    return ids;
  }

  /**
   * Takes out a row equal to each of these, and gives their ids, which stay readable until they are released.
   * `taking` hears of each while it is still in its place.
   */
  take(batch: Batch, groups = this.groupsOf(batch), taking?: (place: number) => void): Int32Array {
    const offsets = this.#encode(batch);
    const { words } = this.#incoming;
    const rows = this.#rows;
    return groups.map((group, row) => {
      const [start, end] = [offsets[row], offsets[row + 1]];
      const hint = this.#seek(start, end, Number.NEGATIVE_INFINITY, 0);
      const place = this.#inGroup(this.#tree.firstFrom(group, hint), group);
      const id = place === NOWHERE ? NOWHERE : this.idAt(place);
      if (id === NOWHERE || compareWords(rows.words, rows.startOf(id), rows.endOf(id), words, start, end) !== 0) {
        throw neverAdded(this.#shape.kind);
      }
      taking?.(place);
      this.takeOut(id);
      return id;
    });
  }

  takeOut(id: number): void {
    this.#tree.remove(id);
    this.#isInTree[id] = 0;
  }

  release(ids: Int32Array): void {
    this.state.remove(ids);
  }

  /** Row -1 gives nulls. */
  columnsOf(ids: Int32Array): Column[] {
    const stored = this.#codec.decodeOrNulls(this.#rows, ids);
    return this.#shape.columns.map((_, column) => stored[this.#stored.indexOf(column)]);
  }

  idAt(place: number): number {
    return place === NOWHERE ? NOWHERE : this.#tree.idAt(place);
  }

  placeOf(id: number): number {
    return this.#tree.placeOf(id);
  }

  /** This and the next three give NOWHERE in place of another group's row. */
  first(group: number): number {
    return this.#inGroup(this.#tree.firstFrom(group, Number.NEGATIVE_INFINITY), group);
  }

  last(group: number): number {
    return this.#inGroup(this.#tree.lastBefore(group, Number.POSITIVE_INFINITY), group);
  }

  next(place: number): number {
    return this.#inGroup(this.#tree.next(place), this.#tree.groupAt(place));
  }

  previous(place: number): number {
    return this.#inGroup(this.#tree.previous(place), this.#tree.groupAt(place));
  }

  /** For each value of the first sort key, the place on one side of the cut that is before or after the rows with it. */
  beside(groups: Int32Array, values: Column, cut: "before" | "after", side: "last" | "first"): Int32Array {
    this.#incoming.length = 0;
    const offsets = this.#orderCodec.encode([values], groups.length, this.#incoming);
    return groups.map((group, row) => {
      const hint = this.#seek(offsets[row], offsets[row + 1], cut === "after" ? Number.POSITIVE_INFINITY : -1, 1);
      const place = side === "first" ? this.#tree.firstFrom(group, hint) : this.#tree.lastBefore(group, hint);
      return this.#inGroup(place, group);
    });
  }

  /** How many rows a group has, and the first sort key of the one at each rank. Undefined if it has none. */
  ranked(group: number): { readonly count: number; valueAt(rank: number): Value } | undefined {
    const [tree, rows, first] = [this.#tree, this.#rows, this.first(group)];
    if (first === NOWHERE) return undefined;
    const before = tree.rankOf(first);
    this.#firstKey ??= valueCodec(this.#shape.columns[this.#stored[0]].type);
    const { read } = this.#firstKey;
    return {
      count: tree.rankOf(this.last(group)) - before + 1,
      valueAt: (rank) => read(new WordReader(rows.words, rows.startOf(tree.idAt(tree.placeAt(before + rank))))),
    };
  }

  /** Whether two rows tie on the first `keyCount` sort keys. */
  areTied(a: number, b: number, keyCount: number): boolean {
    const rows = this.#rows;
    return this.#order.compare(rows.words, rows.startOf(a), rows.words, rows.startOf(b), keyCount) === 0;
  }

  /** The order of two rows of one group. */
  compare(a: number, b: number): number {
    const rows = this.#rows;
    const [start, end] = [rows.startOf(b), rows.endOf(b)];
    const hints = [this.#hintOf(rows.words, rows.startOf(a), rows.endOf(a)), this.#hintOf(rows.words, start, end)];
    return hints[0] === hints[1] ? this.#compareTo(a, rows.words, start, end, this.#arrivals[b]) : hints[0] - hints[1];
  }

  #inGroup(place: number, group: number): number {
    return place !== NOWHERE && this.#tree.groupAt(place) === group ? place : NOWHERE;
  }

  #encode({ columns, length }: Batch): Int32Array {
    this.#incoming.length = 0;
    const stored = this.#stored.map((column) => columns[column]);
    return this.#codec.encode(stored, length, this.#incoming);
  }

  /** With no sort keys, a sum of the row's words stands in for them. It decides results, so it must never change. */
  #hintOf(words: Int32Array, start: number, end: number): number {
    if (this.#shape.orderBy.length > 0 || !this.#shape.takesRetractions) return this.#order.hint(words, start);
    let sum = 0;
    for (let at = start; at < end; at++) sum = (Math.imul(sum, 31) + words[at]) | 0;
    return sum;
  }

  /** Gives the hint. */
  #seek(start: number, end: number, arrival: number, keyCount: number): number {
    const sought = this.#sought;
    sought.start = start;
    sought.end = end;
    sought.arrival = arrival;
    sought.keyCount = keyCount;
    return this.#hintOf(this.#incoming.words, start, end);
  }

  #precedes(id: number): boolean {
    const { start, end, arrival, keyCount } = this.#sought;
    const { words } = this.#incoming;
    if (keyCount === 0) return this.#compareTo(id, words, start, end, arrival) < 0;
    const order = this.#order.compare(this.#rows.words, this.#rows.startOf(id), words, start, keyCount);
    return (order || this.#arrivals[id] - arrival) < 0;
  }

  #compareTo(id: number, words: Int32Array, start: number, end: number, arrival: number): number {
    const rows = this.#rows;
    const own = rows.startOf(id);
    return (
      this.#order.compare(rows.words, own, words, start) ||
      (this.#shape.takesRetractions && compareWords(rows.words, own, rows.endOf(id), words, start, end)) ||
      this.#arrivals[id] - arrival
    );
  }

  #insert(ids: Int32Array, batch: Batch, groups: Int32Array, arrivalOf: (row: number) => number): void {
    const { idLimit } = this.#slots;
    if (idLimit > this.#groupOf.length) {
      this.#groupOf = grown(this.#groupOf, idLimit);
      this.#arrivals = grown(this.#arrivals, this.#groupOf.length);
      this.#isInTree = grown(this.#isInTree, this.#groupOf.length);
    }
    const offsets = this.#encode(batch);
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      const arrival = arrivalOf(row);
      this.#tree.insert(groups[row], this.#seek(offsets[row], offsets[row + 1], arrival, 0), id);
      this.#rows.set(id, this.#incoming.words, offsets[row], offsets[row + 1]);
      this.#arrivals[id] = arrival;
      this.#groupOf[id] = groups[row];
      this.#isInTree[id] = 1;
      this.#sizes[groups[row]]++;
      if (arrival >= this.nextArrival) this.nextArrival = arrival + 1;
    }
    const { timeColumn } = this.#shape;
    if (timeColumn !== undefined) this.state.expireAt(ids, batch.columns[timeColumn]);
  }

  #values(): StateValues {
    const width = this.#shape.columns.length;
    const hasNotes = this.#shape.notes !== undefined;
    const parts = [this.#rows, this.#tree, this.#groups, this.notes];
    const sizeBytes = () => parts.reduce((bytes, part) => bytes + part.sizeBytes, 2 * this.#arrivals.byteLength);
    return {
      get sizeBytes() {
        return sizeBytes();
      },
      read: (ids) => {
        const arrivals = new Float64Array(ids.length).map((_, row) => this.#arrivals[ids[row]]);
        const notes = hasNotes ? this.notes.read(ids) : [];
        return [...this.columnsOf(ids), new NumberColumn(DOUBLE, ids.length, null, arrivals), ...notes];
      },
      load: (ids, columns) => {
        const batch = { length: ids.length, columns };
        this.#insert(ids, batch, this.groupsOf(batch), (row) => columns[width].get(row) as number);
        if (hasNotes) this.notes.write(ids, columns.slice(width + 1));
      },
      clear: (id) => {
        if (this.has(id)) this.takeOut(id);
        this.#rows.delete(id);
        this.notes.clear(id);
        if (--this.#sizes[this.#groupOf[id]] === 0) this.#groups.remove(this.#groupOf[id]);
      },
    };
  }
}
