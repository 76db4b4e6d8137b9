import type { Column } from "../../columns/column.ts";
import type { Comparator } from "../../columns/compare.ts";
import type { WindowPartition } from "../../functions/definition.ts";
import type { Expression } from "../../plan/logical/expression.ts";
import type { FrameEdge, SortKey, WindowCall } from "../../plan/logical/plan.ts";
import { firstPlace, runsOf, valueComparator } from "../ordering.ts";

/** For each place in a sorted partition, the range of places that tie with it. */
export class Peers {
  readonly starts: number[] = [];
  readonly ends: number[] = [];

  constructor(rows: Int32Array, compare: Comparator<number>) {
    for (const tied of runsOf(rows, compare)) {
      const start = this.starts.length;
      for (let i = 0; i < tied.length; i++) {
        this.starts.push(start);
        this.ends.push(start + tied.length);
      }
    }
  }
}

/** One call's view of the partition whose sorted rows are `rows`. */
export function windowPartition(
  call: WindowCall,
  rows: Int32Array,
  peers: Peers,
  sortKey: SortKey,
  columnOf: (expression: Expression) => Column,
): WindowPartition {
  const { length } = rows;
  const edge = (bound: FrameEdge, isEnd: boolean): ((place: number) => number) => {
    switch (bound.kind) {
      case "unbounded":
        return () => (isEnd ? length : 0);
      case "peers":
        return (place) => (isEnd ? peers.ends : peers.starts)[place];
      case "rows":
        return (place) => Math.max(0, Math.min(length, place + bound.rows + Number(isEnd)));
      case "value": {
        const [keys, bounds] = [columnOf(sortKey.expression), columnOf(bound.value)];
        const compare = valueComparator(keys, sortKey);
        return (place) => {
          const value = bounds.get(rows[place]);
          return firstPlace(length, (other) => Math.sign(compare(keys.get(rows[other]), value)) >= Number(isEnd));
        };
      }
    }
  };
  const args = call.args.map(columnOf);
  const [frameStart, frameEnd] = [edge(call.start, false), edge(call.end, true)];
  return {
    length,
    arg: (index, place) => args[index].get(rows[place]),
    peerStart: (place) => peers.starts[place],
    peerEnd: (place) => peers.ends[place],
    frameStart,
    frameEnd: (place) => Math.max(frameStart(place), frameEnd(place)),
  };
}
