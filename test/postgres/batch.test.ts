import { inspect } from "node:util";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { type DataFrame, Session } from "../../entry/index.ts";
import { canRunPostgres, rowsIn, tableName, testServer } from "./server.ts";

describe.runIf(canRunPostgres)("PostgreSQL in batch", () => {
  const server = testServer();
  const session = new Session({ timeZone: "Asia/Kolkata" });
  const save = (rows: DataFrame | string, table: string, options = {}, mode: "append" | "overwrite" = "append") =>
    (typeof rows === "string" ? session.sql(rows) : rows).write
      .format("postgres")
      .options({ url: server.url, table, ...options })
      .mode(mode)
      .save();
  const reader = (table: string) => session.read.format("postgres").options({ url: server.url, table });

  const VALUES: [type: string, declared: string, values: string][] = [
    ["boolean", "boolean", "true, false"],
    ["tinyint", "smallint", "-128, 127"],
    ["smallint", "smallint", "-32768, 32767"],
    ["int", "integer", "-2147483648, 2147483647"],
    ["bigint", "bigint", "-9223372036854775808, 9223372036854775807"],
    ["float", "real", "'0.1', '3.4028235E38', '1.4E-45', 'NaN', '-Infinity'"],
    ["double", "double precision", "'0.1', '1.7976931348623157E308', '4.9E-324', 'NaN', 'Infinity'"],
    ["decimal(38,10)", "numeric(38,10)", "'-9999999999999999999999999999.9999999999', '0.0000000001'"],
    ["string", "text", String.raw`'', 'a\tb\nc\rd\\e', '\\N', '\\.', 'NULL', '{"x",y}', '\'); --', '😀é'`],
    ["binary", "bytea", "X'', X'00FF5C0A'"],
    ["date", "date", "'2024-02-29', '0001-01-01', '0000-02-29', '-0043-03-15', '+12345-01-01'"],
    ["timestamp", "timestamp with time zone", "'1969-12-31 23:59:59.999999', '-0043-03-15 12:00:00', '+12345-01-01'"],
    ["timestamp_ntz", "timestamp without time zone", "'2024-03-10 02:30:00.000001', '0000-01-01'"],
    ["interval year to month", "interval", "INTERVAL '-1-2' YEAR TO MONTH"],
    [
      "interval day to second",
      "interval",
      "INTERVAL '-106751990 02:03:04.000005' DAY TO SECOND, INTERVAL '-0.5' SECOND",
    ],
    ["array<string>", "text[]", String.raw`array(), array('a"b\\', NULL, 'NULL', '', '{,}')`],
    ["array<binary>", "bytea[]", "array(X'00', NULL)"],
    ["array<timestamp>", "timestamp with time zone[]", "array(TIMESTAMP '2024-01-01 00:00:00.000001')"],
    ["array<array<int>>", "jsonb", "array(array(1), array(2, NULL))"],
    ["map<string,double>", "jsonb", "map('a', double('NaN'), 'b', 0.1D)"],
    [
      "struct<a:bigint,b:timestamp,c:binary>",
      "jsonb",
      "struct(9223372036854775807, TIMESTAMP '2024-01-01 00:00:00.000001', X'FF')",
    ],
  ];

  it.each(VALUES)("keeps %s as %s, by COPY and by upsert", async (type, declared, values) => {
    const rows = session.sql(
      `SELECT pos AS id, CAST(col AS ${type}) AS v FROM (SELECT posexplode(array(NULL, ${values})))`,
    );
    for (const key of [undefined, "id"]) {
      const table = tableName();
      await save(rows, table, { key });
      const types = `SELECT format_type(atttypid, atttypmod) FROM pg_attribute WHERE attrelid = '${table}'::regclass AND attname = 'v'`;
      expect(await server.sql(types)).toBe(declared);
      expect(await reader(table).schema(`id INT, v ${type}`).load().orderBy("id").collect()).toEqual(
        await rows.collect(),
      );
    }
  });

  it("writes what psql reads as the same values", async () => {
    const table = tableName();
    await server.sql(
      `CREATE TABLE ${table} (at timestamptz, wall timestamp, day date, span interval, list int[], doc jsonb)`,
    );
    await save(
      `SELECT TIMESTAMP '2024-01-01 05:30:00' at, TIMESTAMP '2024-01-01 05:30:00' wall, DATE '-0043-03-15' day,
        INTERVAL '1 02:00:00.5' DAY TO SECOND span, array(1, NULL) list, named_struct('a', 1) doc`,
      table,
    );
    expect(await server.sql(`TABLE ${table}`)).toBe(
      '2024-01-01 00:00:00+00|2024-01-01 05:30:00|0044-03-15 BC|26:00:00.5|{1,NULL}|{"a": 1}',
    );
  });

  it("reads a table of PostgreSQL's own types, whatever the server's styles", async () => {
    const table = tableName();
    await server.sql(`
      CREATE TYPE mood AS ENUM ('glad'); CREATE DOMAIN price AS numeric(6, 2);
      CREATE TABLE ${table} (id uuid NOT NULL, m mood, p price, n numeric, r numeric(2, -3), j json, d date, tags varchar(3)[], b bytea);
      INSERT INTO ${table} VALUES ('00000000-0000-0000-0000-000000000001', 'glad', 1.5, 0.25, 12000, '"x"', '2024-03-04', '{a}', 'a')`);
    const url = `${server.url}?options=${encodeURIComponent("-c datestyle=German -c bytea_output=escape")}`;
    const rows = reader(table).option("url", url).load();
    expect(String(await rows.schema())).toBe(
      "struct<id:string,m:string,p:decimal(6,2),n:decimal(38,18),r:decimal(5,0),j:string,d:date,tags:array<string>,b:binary>",
    );
    expect(await rows.selectExpr("concat_ws(' ', id, m, p, n, r, j, d, tags, hex(b)) AS text").collect()).toEqual([
      { text: '00000000-0000-0000-0000-000000000001 glad 1.50 0.250000000000000000 12000 "x" 2024-03-04 a 61' },
    ]);
  });

  it.each([
    ["timestamptz", "'infinity'"],
    ["numeric", "'NaN'"],
    ["numeric", "1e30"],
    ["int[]", "'{{1},{2}}'"],
  ])("refuses to read the %s %s as a wrong value, and reads it as text", async (type, value) => {
    const table = tableName();
    await server.sql(`CREATE TABLE ${table} AS SELECT ${value}::${type} AS odd`);
    await expect(reader(table).load().collect()).rejects.toThrow(/column `odd` .* Read it as a string/);
    expect(await reader(table).schema("odd STRING").load().collect()).toEqual([
      { odd: await server.sql(`TABLE ${table}`) },
    ]);
  });

  it("gives the same rows whether or not a filter runs on the server", async () => {
    const table = tableName();
    const rows =
      session.sql(`SELECT id, smallint(id % 7) s, nullif(chr(65 + id % 40), 'B') name, date_add(DATE '2024-01-01', int(id)) d,
      timestamp_seconds(id) ts FROM range(9000)`);
    await save(rows, table);
    for (const filter of [
      "id >= 8191",
      "s IN (1, 3)",
      "s < 100000",
      "name = 'a'",
      "name > 'Z'",
      "name IS NULL",
      "name = '\\0'",
      "d <= '2024-01-05'",
      "d > DATE '-9999-01-01'",
      "ts = timestamp_seconds(7)",
    ]) {
      const found = await reader(table).load().where(filter).orderBy("id").collect();
      expect(found, filter).toEqual(await rows.where(filter).collect());
    }
  });

  it("keeps names as names", async () => {
    await server.sql('CREATE SCHEMA "My.Schema"; CREATE TABLE bystander ()');
    const table = '"My.Schema"."x""; DROP TABLE bystander; --"';
    const rows = session.sql('SELECT 1 AS `a"); DROP TABLE bystander; --`, 2 AS `$1`, 3 AS `select`');
    for (let times = 0; times < 2; times++) await save(rows, table, { key: "$1" });
    expect(await reader(table).load().collect()).toEqual(await rows.collect());
    expect(await server.sql("SELECT count(*) FROM bystander")).toBe("0");
    await expect(save(`SELECT 1 AS ${"x".repeat(64)}`, tableName())).rejects.toThrow("1 to 63 bytes");
  });

  it("has the four modes, and a failed write leaves the table as it was", async () => {
    const table = tableName();
    const writer = (id: number) =>
      session.sql(`SELECT ${id} id`).write.format("postgres").options({ url: server.url, table });
    await writer(1).save();
    await expect(writer(2).save()).rejects.toThrow("already exists");
    await writer(3).mode("ignore").save();
    await writer(4).mode("append").save();
    await expect(save("SELECT id * 300000 id FROM range(9000)", table, {}, "overwrite")).rejects.toThrow(
      /because of `id`.*out of range/,
    );
    await save(reader(table).load().selectExpr("id * 10 AS id"), table, {}, "overwrite");
    expect(await rowsIn(server, `TABLE ${table}`)).toEqual(["10", "40"]);
  });

  it.each([
    ["(id int)", "SELECT 1 id, 'x' nmae", undefined, /no column `nmae`.* ADD "nmae" text/],
    ["(id int, name text NOT NULL)", "SELECT 1 id", undefined, /needs a value for `name`/],
    ["(v numeric(9, 1))", "SELECT 1.25 v", undefined, /`v` as numeric\(9,1\), which cannot hold decimal\(3,2\)/],
    ["(v real)", "SELECT 0.1D v", undefined, /cannot hold double/],
    ["(v date)", "SELECT now() v", undefined, /cannot hold timestamp/],
    [
      "(id int PRIMARY KEY, v int)",
      "SELECT 1 id, 2 v",
      "v",
      /no unique index .* \("v"\), or set the option `key` to id/,
    ],
  ])("refuses a table %s for %s", async (columns, select, key, message) => {
    const table = tableName();
    await server.sql(`CREATE TABLE ${table} ${columns}`);
    await expect(save(select, table, { key })).rejects.toThrow(message);
  });

  it("shows the password nowhere", async () => {
    const at = `127.0.0.1:${server.port}`;
    const urls = [
      `postgres://nobody:hunter2@${at}/postgres`,
      `postgres://postgres:hunter2@${at}/missing`,
      `postgres://u:12/hunter2@${at}/d`,
      `postgres://u:12?hunter2@${at}/d`,
      `postgres://u:hunter2#@${at}/d`,
      `jdbc:postgresql://${at}/d?password=hunter2`,
      `postgres://nobody@${at}/d?password=hunter2`,
      `postgres://nobody@${at}/d&password=hunter2`,
    ];
    for (const url of urls) {
      const error = await save("SELECT 1 id", tableName(), { url }).then(
        () => expect.unreachable(url),
        (error) => error,
      );
      expect(error.code).toMatch(/POSTGRES_ERROR|INVALID_OPTION/);
      expect(inspect(error, { depth: 9 })).not.toContain("hunter2");
    }
    const table = tableName();
    await save("SELECT 1 id", table);
    const printed = vi.spyOn(console, "log").mockImplementation(() => {});
    onTestFinished(() => printed.mockRestore());
    await reader(table).option("url", `postgres://postgres:hunter2@${at}/postgres`).load().explain("extended");
    const plan = printed.mock.calls.join();
    expect(plan).toContain(`postgres ${at}/postgres ${table}`);
    expect(plan).not.toContain("hunter2");
  });
});
