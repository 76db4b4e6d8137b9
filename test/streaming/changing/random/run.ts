import { deepStrictEqual, equal, ok } from "node:assert/strict";
import { MillraceError, type Row, Session } from "../../../../entry/index.ts";
import { StreamTest } from "../../../../entry/testing.ts";
import { Dice } from "../../../../scripts/spark/random/dice.ts";
import { Queries } from "./queries.ts";
import { Changes, defineViews, START_MS, TOPICS } from "./tables.ts";

export interface Outcome {
  readonly sql: string;
  readonly verdict: "same" | "refused";
  readonly reason?: string;
  /** How many of the compared tables had rows. */
  readonly filledTables: number;
}

const MEASURE_TOLERANCE = 1e-9;
const textOf = (value: unknown) => JSON.stringify(value, (_, each) => (typeof each === "bigint" ? `${each}n` : each));
const isMeasured = (row: Row) => typeof row.measure === "number";

/** A floating-point `measure` depends on the order of additions, so it need only be near. */
function expectSameTable(actual: Row[], expected: Row[]): void {
  const exact = (row: Row) => textOf(isMeasured(row) ? { ...row, measure: "a number" } : row);
  const [a, b] = [actual, expected].map((rows) => rows.toSorted((x, y) => (exact(x) < exact(y) ? -1 : 1)));
  deepStrictEqual(a.map(exact), b.map(exact));
  for (const [index, row] of a.entries()) {
    const [x, y] = [row.measure, b[index].measure] as number[];
    ok(
      !isMeasured(row) || Object.is(x, y) || Math.abs(x - y) <= MEASURE_TOLERANCE * (1 + Math.abs(y)),
      `${x} is not ${y}`,
    );
  }
}

/** Applies a batch's changes as a reader would, and checks that they are net. */
function applyFeed(table: Row[], changes: readonly Row[]): void {
  const [taken, given] = [new Set<string>(), new Set<string>()];
  for (const [index, { _change_type: type, ...row }] of changes.entries()) {
    const text = textOf(row);
    const comes = type === "insert" || type === "update_postimage";
    (comes ? given : taken).add(text);
    equal(type === "update_postimage", changes[index - 1]?._change_type === "update_preimage");
    const at = comes ? -1 : table.findIndex((each) => textOf(each) === text);
    ok(comes || at >= 0, `${text} is taken back, and was never given`);
    if (comes) table.push(row);
    else table.splice(at, 1);
  }
  ok(![...taken].some((text) => given.has(text)), "a row goes and comes in one batch");
}

/** Runs one random query over random changes, with restarts, and compares it with the batch engine after each batch. */
export async function runRandomQuery(seed: number): Promise<Outcome> {
  const dice = new Dice(`changes ${seed}`);
  const isLarge = dice.chance(10);
  const sql = new Queries(dice).query(isLarge);
  const changes = new Changes(dice, isLarge);
  const fed: Row[] | undefined = dice.chance(30) ? [] : undefined;
  const program = (session: Session) => {
    defineViews(session, true);
    const writer = session.sql(sql).writeStream.outputMode("changes");
    return {
      result: fed ? writer.foreachBatch(async (batch) => applyFeed(fed, await batch.collect())) : writer.format("live"),
    };
  };
  let test: StreamTest;
  try {
    test = await StreamTest.start(program, { topics: TOPICS, startTime: START_MS });
  } catch (error) {
    if (error instanceof MillraceError && /STREAM/.test(error.code)) {
      return { sql, verdict: "refused", reason: error.message, filledTables: 0 };
    }
    throw new Error(`Seed ${seed} did not start: ${sql}`, { cause: error });
  }
  const oracle = new Session({ kafka: test.log, clock: test.clock });
  let filledTables = 0;
  let step = 0;
  try {
    defineViews(oracle, false);
    for (const steps = 4 + dice.below(4); step < steps; step++) {
      if (step === 0 || dice.chance(85)) changes.append(test.log);
      await test.advanceTime(dice.pick([0, 1, 1000, 3000]));
      const lateRecords = test.queries[0].recentProgress.reduce((late, each) => late + each.numLateRecords, 0);
      equal(lateRecords, 0, "no record is late, so no row may be dropped as late");
      if (dice.chance(25)) await test.restart();
      const expected = await oracle.sql(sql).collect();
      expectSameTable(fed ?? (await test.session.table("result").collect()), expected);
      filledTables += Number(expected.length > 0);
    }
    return { sql, verdict: "same", filledTables };
  } catch (error) {
    throw new Error(`Seed ${seed}, step ${step}: ${sql}`, { cause: error });
  } finally {
    await test.stop();
    await oracle.close();
  }
}
