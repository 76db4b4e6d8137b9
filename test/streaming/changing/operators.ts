/**
 * A query for each operator over the changing table `t (id, g, v, ts)`. One group holds half of its rows. A change to `v`
 * or a deletion changes few rows of each answer.
 */
export const OPERATOR_QUERIES: Readonly<Record<string, string>> = {
  applyChanges: "SELECT id, v FROM t",
  "sum and avg": "SELECT g, count(*) n, sum(v) total, avg(v / 3) mean FROM t GROUP BY g",
  "min and max": "SELECT g, min(v) least, max(v) most FROM t GROUP BY g",
  "first and max_by": "SELECT g, first(v) oldest, max_by(id, v) best FROM t GROUP BY g",
  stddev: "SELECT g, stddev(v) spread FROM t GROUP BY g",
  "count distinct": "SELECT g, count(DISTINCT v) n FROM t GROUP BY g",
  median: "SELECT g, median(v) middle FROM t GROUP BY g",
  distinct: "SELECT DISTINCT g, v FROM t",
  "grouping sets": "SELECT g, v % 4 quarter, count(*) n FROM t GROUP BY ROLLUP (g, v % 4)",
  "inner join": "SELECT a.id, a.v, b.ts FROM t a JOIN (SELECT id, ts FROM t WHERE id % 10 = 0) b ON a.g * 10 = b.id",
  "outer join": "SELECT a.id, b.v FROM t a FULL JOIN t b ON a.id = b.id + 1",
  exists: "SELECT id, v FROM t a WHERE EXISTS (SELECT 1 FROM t b WHERE b.g = a.g AND b.v % 2 = 0)",
  except: "SELECT g, v FROM t WHERE id % 3 = 0 EXCEPT SELECT g, v FROM t WHERE id % 3 = 1",
  "ASOF JOIN":
    "SELECT a.id, b.v FROM t a ASOF JOIN (SELECT * FROM t WHERE id % 3 = 0 UNION ALL SELECT * FROM t WHERE id < 0) b " +
    "MATCH_CONDITION (a.ts >= b.ts) ON a.g = b.g",
  "top N": "SELECT g, id, v FROM t QUALIFY row_number() OVER (PARTITION BY g ORDER BY v DESC) <= 3",
  "ORDER BY LIMIT": "SELECT id, v FROM t ORDER BY v DESC LIMIT 10",
  "moving frame": "SELECT id, sum(v) OVER (PARTITION BY g ORDER BY id ROWS 2 PRECEDING) recent FROM t",
  "running frame": "SELECT id, max(v) OVER (PARTITION BY g ORDER BY id) record FROM t",
  sessions: "SELECT g, session_window.start, sum(v) total FROM t GROUP BY g, session_window(ts, '5 seconds')",
  UDF: "SELECT id, twice(v) doubled FROM t",
  clock: "SELECT id, v FROM t WHERE ts > now() - INTERVAL 36500 DAYS",
};
