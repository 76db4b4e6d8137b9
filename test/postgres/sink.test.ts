import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { batchOf } from "../../engine/columns/batch.ts";
import { postgresSink } from "../../engine/connectors/postgres/sink.ts";
import type { Sink } from "../../engine/streaming/commit/sink.ts";
import { OutageError } from "../../platform/error.ts";
import { INT } from "../../schemas/data-type.ts";
import { parseSchema } from "../../schemas/ddl.ts";
import { Random } from "../../scripts/fuzz/random.ts";
import { createTopic, withProducer } from "../../scripts/parts/kafka-admin.ts";
import { contextOf, never } from "../kafka/records.ts";
import { type Change, defineViews, program, type Query, start } from "../streaming/changing/harness.ts";
import { bench, rowsOf } from "../streaming/harness.ts";
import { eventually, startService } from "../support/command.ts";
import { temporaryFolder } from "../support/folders.ts";
import { hasKafka, sharedKafka, uniqueName } from "../support/kafka.ts";
import { canRunPostgres, rowsIn, tableName, testServer } from "./server.ts";

describe.runIf(canRunPostgres)("the postgres sink", () => {
  const server = testServer();

  async function sink(query: Query, { columns = "", mode = "", ...options }: Record<string, string> = {}) {
    const table = tableName();
    if (columns) await server.sql(`CREATE TABLE ${table} ${columns}`);
    const write = (writer) =>
      (mode ? writer.outputMode(mode) : writer).format("postgres").options({ url: server.url, table, ...options });
    const test = await start(query, write, { topics: { a: 1, b: 1, dead: 1 } });
    return {
      test,
      table,
      async apply(changes: readonly Change[], select = "*") {
        test.addData("a", changes);
        await test.processAllAvailable();
        return rowsIn(server, `SELECT ${select} FROM ${table}`);
      },
      causes: () => rowsOf(test.session, "SELECT cause FROM system.bad_records"),
    };
  }

  /** A query on the real clock, which retries by itself. */
  function running(table: string) {
    const [checkpointLocation, given] = [temporaryFolder(), bench()];
    defineViews(given.session);
    const writer = () =>
      given.session
        .sql("SELECT id FROM a")
        .writeStream.format("postgres")
        .options({ url: server.url, table, checkpointLocation });
    const add = (...ids: number[]) =>
      given.log.append(
        "a",
        ids.map((id) => ({ value: JSON.stringify({ id }) })),
      );
    return { ...given, writer, add, rows: () => rowsIn(server, `TABLE ${table}`) };
  }

  it.each([
    ["SELECT id, g, v FROM t", ""],
    ["SELECT g, count(*) n, max(v) most FROM t GROUP BY g", ""],
    ["SELECT g, v, count(*) n FROM t GROUP BY g, v HAVING count(*) < 3", ""],
    ["SELECT count(*) n FROM t HAVING count(*) % 2 = 0", ""],
    ["SELECT g, v FROM t", ""],
    ["SELECT id, v FROM t ORDER BY v DESC, id LIMIT 3", ""],
    ["SELECT g, count(*) n FROM a GROUP BY g HAVING count(*) % 2 = 0", "update"],
    ["SELECT g, count(*) n FROM a GROUP BY g ORDER BY n DESC, g LIMIT 2", "complete"],
  ])("keeps the table equal to %s %s", async (sql, mode) => {
    const { test, apply } = await sink(sql, { mode });
    const batch = bench({}, test.log).session;
    defineViews(batch, false);
    const random = new Random(sql.length);
    const upTo = (limit: number) => random.below(limit);
    for (let round = 0; round < 12; round++) {
      const changes = Array.from({ length: 1 + upTo(8) }, () => ({
        id: upTo(12),
        g: upTo(3) || undefined,
        v: upTo(3) || null,
        gone: upTo(4) === 0,
      }));
      const found = await apply(changes);
      expect(found.map((row) => row.trim()).sort()).toEqual((await rowsOf(batch, sql)).map((row) => row.trim()).sort());
      if (round % 5 === 4) await test.restart();
    }
  });

  it("upserts appended rows by a given key, and leaves the table's other columns alone", async () => {
    const columns = "(ID int PRIMARY KEY, v int, note text DEFAULT 'new', serial int GENERATED ALWAYS AS IDENTITY)";
    const { apply, table } = await sink("SELECT id AS ID, v FROM a", { columns, key: "id" });
    await apply([{ id: 1, v: 1 }]);
    await server.sql(`UPDATE ${table} SET note = 'seen'`);
    const changes = [
      { id: 1, v: 2 },
      { id: 2, v: 3 },
      { id: 1, v: 4 },
    ];
    expect(await apply(changes, "id, v, note, serial")).toEqual(["1 4 seen 1", "2 3 new 2"]);
  });

  it("updates and deletes in a database that publishes all its tables", async () => {
    await server.sql("CREATE PUBLICATION everything FOR ALL TABLES");
    onTestFinished(async () => void (await server.sql("DROP PUBLICATION everything")));
    const { apply } = await sink("SELECT g, sum(v) v FROM t GROUP BY g");
    await apply([
      { id: 1, g: 1, v: 1 },
      { id: 2, g: 2, v: 1 },
    ]);
    expect(
      await apply([
        { id: 1, g: 1, v: 5 },
        { id: 2, gone: true },
      ]),
    ).toEqual(["1 5"]);
  });

  it.each([{}, { key: "id" }])(
    "sets aside the rows that the table cannot take, and names the column: %o",
    async (options) => {
      await server.sql(
        "DROP TABLE IF EXISTS parents CASCADE; CREATE TABLE parents (id int PRIMARY KEY); INSERT INTO parents VALUES (1)",
      );
      const columns = `(id int PRIMARY KEY, v smallint CHECK (v <> 13), s varchar(3) NOT NULL,
      g int REFERENCES parents DEFERRABLE INITIALLY DEFERRED, n int UNIQUE)`;
      const { apply, causes, test } = await sink("SELECT id, v, s, g, n FROM a", {
        columns,
        deadLetterTopic: "dead",
        ...options,
      });
      const bad = [{ s: "a\0" }, { v: 40_000 }, { v: 13 }, { s: "long" }, { s: undefined }, { g: 2 }, { n: 0 }];
      const rows = Array.from({ length: 700 }, (_, id) => ({
        id,
        s: "ok",
        n: id,
        ...(id % 100 === 50 && bad[(id - 50) / 100]),
      }));
      expect(await apply(rows, "count(*)")).toEqual(["693"]);
      expect((await causes()).map((cause) => /because of `(\w+)`/.exec(cause)?.[1]).sort()).toEqual([..."gnsssvv"]);
      expect(
        test.log
          .read("dead")
          .map(({ value }) => JSON.parse(String(value)).id)
          .sort(),
      ).toEqual([150, 250, 350, 450, 50, 550, 650]);
    },
  );

  it("stops at such a row if there is nowhere to set it aside, with none of its batch written", async () => {
    const { apply, table } = await sink("SELECT v FROM a", { columns: "(v smallint)" });
    await expect(apply([{ v: 1 }, { v: 40_000 }])).rejects.toThrow(/record at .*1.* because of `v`.*deadLetterTopic/s);
    expect(await rowsIn(server, `TABLE ${table}`)).toEqual([]);
  });

  it("sets a record aside with all its rows", async () => {
    const { apply } = await sink("SELECT explode(array(id, v)) v FROM a", {
      columns: "(v smallint)",
      deadLetterTopic: "dead",
    });
    expect(
      await apply([
        { id: 1, v: 2 },
        { id: 3, v: 40_000 },
        { id: 4, v: 5 },
      ]),
    ).toEqual(["1", "2", "4", "5"]);
  });

  it("keeps the earlier version of a refused row, and takes back a refused row without a second fault", async () => {
    const { apply, causes } = await sink("SELECT s, sum(v) v FROM t GROUP BY s", {
      columns: "(s text PRIMARY KEY, v smallint)",
      deadLetterTopic: "dead",
    });
    expect(
      await apply([
        { id: 1, s: "a", v: 1 },
        { id: 2, s: "\0", v: 1 },
        { id: 3, v: 1 },
      ]),
    ).toEqual(["a 1"]);
    expect(
      await apply([
        { id: 1, s: "a", v: 40_000 },
        { id: 2, gone: true },
        { id: 3, gone: true },
      ]),
    ).toEqual(["a 1"]);
    expect(await apply([{ id: 1, s: "a", v: 2 }])).toEqual(["a 2"]);
    expect(await causes()).toHaveLength(3);
  });

  it("moves a unique value between rows within a batch, in whatever order they come", async () => {
    const { apply } = await sink("SELECT id, v FROM t", { columns: "(id int PRIMARY KEY, v int UNIQUE)" });
    await apply([1, 2, 3, 4].map((id) => ({ id, v: id })));
    const moved = [
      { id: 9, v: 1 },
      { id: 1, v: 2 },
      { id: 2, v: 3 },
      { id: 3, v: 4 },
      { id: 4, gone: true },
    ];
    expect(await apply(moved)).toEqual(["1 2", "2 3", "3 4", "9 1"]);
  });

  it("leaves other rows alone beside a total", async () => {
    const { apply, table } = await sink("SELECT 'ours' AS name, count(*) n FROM t", {
      columns: "(name text PRIMARY KEY, n bigint)",
    });
    await server.sql(`INSERT INTO ${table} VALUES ('theirs', 1)`);
    await apply([{ id: 1 }]);
    expect(await apply([{ id: 2 }])).toEqual(["ours 2", "theirs 1"]);
  });

  it("moves a row away from its parent before it deletes the parent", async () => {
    const columns = "(id int PRIMARY KEY, g int)";
    const { apply, table, test } = await sink("SELECT id, g FROM t", { columns });
    await server.sql(`ALTER TABLE ${table} ADD FOREIGN KEY (g) REFERENCES ${table} ON DELETE CASCADE`);
    await test.restart();
    await apply([{ id: 1 }, { id: 2 }, { id: 3, g: 1 }, { id: 4, g: 3 }]);
    expect(
      await apply([
        { id: 1, gone: true },
        { id: 3, g: 2 },
      ]),
    ).toEqual(["2 ", "3 2", "4 3"]);
  });

  it("swaps deferrable values beside a bad row, and takes an update that a trigger skips", async () => {
    const columns = "(id int PRIMARY KEY, s varchar(1) UNIQUE DEFERRABLE)";
    const { apply, table, test, causes } = await sink("SELECT id, s FROM a", {
      columns,
      key: "id",
      deadLetterTopic: "dead",
    });
    await server.sql(
      `CREATE TRIGGER z BEFORE UPDATE ON ${table} FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger()`,
    );
    await test.restart();
    for (let times = 0; times < 2; times++)
      await apply([
        { id: 1, s: "a" },
        { id: 2, s: "b" },
      ]);
    expect(
      await apply([
        { id: 1, s: "b" },
        { id: 3, s: "long" },
        { id: 2, s: "a" },
      ]),
    ).toEqual(["1 b", "2 a"]);
    expect(await causes()).toHaveLength(1);
  });

  it.each([
    ["ts", "timestamp(0)", [{ at: 1 }, { at: 1.25 }]],
    ["s", "citext", [{ s: "a" }, { s: "A" }]],
  ])("does not let two values of %s become one key in %s", async (key, type, [first, second]) => {
    await server.sql("CREATE EXTENSION IF NOT EXISTS citext");
    const { apply, causes } = await sink(`SELECT ${key}, sum(v) v FROM t GROUP BY 1`, {
      columns: `(${key} ${type} PRIMARY KEY, v int)`,
      deadLetterTopic: "dead",
    });
    await apply([{ id: 1, v: 1, ...first }]);
    expect(await apply([{ id: 2, v: 2, ...second }], "v")).toEqual(["1"]);
    expect(await apply([{ id: 2, gone: true }], "v")).toEqual(["1"]);
    expect(await causes()).toEqual([expect.stringContaining(`because of \`${key}\``)]);
  });

  it("refuses to go on from a checkpoint whose changes went to another sink", async () => {
    const test = await start("SELECT id FROM t");
    await test.apply([{ id: 1 }]);
    const moved = program("SELECT id FROM t", (writer) =>
      writer.format("postgres").options({ url: server.url, table: tableName() }),
    );
    await expect(test.restart(moved)).rejects.toThrow(/sink.*postgres/);
  });

  it("goes on when a table that had gone is put back", async () => {
    const table = tableName();
    const { writer, add, rows } = running(table);
    const run = async (id: number) => {
      add(id);
      await (await writer().trigger({ availableNow: true }).start()).awaitTermination();
    };
    await run(1);
    await server.sql(`ALTER TABLE ${table} RENAME TO away`);
    await expect(run(2)).rejects.toThrow("Put it back");
    await server.sql(`ALTER TABLE away RENAME TO ${table}`);
    await run(3);
    expect(await rows()).toEqual(["1", "2", "3"]);
  });

  it("joins a stream with a table as it changes", async () => {
    const table = tableName();
    await server.sql(`CREATE TABLE ${table} AS SELECT 1 AS id, 'old' AS name`);
    const test = await start(
      (session) =>
        session
          .table("a")
          .join(session.read.format("postgres").options({ url: server.url, table }).load(), "id")
          .select("name"),
      (writer) => writer,
    );
    expect(await test.apply([{ id: 1 }])).toEqual(["old"]);
    await server.sql(`UPDATE ${table} SET name = 'new'`);
    await eventually(async () => expect(await test.apply([{ id: 1 }])).toContain("new"));
  });

  it("rides out a crash of the server", async () => {
    const { writer, add, rows } = running(tableName());
    const query = await writer().start();
    add(1);
    await query.processAllAvailable();
    await server.crash(async () => {
      add(2);
      await eventually(() => expect(query.status.message).toContain("PostgreSQL"));
    });
    await eventually(async () => expect(await rows()).toEqual(["1", "2"]));
  });

  it("ends the open transaction of a former owner, and fences it", async () => {
    const table = tableName();
    const request = { schema: parseSchema("id INT"), options: { url: server.url, table, key: "id" }, partitionBy: [] };
    const open = async () => {
      const opened = await postgresSink({ ...request, outputMode: "append" }, contextOf({})).open({ queryId: "one" });
      onTestFinished(() => opened.close());
      return opened;
    };
    const write = (to: Sink, batchId: number, ids: number[], meanwhile = async () => {}) => {
      async function* rows() {
        const batch = batchOf(
          [INT],
          ids.map((id) => [id]),
        );
        await to.screen?.(batch);
        yield batch;
        await meanwhile();
      }
      return to.write(rows(), { batchId, positions: [], nowMicros: 0, signal: never });
    };
    const idle = await open();
    await write(idle, 0, [1]);
    const stuck = await open();
    // The successor needs the very row that the former owner has locked.
    await expect(write(stuck, 1, [2, 3], async () => write(await open(), 1, [2]))).rejects.toThrow(OutageError);
    await expect(write(idle, 1, [4])).rejects.toMatchObject({ code: "POSTGRES_FENCED" });
    expect(await rowsIn(server, `TABLE ${table}`)).toEqual(["1", "2"]);
    expect((await open()).committedBatchId).toBe(1);
  });

  it.runIf(hasKafka)("runs the README's way from Debezium to an aggregate, as the command", async () => {
    const sample = /```ts\n([^`]*applyDebezium[^`]*)```/.exec(readFileSync("README.md", "utf8"))?.[1] ?? "";
    expect(sample.trimEnd().split("\n").length).toBeLessThan(15);
    const [{ brokers }, folder] = [await sharedKafka(), temporaryFolder()];
    const topic = uniqueName("customers");
    writeFileSync(join(folder, "pipeline.ts"), sample.replace('"shop.public.customers"', JSON.stringify(topic)));
    await createTopic(brokers, topic);
    const send = (op: string, id: number, country: string) => {
      const [before, after] = op === "d" ? [{ id, country }, null] : [null, { id, country }];
      const message = { key: JSON.stringify({ id }), value: JSON.stringify({ op, before, after, source: {} }) };
      return withProducer(brokers, (producer) => producer.send({ topic, messages: [message] }));
    };
    for (const id of [1, 2, 3]) await send("r", id, id === 3 ? "NZ" : "PT");
    const DATABASE_URL = server.url.replace("postgres@", "postgres:hunter2@");
    const env = { DATABASE_URL, MILLRACE_BROKERS: brokers, MILLRACE_DATA_DIR: folder, MILLRACE_LOG_LEVEL: "debug" };
    const service = await startService(["run", join(folder, "pipeline.ts")], { env });
    onTestFinished(() => service.stop());
    const shows = (...rows: string[]) =>
      eventually(async () => expect(await rowsIn(server, "TABLE countries")).toEqual(rows));
    await shows("NZ 1", "PT 2");
    await send("d", 3, "NZ");
    await send("u", 2, "ES");
    await shows("ES 1", "PT 1");
    const routes = ["/v1/queries", "/v1/queries/countries", "/v1/tables", "/metrics"];
    const replies = await Promise.all(routes.map(async (route) => (await fetch(service.url + route)).text()));
    expect(replies[0]).toContain(`postgres 127.0.0.1:${server.port}/postgres countries`);
    expect([...replies, service.stdout, service.stderr].join()).not.toContain("hunter2");
  });

  it.each([
    ["dropped", (table) => `DROP TABLE ${table}`],
    ["restored from a backup", (table) => `UPDATE millrace_commits SET batch_id = 0 WHERE table_name = '${table}'`],
  ])("does not go on in silence with a table that was %s", async (_, statement) => {
    const table = tableName();
    const { writer, add } = running(table);
    const query = await writer().start();
    for (const id of [1, 2]) {
      add(id);
      await query.processAllAvailable();
    }
    await query.stop();
    await server.sql(statement(table));
    for (let times = 0; times < 2; times++)
      await expect(
        writer()
          .start()
          .then((again) => again.processAllAvailable()),
      ).rejects.toMatchObject({ code: "POSTGRES_COMMITS_LOST" });
  });
});
