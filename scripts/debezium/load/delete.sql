-- Closes an account that has just been used and the richest one, and forgets a payment.
DELETE FROM pgbench_accounts WHERE aid = (SELECT aid FROM pgbench_history ORDER BY hid DESC LIMIT 1);
DELETE FROM pgbench_accounts WHERE aid = (SELECT aid FROM pgbench_accounts ORDER BY abalance DESC LIMIT 1);
DELETE FROM pgbench_history WHERE hid = (SELECT max(hid) - 20 FROM pgbench_history);
