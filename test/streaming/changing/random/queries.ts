import type { Dice } from "../../../../scripts/spark/random/dice.ts";
import { TABLES } from "./tables.ts";

/**
 * Every relation has the columns id, k, v, s, x and ts, so any step can follow any other. Only where it is `ordered` may a
 * step depend on the order of rows or leave ties open, since SQL does not say what such a step gives after a join.
 */
interface Relation {
  readonly sql: string;
  readonly ordered: boolean;
}

const COLUMNS = ["id", "k", "v", "s", "x", "ts"];
const INTS = ["id", "k", "v"];
const of = (alias: string) => COLUMNS.map((column) => `${alias}.${column}`).join(", ");

export class Queries {
  readonly #dice: Dice;
  #aliases = 0;

  constructor(dice: Dice) {
    this.#dice = dice;
  }

  /** `isSmall` keeps to few steps, for tables whose joins would multiply too far. */
  query(isSmall: boolean): string {
    const dice = this.#dice;
    const { sql } = this.#relation(isSmall ? 1 : dice.pick([1, 2, 2, 3]));
    if (dice.chance(70)) return `SELECT ${dice.chance(70) ? "*" : this.#some(COLUMNS).join(", ")} FROM ${sql}`;
    const measure = dice.pick([
      ...[
        "stddev(x)",
        "var_pop(v)",
        "skewness(x)",
        "kurtosis(v)",
        "corr(v, x)",
        "covar_samp(v, x)",
        "regr_slope(x, v)",
      ],
      ...["regr_avgx(v, x)", "sum(x / 10)", "avg(v * 0.1D)", "sum(v * 1.25)", "avg(DISTINCT v)", "sum(v) / count(*)"],
      ...[
        "100 / count(*)",
        "sort_array(collect_list(s))",
        "collect_set(v)",
        "percentile(v, 0.3)",
        "percentile_disc(0.4) WITHIN GROUP (ORDER BY x DESC)",
        "median(DISTINCT v)",
      ],
    ]);
    const key = dice.pick(["k", "s", "k"]);
    return `SELECT ${key}, ${measure} AS measure FROM ${sql} GROUP BY ${key}`;
  }

  #relation(depth: number): Relation {
    const dice = this.#dice;
    if (depth === 0) {
      const { name, ordered } = dice.pick(TABLES);
      return { sql: name, ordered };
    }
    const input = this.#relation(depth - 1);
    const other = () => (dice.chance(12) ? "fixed" : this.#relation(dice.below(depth)).sql);
    const steps = [
      () => this.#filter(input),
      () => this.#project(input),
      () => this.#aggregate(input),
      () => this.#aggregate(input),
      () => this.#timeWindow(input),
      () => this.#distinct(input),
      () => this.#join(input.sql, other()),
      () => this.#join(other(), input.sql),
      () => this.#asOfJoin(input),
      () => this.#subquery(input, other()),
      () => this.#subquery(input, other()),
      () => this.#setOperation(input, other()),
      () => this.#over(input),
      () => this.#over(input),
      () => this.#top(input),
      () => this.#limit(input),
    ];
    const { sql, ordered } = dice.pick(steps)();
    return { sql: `(${sql})`, ordered };
  }

  #alias(): string {
    return `t${this.#aliases++}`;
  }

  #some(choices: readonly string[], most = 3): string[] {
    return [...new Set(this.#dice.several(1, most, () => this.#dice.pick(choices)))];
  }

  /** The six columns, some of them replaced. */
  #select(replaced: Record<string, string>, others = (column: string) => column): string {
    return COLUMNS.map((column) => `${replaced[column] ?? others(column)} AS ${column}`).join(", ");
  }

  #test(prefix = ""): string {
    const dice = this.#dice;
    const int = prefix + dice.pick(INTS);
    return dice.pick([
      `${int} > ${dice.below(4)}`,
      `${int} <> ${dice.below(3)}`,
      `${int} % 2 = 0`,
      `(${int} IS NULL OR ${prefix}x < 1)`,
      `${prefix}s >= 'ab'`,
      `twice(${int}) < 7`,
    ]);
  }

  #order(ordered: boolean): string {
    const dice = this.#dice;
    const direction = () => dice.pick(["", " DESC", " NULLS LAST", " DESC NULLS FIRST"]);
    const first = this.#some(COLUMNS, 2);
    const rest = ordered ? [] : COLUMNS.filter((column) => !first.includes(column));
    return [...first.map((column) => column + direction()), ...rest].join(", ");
  }

  #filter({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    const ago = () => `now() - INTERVAL ${dice.below(12)} SECONDS`;
    const clock = dice.pick([
      `ts > ${ago()}`,
      `ts BETWEEN ${ago()} AND now()`,
      `ts <= ${ago()} OR k = 1`,
      "now() - ts < INTERVAL 6 SECONDS AND v > 0",
      "unix_timestamp() - unix_seconds(ts) = 3",
    ]);
    return { sql: `SELECT * FROM ${sql} WHERE ${dice.chance(40) ? clock : this.#test()}`, ordered };
  }

  #project({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    if (dice.chance(20)) {
      return {
        sql: `SELECT ${this.#select({ v: "e" })} FROM ${sql} LATERAL VIEW explode(array(v, k)) AS e`,
        ordered,
      };
    }
    const replaced = dice.pick<Record<string, string>>([
      { id: "0" },
      { id: "id % 3", ts: "date_trunc('minute', ts)" },
      { v: "twice(v)" },
      { k: "coalesce(k, v)", s: "upper(s)" },
      { id: "k", v: "k", s: "'a'", x: "0.5D", ts: "timestamp(NULL)" },
    ]);
    return { sql: `SELECT ${this.#select(replaced)} FROM ${sql}`, ordered };
  }

  #measures(ordered: boolean): Record<string, string> {
    const dice = this.#dice;
    const int = () => {
      const column = dice.pick(INTS);
      const plain = ["count", "sum", "min", "max", "median", "bit_xor", "approx_count_distinct"].map(
        (name) => `${name}(${column})`,
      );
      const distinct = [
        `count(DISTINCT ${column})`,
        `sum(DISTINCT ${column})`,
        "count(DISTINCT s, k)",
        `max(DISTINCT ${column})`,
      ];
      const inOrder = [`first(${column})`, `last(${column}, true)`, `max_by(${column}, x)`, `min_by(${column}, s)`];
      const call = dice.pick([
        "count(*)",
        "count_if(v > 1)",
        "bool_or(v > 2)",
        ...plain,
        ...distinct,
        ...(ordered ? inOrder : []),
      ]);
      return `int(${call}${dice.chance(15) ? ` FILTER (WHERE ${this.#test()})` : ""})`;
    };
    return {
      id: int(),
      k: int(),
      v: int(),
      s: dice.pick([
        "min(s)",
        "max(s)",
        "string(collect_set(k))",
        ...(ordered ? ["string(collect_list(v))", "last(s)"] : []),
      ]),
      x: dice.pick(["sum(x)", "max(x)", "min(x)", "sum(DISTINCT x)", "floor(avg(v) * 4) / 4D"]),
      ts: dice.pick(["max(ts)", "min(ts)"]),
    };
  }

  #aggregate({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    const keys = dice.chance(15) ? [] : this.#some(COLUMNS, 2);
    const sets = keys.length > 0 && dice.chance(15) ? dice.pick(["ROLLUP", "CUBE"]) : undefined;
    // With grouping sets a key is null in some of the rows that the aggregates see.
    const measures = this.#measures(ordered && sets === undefined);
    const alias = this.#alias();
    const items = COLUMNS.map((column) => `${keys.includes(column) ? column : measures[column]} AS ${alias}_${column}`);
    const by = keys.length === 0 ? "" : ` GROUP BY ${sets ? `${sets}(${keys.join(", ")})` : keys.join(", ")}`;
    const having = dice.chance(25) ? ` HAVING ${dice.pick(["count(*) > 1", "sum(v) < 4", "max(x) > 0"])}` : "";
    const grouped = `SELECT ${items.join(", ")} FROM ${sql}${by}${having}`;
    return { sql: `SELECT ${this.#select({}, (column) => `${alias}_${column}`)} FROM (${grouped})`, ordered: false };
  }

  #timeWindow({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    const window = dice.pick([
      "window(ts, '4 seconds')",
      "window(ts, '6 seconds', '2 seconds')",
      "session_window(ts, '2 seconds')",
      "session_window(ts, if(k = 1, '4 seconds', '1 second'))",
    ]);
    const name = window.slice(0, window.indexOf("("));
    // Over rows that only come, the panes of a sliding window are merged in their own order.
    const measures = this.#measures(ordered && !window.includes("'6"));
    const plain = { id: "int(count(*))", v: "int(sum(v))", s: "max(s)", x: "sum(x)" };
    const { id, v, s, x } = dice.chance(50) ? plain : measures;
    const by = dice.chance(70) ? "k" : "";
    const ts = name === "window" && dice.chance(60) ? "window_time(window)" : `${name}.end`;
    const key = by || `int(unix_seconds(${name}.start) % 10)`;
    const grouped = `SELECT ${name}, ${by && "k, "}${id} a, ${v} b, ${s} c, ${x} d FROM ${sql} GROUP BY ${by && "k, "}${window}`;
    return {
      sql: `SELECT a AS id, ${key} AS k, b AS v, c AS s, d AS x, ${ts} AS ts FROM (${grouped})`,
      ordered: false,
    };
  }

  #distinct({ sql }: Relation): Relation {
    const kept = this.#some(COLUMNS, 4);
    const fixed: Record<string, string> = { id: "0", k: "1", v: "2", s: "'a'", x: "0.5D", ts: "timestamp(NULL)" };
    const items = this.#select({}, (column) => (kept.includes(column) ? column : fixed[column]));
    return { sql: `SELECT DISTINCT ${items} FROM ${sql}`, ordered: false };
  }

  #condition(a: string, b: string): string {
    const dice = this.#dice;
    const key = `${a}.${dice.pick(INTS)} ${dice.pick(["=", "=", "=", "<=>"])} ${b}.${dice.pick(INTS)}`;
    const more = dice.pick([
      `${a}.v < ${b}.v`,
      `${a}.s = ${b}.s`,
      `${a}.ts = ${b}.ts`,
      `${b}.ts BETWEEN ${a}.ts AND ${a}.ts + INTERVAL 3 SECONDS`,
      `${b}.ts BETWEEN ${a}.ts + INTERVAL 1 SECOND AND ${a}.ts + INTERVAL 2 SECONDS`,
      this.#test(`${a}.`),
      this.#test(`${b}.`),
    ]);
    return dice.pick([key, key, `${key} AND ${more}`, `${key} AND ${more}`, `${a}.id + 1 < ${b}.k`]);
  }

  #mixed(a: string, b: string): string {
    return this.#select({}, (column) => `${this.#dice.pick([a, b])}.${column}`);
  }

  #join(left: string, right: string): Relation {
    const [a, b] = [this.#alias(), this.#alias()];
    const type = this.#dice.pick(["INNER", "INNER", "LEFT", "LEFT", "RIGHT", "FULL", "SEMI", "ANTI"]);
    const items = type === "SEMI" || type === "ANTI" ? of(a) : this.#mixed(a, b);
    return {
      sql: `SELECT ${items} FROM ${left} ${a} ${type} JOIN ${right} ${b} ON ${this.#condition(a, b)}`,
      ordered: false,
    };
  }

  #asOfJoin({ sql }: Relation): Relation {
    const dice = this.#dice;
    const [a, b] = [this.#alias(), this.#alias()];
    const right = dice.chance(10) ? { sql: "fixed", ordered: true } : this.#relation(dice.below(2));
    const time = dice.pick(["ts", "ts", "v"]);
    const extra = dice.pick(["", "", "", ` AND ${b}.id > 1`, ` AND ${a}.id > 1`, ` AND ${a}.id <> ${b}.id`]);
    // Which of several nearest rows matches is open unless they have an order, so only their time is compared.
    const tiesAreSettled = right.ordered && !extra.includes("<>");
    const items = tiesAreSettled
      ? this.#mixed(a, b)
      : this.#select({ [time]: `${b}.${time}` }, (column) => `${a}.${column}`);
    // The history of a table that several partitions feed has ties that are open too.
    const versions = tiesAreSettled ? right.sql : `(SELECT * FROM ${right.sql} UNION ALL SELECT * FROM fixed)`;
    const match = `${a}.${time} ${dice.pick([">=", ">=", ">", "<=", "<"])} ${b}.${time}`;
    const join = `${dice.pick(["", "LEFT"])} ASOF JOIN ${versions} ${b} MATCH_CONDITION (${match}) ON ${a}.k = ${b}.k${extra}`;
    return { sql: `SELECT ${items} FROM ${sql} ${a} ${join}`, ordered: false };
  }

  #subquery({ sql }: Relation, other: string): Relation {
    const dice = this.#dice;
    const [a, b] = [this.#alias(), this.#alias()];
    const from = `FROM ${other} ${b}`;
    const correlated = `${from} WHERE ${this.#condition(a, b)}`;
    const either = dice.pick([from, correlated]);
    const not = dice.pick(["", "NOT "]);
    const scalar = dice.pick([
      `(SELECT int(${dice.pick(["count(*)", `max(${b}.v)`, `sum(${b}.k)`, `count(DISTINCT ${b}.s)`])}) ${either})`,
      `(SELECT ${b}.v ${either} ORDER BY ${b}.v DESC LIMIT 1)`,
      `(SELECT int(count(*)) ${correlated} HAVING count(*) <> 1)`,
    ]);
    const lateral = dice.pick([
      `SELECT ${of(b)} ${correlated} ORDER BY ${this.#order(false)} LIMIT 2`,
      `SELECT ${of(b)} ${correlated} UNION SELECT * FROM fixed WHERE fixed.k = ${a}.k`,
      `SELECT ${this.#select({ v: `int(rank() OVER (ORDER BY ${b}.v))` }, (column) => `${b}.${column}`)} ${correlated}`,
    ]);
    const forms = [
      `SELECT * FROM ${sql} ${a} WHERE ${not}EXISTS (SELECT 1 ${correlated})`,
      `SELECT * FROM ${sql} ${a} WHERE ${a}.v ${not}IN (SELECT ${b}.${dice.pick(INTS)} ${either})`,
      `SELECT * FROM ${sql} ${a} WHERE ${a}.v ${dice.pick(["=", ">="])} ${scalar}`,
      `SELECT ${this.#select({ v: scalar })} FROM ${sql} ${a}`,
      `SELECT ${this.#select({ k: `int(${a}.k IN (SELECT ${b}.k ${either}))` })} FROM ${sql} ${a}`,
      `SELECT ${this.#mixed(a, "side")} FROM ${sql} ${a} ${dice.pick(["", "LEFT"])} JOIN LATERAL (${lateral}) side`,
    ];
    return { sql: dice.pick(forms), ordered: false };
  }

  #setOperation({ sql }: Relation, other: string): Relation {
    const operator = this.#dice.pick(["UNION", "INTERSECT", "EXCEPT"]) + this.#dice.pick(["", " ALL"]);
    const items = this.#select({
      id: "0",
      s: "'a'",
      x: "0.5D",
      ...(this.#dice.chance(70) && { ts: "timestamp(NULL)" }),
    });
    const sides = [sql, other].map((side) => `SELECT ${items} FROM ${side}`);
    return { sql: (this.#dice.chance(50) ? sides : sides.toReversed()).join(` ${operator} `), ordered: false };
  }

  #partition(): string {
    return this.#dice.pick(["", "PARTITION BY k", "PARTITION BY k", "PARTITION BY s, k", "PARTITION BY ts"]);
  }

  #over({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    const partition = this.#partition();
    const order = this.#order(ordered);
    const bounds = [
      "UNBOUNDED PRECEDING",
      "7 PRECEDING",
      "2 PRECEDING",
      "CURRENT ROW",
      "1 FOLLOWING",
      "UNBOUNDED FOLLOWING",
    ];
    const frame = () => {
      const start = dice.pick([0, 0, 1, 2, 3, 4]);
      return `BETWEEN ${bounds[start]} AND ${bounds[Math.max(1, start + dice.below(bounds.length - start))]}`;
    };
    const call = () => {
      const aggregate = dice.pick([
        "sum(v)",
        "count(*)",
        "max(v)",
        "min(id)",
        "count(s) FILTER (WHERE v > 0)",
        "median(v)",
      ]);
      const inOrder = dice.pick([aggregate, aggregate, "first(v)", "last(v, true)", "nth_value(v, 2)"]);
      const ranking = dice.pick(["row_number()", "rank()", "dense_rank()", "ntile(3)", "100 * cume_dist()"]);
      const shift = dice.pick(["lag(v)", "lead(v, 2, -1)", "lag(id, 6)", "lag(v) IGNORE NULLS"]);
      return `int(${dice.pick([
        `${dice.pick([ranking, shift, aggregate])} OVER (${partition} ORDER BY ${order})`,
        `${dice.pick([ranking, shift])} OVER (${partition} ORDER BY ${order})`,
        `${inOrder} OVER (${partition} ORDER BY ${order} ROWS ${frame()})`,
        `${aggregate} OVER (${partition} ORDER BY ${dice.pick(["v", "id DESC"])} RANGE ${frame()})`,
        `${dice.pick(["rank()", "dense_rank()", aggregate])} OVER (${partition} ORDER BY ${dice.pick(["k", "s DESC"])})`,
        `${aggregate} OVER (${partition})`,
      ])})`;
    };
    // A second window meets the rows in the first one's order, and with its results, which a total order leaves out.
    const calls: Record<string, string> = ordered && dice.chance(40) ? { v: call(), id: call() } : { v: call() };
    const alias = this.#alias();
    const added = Object.entries(calls).map(([column, each]) => `${each} AS ${alias}_${column}`);
    const items = this.#select({}, (column) => (column in calls ? `${alias}_${column}` : column));
    return { sql: `SELECT ${items} FROM (SELECT *, ${added.join(", ")} FROM ${sql})`, ordered };
  }

  #top({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    const ranking = dice.pick(["row_number", "row_number", "rank", "dense_rank"]);
    const order = this.#order(ordered || ranking !== "row_number");
    const bound = dice.pick(["place = 1", "place <= 3", "place < 3", "place = 2", "2 >= place AND v > 0"]);
    const ranked = `SELECT *, ${ranking}() OVER (${this.#partition()} ORDER BY ${order}) AS place FROM ${sql}`;
    return {
      sql: `SELECT ${this.#select(dice.chance(50) ? { id: "place" } : {})} FROM (${ranked}) WHERE ${bound}`,
      ordered,
    };
  }

  #limit({ sql, ordered }: Relation): Relation {
    const dice = this.#dice;
    const order = ordered && dice.chance(30) ? "" : ` ORDER BY ${this.#order(ordered)}`;
    const limit = dice.pick([" LIMIT 1", " LIMIT 4", " LIMIT 3 OFFSET 2", " OFFSET 3", " LIMIT 0", ""]);
    return { sql: `SELECT * FROM ${sql}${order}${limit}`, ordered: ordered || order !== "" };
  }
}
