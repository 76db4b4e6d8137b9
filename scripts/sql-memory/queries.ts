/** The default of `--query-memory-mb`. */
export const LIMIT_MB = 256;

/** Text of about `length` characters. It depends on `id`, so that it is not folded into a constant. */
const text = (length: number, of = "x") => `repeat('${of}', ${Math.floor(length / of.length)} + CAST(id % 7 AS INT))`;
const wideRows = (rows: number) => `(SELECT id, concat(id, ${text(1e6)}) s FROM range(${rows}))`;

/** Each needs far more than the limit. */
export const GREEDY = {
  "a sort of long strings":
    "SELECT count(*) FROM (SELECT repeat('x', 30000000 + CAST(id AS INT)) s FROM range(30) ORDER BY s)",
  "a sort of many rows": "SELECT sum(id) FROM (SELECT id FROM range(100000000) ORDER BY -id LIMIT 90000000)",
  "the top wide rows": `SELECT max(s) FROM (SELECT s FROM ${wideRows(3000)} ORDER BY s LIMIT 2000)`,
  "long strings in one row": `SELECT transform(sequence(1, 100), i -> upper(concat(i, ${text(2e7)}))) FROM range(1)`,
  "wide characters": `SELECT transform(sequence(1, 100), i -> upper(concat(i, ${text(3e7, "ж")}))) FROM range(1)`,
  padding: "SELECT collect_list(lpad(string(id), 20000000, 'ab')) FROM range(100)",
  "constants folded": `SELECT ${Array.from({ length: 40 }, (_, i) => `upper(repeat('x', ${3e7 + i})) c${i}`)}`,
  sequence: "SELECT transform(sequence(1, 100), i -> sequence(i, 5000000))",
  array_repeat: "SELECT array_repeat(array_repeat(id, 100000), 100000) FROM range(1)",
  flatten: "SELECT size(flatten(array_repeat(sequence(id, 100000), 5000))) FROM range(1)",
  array_join: `SELECT length(array_join(sequence(id, 500), ${text(1e6)})) FROM range(1)`,
  arrays_zip: "SELECT size(arrays_zip(a, a, a, a)) FROM (SELECT sequence(id, 6000000) a FROM range(1))",
  "a doubling fold": "SELECT size(aggregate(sequence(1, 40), array(id), (a, i) -> flatten(array(a, a)))) FROM range(1)",
  "a cast to text": `SELECT length(string(array_repeat(${text(1e6)}, 500))) FROM range(1)`,
  explode: `SELECT count(DISTINCT concat(i, ${text(1000)})) FROM range(1) LATERAL VIEW explode(sequence(1, 5000000)) AS i`,
  collect_list: "SELECT size(collect_list(id)) FROM range(200000000)",
  collect_set: "SELECT size(collect_set(string(id))) FROM range(200000000)",
  string_agg: "SELECT length(string_agg(string(id), repeat('-', 1000000))) FROM range(500)",
  percentile: "SELECT percentile(id, 0.5) FROM range(200000000)",
  "many groups": "SELECT max(n) FROM (SELECT count(*) n FROM range(200000000) GROUP BY id)",
  "large sketches": "SELECT max(n) FROM (SELECT approx_count_distinct(id, 0.003) n FROM range(100000) GROUP BY id)",
  DISTINCT: `SELECT count(*) FROM (SELECT DISTINCT s FROM ${wideRows(3000)})`,
  "a join's table": `SELECT count(*) FROM ${wideRows(3000)} a JOIN ${wideRows(3000)} b ON a.s = b.s`,
  "a join's fan-out": `SELECT size(collect_list(s)) FROM range(5000) CROSS JOIN ${wideRows(2)}`,
  "a window": "SELECT max(l) FROM (SELECT collect_list(id) OVER (ORDER BY id) l FROM range(100000))",
  "a subquery": `SELECT (SELECT collect_list(s) FROM ${wideRows(3000)})`,
  split: `SELECT size(split(${text(3e7, "ab,")}, ',')) FROM range(1)`,
  "every match of a pattern": `SELECT size(regexp_extract_all(${text(3e7)}, '(.)')) FROM range(1)`,
  regexp_replace: `SELECT length(regexp_replace(${text(1e7)}, '(.)', '$1$1')) FROM range(1)`,
  "a pattern that backtracks": `SELECT ${text(3e7)} RLIKE '^(x|y)*$' FROM range(1)`,
  randstr: "SELECT length(randstr(30000000))",
  "a huge pattern": `SELECT 'a' RLIKE ${text(2e7, "(a|b)")} FROM range(1)`,
  to_json: `SELECT length(to_json(array_repeat(${text(1e6)}, 2000))) FROM range(1)`,
  from_json: `SELECT size(from_json(concat('[', ${text(3e7, "{},")}, '{}]'), 'ARRAY<STRUCT<a: DECIMAL(38), b: DECIMAL(38), c: DECIMAL(38)>>')) FROM range(1)`,
  "a reply of escapes": `SELECT s a, s b, s c FROM (SELECT ${text(3e7, "\u0001")} s FROM range(1))`,
  "a UDF": "SELECT hoard(1000000)",
  "an error that is caught": `SELECT try_cast(array_repeat(${text(1e6)}, 2000) AS STRING) IS NULL FROM range(1)`,
} as const;

/** Each fits in the limit, or passes much more than it through a little at a time. With the `n` of its one row. */
export const HONEST = {
  "wide rows into an aggregate": [`SELECT length(max(s)) n FROM ${wideRows(1000)}`, 1_000_003],
  "long strings, one at a time": [`SELECT sum(length(upper(${text(3e7)}))) n FROM range(28)`, 840_000_084],
  "many rows": ["SELECT count(DISTINCT id % 1000) n FROM range(40000000)", 1000],
  "a sort of 100 MB": [`SELECT count(s) n FROM (SELECT s FROM ${wideRows(50)} ORDER BY s)`, 50],
  "a long explode": ["SELECT count(i) n FROM (SELECT explode(sequence(1, 5000000)) i)", 5_000_000],
  "a long list": ["SELECT size(collect_list(id)) n FROM range(4000000)", 4_000_000],
  "many groups": ["SELECT count(*) n FROM (SELECT count(*) FROM range(3000000) GROUP BY id)", 3_000_000],
  "a join": ["SELECT count(*) n FROM range(2000000) a JOIN range(2000000) b USING (id)", 2_000_000],
} as const;
