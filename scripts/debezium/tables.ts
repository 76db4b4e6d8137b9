export const TOPIC_PREFIX = "bank";
export const TOPICS = {
  accounts: `${TOPIC_PREFIX}.public.pgbench_accounts`,
  history: `${TOPIC_PREFIX}.public.pgbench_history`,
};
export const DEAD_LETTERS = "dead-letters";

/** Both PostgreSQL and Millrace run each of these as it stands. */
export const TABLES = {
  mirror: "SELECT * FROM pgbench_accounts",
  tellers: `
    SELECT h.tid, count(*) AS payments, sum(h.delta) AS paid, max(a.abalance) AS richest, sum(a.credit) AS credit,
      max(h.mtime) AS latest
    FROM pgbench_history h JOIN pgbench_accounts a ON h.aid = a.aid GROUP BY h.tid`,
  top_ten: "SELECT aid, abalance FROM pgbench_accounts ORDER BY abalance DESC, aid LIMIT 10",
};

/** Each table's columns, in forms that the two print alike. `micros` gives a timestamp's microseconds as text. */
export function comparedColumns(micros: (column: string) => string): Record<keyof typeof TABLES, string> {
  const credit = "CAST(credit AS VARCHAR(40)) AS credit";
  return {
    mirror: `aid, bid, abalance, ${credit}, ${micros("opened")} AS opened, notes`,
    tellers: `tid, CAST(payments AS INT) AS payments, CAST(paid AS INT) AS paid, richest, ${credit}, ${micros("latest")} AS latest`,
    top_ten: "aid, abalance",
  };
}
