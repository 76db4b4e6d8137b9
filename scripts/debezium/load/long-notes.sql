-- Every 200th account has notes that are stored out of line. The first update leaves them out of the log.
\set aid 200 * random(1, 500)
\set other 200 * random(1, 500)
UPDATE pgbench_accounts SET abalance = abalance + 1, credit = credit - 0.37 WHERE aid = :aid;
UPDATE pgbench_accounts SET notes = repeat(md5(random()::text), 100) WHERE aid = :other;
