import { INT } from "../../schemas/data-type.ts";
import type { Batch } from "../columns/batch.ts";
import { type Column, NumberColumn } from "../columns/column.ts";
import { KeyTable } from "../columns/rows/key-table.ts";
import type { Accumulator } from "../functions/definition.ts";
import type { Expression } from "../plan/logical/expression.ts";
import type { AggregateCall, PlanOf } from "../plan/logical/plan.ts";
import { onlyWhere } from "../plan/logical/predicates.ts";
import { AccumulatorColumns } from "./accumulator-columns.ts";

type Aggregate = Pick<PlanOf<"aggregate">, "keys" | "aggregates">;

/** What a `GroupedAggregation` needs of each row: the keys, then each aggregate's filter, if any, and arguments. */
export function aggregationInputs({ keys, aggregates }: Aggregate): Expression[] {
  const inputsOf = ({ filter, args }: AggregateCall) =>
    filter ? [filter, ...args.map((arg) => onlyWhere(filter, arg))] : args;
  return [...keys.map((key) => key.expression), ...aggregates.flatMap(inputsOf)];
}

/** The rows that one aggregate takes. Group -1 skips a row. */
export interface CallInput {
  readonly groups: Int32Array;
  readonly args: readonly Column[];
}

/** Takes a batch of `aggregationInputs` apart. */
export function callInputs({ keys, aggregates }: Aggregate, groups: Int32Array, { columns }: Batch): CallInput[] {
  let at = keys.length;
  return aggregates.map((call) => {
    const filter = call.filter && columns[at++];
    const args = columns.slice(at, at + call.args.length);
    at += args.length;
    return { groups: filter ? groups.map((group, row) => (filter.get(row) === true ? group : -1)) : groups, args };
  });
}

/** A table of keys, and for each aggregate an accumulator whose groups are the keys' ids. */
export class GroupedAggregation {
  readonly keys: KeyTable;
  readonly accumulators: readonly Accumulator[];
  readonly #plan: Aggregate;
  readonly #columns: readonly AccumulatorColumns[];
  /** For each DISTINCT aggregate, the pairs of group and arguments that it has seen. */
  readonly #seen: readonly (KeyTable | undefined)[];

  constructor(plan: Aggregate) {
    this.#plan = plan;
    this.keys = new KeyTable(plan.keys.map((key) => key.attribute.type));
    this.accumulators = plan.aggregates.map((call) => call.binding.createAccumulator());
    this.#columns = plan.aggregates.map(
      ({ attribute, binding }, index) =>
        new AccumulatorColumns(this.accumulators[index], { type: attribute.type, stateType: binding.stateType }),
    );
    this.#seen = plan.aggregates.map(({ distinct, args }) =>
      distinct ? new KeyTable([INT, ...args.map((arg) => arg.type)]) : undefined,
    );
  }

  get sizeBytes(): number {
    return [...this.accumulators, ...this.#seen].reduce(
      (bytes, part) => bytes + (part?.sizeBytes ?? 0),
      this.keys.sizeBytes,
    );
  }

  /** The group of each key, making those that are new. */
  groupsOf(keys: readonly Column[], length: number): Int32Array {
    const groups = this.keys.insert(keys, length);
    for (const accumulator of this.accumulators) accumulator.grow(this.keys.idLimit);
    return groups;
  }

  /** Adds a batch of `aggregationInputs`, and returns each row's group. */
  add(batch: Batch): Int32Array {
    const groups = this.groupsOf(batch.columns.slice(0, this.#plan.keys.length), batch.length);
    this.update(groups, batch);
    return groups;
  }

  /** Adds a batch of `aggregationInputs` to the given groups, whatever its keys. Group -1 skips a row. */
  update(groups: Int32Array, batch: Batch): void {
    for (const [index, { groups: kept, args }] of callInputs(this.#plan, groups, batch).entries()) {
      const seen = this.#seen[index];
      this.accumulators[index].update(seen ? withoutRepeats(seen, kept, args) : kept, args);
    }
  }

  /** The keys of `groups`, and the results of the first `count` aggregates. */
  resultsOf(groups: Int32Array, count?: number): Batch {
    const results = this.#columns.slice(0, count).map((columns) => columns.results(groups));
    return { length: groups.length, columns: [...this.keys.keysOf(groups), ...results] };
  }

  /** A column of each aggregate's `stateType`. */
  statesOf(groups: Int32Array): Column[] {
    return this.#columns.map((columns) => columns.states(groups));
  }

  /** Adds what `statesOf` gave for later rows. The groups' keys must be in the table. */
  merge(groups: Int32Array, states: readonly Column[]): void {
    for (const [index, columns] of this.#columns.entries()) {
      this.accumulators[index].grow(this.keys.idLimit);
      columns.merge(groups, states[index]);
    }
  }

  /** For an aggregation whose groups are only ever removed here. Ids are then given out again from 0 up. */
  clear(): void {
    const { size } = this.keys;
    this.keys.clear();
    for (const accumulator of this.accumulators) for (let group = 0; group < size; group++) accumulator.reset(group);
  }
}

/** `groups`, with -1 for each row whose group has had the same arguments before. */
export function withoutRepeats(seen: KeyTable, groups: Int32Array, args: readonly Column[]): Int32Array {
  const isFirst = seen.firstSightings([new NumberColumn(INT, groups.length, null, groups), ...args], groups.length);
  return groups.map((group, row) => (isFirst[row] === 1 ? group : -1));
}
