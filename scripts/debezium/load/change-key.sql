-- The new key may be in another partition, where long notes that did not change could not follow. So these change.
\set aid random(1, 100000)
UPDATE pgbench_accounts SET aid = -aid, notes = notes || ' moved' WHERE aid = :aid;
