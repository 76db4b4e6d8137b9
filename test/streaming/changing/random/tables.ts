import { col, from_json } from "../../../../entry/functions.ts";
import { Aggregator, type DataFrame, type Infer, type Session, t } from "../../../../entry/index.ts";
import type { EmbeddedLog } from "../../../../entry/testing.ts";
import type { Dice } from "../../../../scripts/spark/random/dice.ts";

export const START_MS = 1_700_000_000_000;
export const TOPICS = { changes: 1, versions: 1, spread: 3, events: 1, ticks: 2 };

/** The views. In those that are `ordered`, a stream meets its rows in the order that a batch does. */
export const TABLES = [
  { name: "changing", ordered: true },
  { name: "changing", ordered: true },
  { name: "versioned", ordered: true },
  { name: "spread", ordered: false },
  { name: "events", ordered: true },
  { name: "timed_events", ordered: true },
  { name: "timed_ticks", ordered: false },
  { name: "mapped", ordered: true },
  { name: "regrouped", ordered: false },
  { name: "reduced", ordered: false },
];

const Row = t.struct({
  id: t.int(),
  k: t.int().nullable(),
  v: t.int().nullable(),
  s: t.string().nullable(),
  x: t.double().nullable(),
  ts: t.timestamp().nullable(),
});
type Row = Infer<typeof Row>;

class SumOfSquares extends Aggregator<Row, number, number> {
  bufferEncoder = t.int();
  outputEncoder = t.int();
  zero = () => 0;
  reduce = (sum: number, { v }: Row) => sum + (v ?? 0) ** 2;
  merge = (a: number, b: number) => a + b;
  finish = (sum: number) => sum;
}

/** Makes the same views over the topics, as streams or in batch. */
export function defineViews(session: Session, asStreams: boolean): void {
  const topic = (name: string): DataFrame =>
    (asStreams ? session.readStream : session.read)
      .format("kafka")
      .option("subscribe", name)
      .option("startingOffsets", "earliest")
      .load()
      .select(
        from_json(col("value"), "id INT, k INT, v INT, s STRING, x DOUBLE, ms BIGINT, n INT, gone BOOLEAN").as("r"),
      )
      .selectExpr("r.*", "timestamp_millis(r.ms) ts");
  const rows = (frame: DataFrame) => frame.select("id", "k", "v", "s", "x", "ts");
  const table = (name: string, sequenceBy?: string) =>
    rows(topic(name).applyChanges({ keys: ["id"], sequenceBy, deleteWhen: "gone" }));
  const [changing, events] = [table("changes"), rows(topic("events"))];
  const views = {
    changing,
    events,
    versioned: table("versions", "n"),
    spread: table("spread"),
    timed_events: events.withWatermark("ts", "5 seconds"),
    timed_ticks: rows(topic("ticks")).withWatermark("ts", "5 seconds"),
    mapped: changing
      .as(Row)
      .filter((row) => row.id !== 3)
      .flatMap((row) => (row.k === 1 ? [] : [{ ...row, s: row.s?.toUpperCase() ?? null }]), Row)
      .mapPartitions((some) => [...some].map((row) => ({ ...row, id: row.id % 7 })), Row),
    regrouped: changing
      .as(Row)
      .groupByKey((row) => row.k ?? 0, t.int())
      .flatMapGroups((_, group) => [...group].slice(-2), Row),
    reduced: changing
      .union(events)
      .as(Row)
      .groupByKey((row) => row.id % 4, t.int())
      .agg(new SumOfSquares().toColumn())
      .toDF("id", "v")
      .selectExpr("id", "id % 2 k", "v", "string(v) s", "v / 4 x", `timestamp_millis(${START_MS} + 100 * v) ts`),
    fixed: session.sql(`SELECT id, k, v, s, double(x) x, timestamp_millis(${START_MS} + ms) ts FROM VALUES
      (1, 0, 2, 'a', 0.5, 0), (2, 1, NULL, 'b', 1.0, 2000), (3, 1, 4, NULL, NULL, 5000), (4, NULL, 2, 'a', 0.5, 9000)
      AS fixed(id, k, v, s, x, ms)`),
  };
  for (const [name, view] of Object.entries(views)) (view as DataFrame).createOrReplaceTempView(name);
  session.udf.register("twice", (value: number) => 2 * value, t.int());
}

/** Inserts, updates and deletes over few values, so that nulls, ties and duplicates abound. */
export class Changes {
  readonly #dice: Dice;
  readonly #ids: number;
  readonly #values: number;
  readonly #mostRows: number;
  #elapsedMs = 0;

  constructor(dice: Dice, isLarge: boolean) {
    this.#dice = dice;
    this.#ids = isLarge ? 200 : 4 + dice.below(14);
    this.#values = isLarge ? 60 : 3 + dice.below(8);
    this.#mostRows = isLarge ? 90 : 9;
  }

  /** Appends to every topic. Event times never lag as far as the watermarks' delay. */
  append(log: EmbeddedLog): void {
    const dice = this.#dice;
    const deletes = dice.pick([10, 30, 30, 80]);
    this.#elapsedMs += 1000 * dice.below(6);
    for (const [topic, partitions] of Object.entries(TOPICS)) {
      const isLog = topic === "events" || topic === "ticks";
      const rows = dice.several(1, dice.pick([2, this.#mostRows]), () => this.#row(isLog, deletes));
      const repeats = rows.filter(() => dice.chance(10));
      const records = [...rows, ...repeats].map((row) => ({
        partition: row.id % partitions,
        value: JSON.stringify(row),
      }));
      log.append(topic, records);
    }
  }

  #row(isLog: boolean, deletes: number) {
    const dice = this.#dice;
    const orNull = <T>(value: T) => (dice.chance(12) ? null : value);
    const ms = isLog ? this.#elapsedMs + 1000 * dice.below(5) : 1000 * dice.below(20 + this.#values);
    return {
      id: dice.below(this.#ids),
      k: orNull(dice.below(3)),
      v: orNull(dice.below(this.#values) - 1),
      s: orNull(dice.pick(["a", "b", "", "é", "abcdefg", "abcdefh"])),
      x: orNull((dice.below(this.#values) - 2) / 4),
      ms: dice.chance(4) ? null : START_MS + ms,
      n: dice.below(8),
      gone: dice.chance(deletes),
    };
  }
}
