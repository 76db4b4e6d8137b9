import { expect, it } from "vitest";
import { NOWHERE, RowTree } from "../../../engine/streaming/state/row-tree.ts";
import { Dice } from "../../../scripts/spark/random/dice.ts";

it("keeps ids in order as it grows three levels deep and shrinks to nothing", () => {
  const dice = new Dice("tree");
  const entries = new Map<number, readonly [group: number, hint: number, id: number]>();
  let sought = 0;
  const tree = new RowTree((id) => id < sought);
  const walk = (first: number, step: (place: number) => number) => {
    const ids: number[] = [];
    for (let place = first; place !== NOWHERE; place = step(place)) ids.push(tree.idAt(place));
    return ids;
  };
  for (const keptPercent of [95, 95, 40, 95, 3, 0, 60, 0]) {
    for (let i = 0; i < 8000; i++) {
      sought = dice.below(60_000);
      if (entries.has(sought)) continue;
      const [group, hint] = [dice.below(5), dice.below(50)];
      entries.set(sought, [group, hint, sought]);
      tree.insert(group, hint, sought);
    }
    for (const id of entries.keys()) {
      if (dice.chance(keptPercent)) continue;
      entries.delete(id);
      tree.remove(id);
    }
    const expected = [...entries.values()]
      .sort((a, b) => a[0] - b[0] || a[1] - b[1] || a[2] - b[2])
      .map(([, , id]) => id);
    expect(walk(tree.firstFrom(0, -1), (place) => tree.next(place))).toEqual(expected);
    expect(expected.map((_, rank) => tree.idAt(tree.placeAt(rank)))).toEqual(expected);
    expect(expected.map((id) => tree.rankOf(tree.placeOf(id)))).toEqual([...expected.keys()]);
    expect(walk(tree.lastBefore(5, 0), (place) => tree.previous(place))).toEqual(expected.toReversed());
  }
});
