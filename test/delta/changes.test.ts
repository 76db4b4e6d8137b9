import { cpSync, existsSync, mkdirSync, readdirSync, utimesSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { batchOf } from "../../engine/columns/batch.ts";
import type { Action } from "../../engine/connectors/delta/actions.ts";
import { DeltaLog } from "../../engine/connectors/delta/log.ts";
import { loadState } from "../../engine/connectors/delta/replay.ts";
import { deltaSink } from "../../engine/connectors/delta/sink.ts";
import type { TableState } from "../../engine/connectors/delta/state.ts";
import { vacuum } from "../../engine/connectors/delta/vacuum.ts";
import { Session } from "../../entry/index.ts";
import { openStorage } from "../../platform/storage/open.ts";
import type { Storage } from "../../platform/storage/storage.ts";
import { INT } from "../../schemas/data-type.ts";
import { parseSchema } from "../../schemas/ddl.ts";
import { Random } from "../../scripts/fuzz/random.ts";
import { contextOf, never } from "../kafka/records.ts";
import { defineViews, program, start } from "../streaming/changing/harness.ts";
import { bench, rowsOf } from "../streaming/harness.ts";
import { eventually } from "../support/command.ts";
import { temporaryFolder } from "../support/folders.ts";

const DAY_MS = 86_400_000;

async function rowsAt(path: string, versionAsOf?: number): Promise<string[]> {
  const session = new Session();
  session.read.format("delta").option("versionAsOf", versionAsOf).load(path).createTempView("stored");
  return rowsOf(session, "SELECT * FROM stored").finally(() => session.close());
}

const stateAt = (path: string) => loadState(openStorage(path));

/** As another writer would. */
function commitTo(path: string, actions: (state: TableState) => Action[]): Promise<void> {
  return new DeltaLog(openStorage(path), contextOf({})).commit("OTHER", actions);
}

const setProperties = (path: string, configuration: Record<string, string>) =>
  commitTo(path, ({ metadata }) => [
    { metaData: { ...metadata, configuration, createdTime: Date.now() - 2 * DAY_MS } },
  ]);

/** A sink for rows of `id` and `v`, by the key `id`. `apply` deletes a key that has no value. */
async function keyedSink(path: string, options = {}, storage: Storage = openStorage(path)) {
  const request = { schema: parseSchema("id INT, v INT"), partitionBy: [], options: { path, ...options } };
  const context = { ...contextOf({}), openStorage: () => storage };
  const provider = deltaSink({ ...request, outputMode: "changes", updatesRows: true, keyColumns: [0] }, context);
  const sink = await provider.open({ queryId: String(Math.random()) });
  onTestFinished(() => sink.close());
  let batchId = 0;
  const apply = (...changes: [id: number, v?: number][]) => {
    async function* rows() {
      for (const [id, v] of changes) yield { ...batchOf([INT, INT], [[id, v ?? null]]), retracts: v === undefined };
    }
    return sink.write(rows(), { batchId: batchId++, positions: [], nowMicros: 0, signal: never });
  };
  return { apply, close: () => sink.close() };
}

/** Storage that runs `meanwhile` before the first write for which `isHeld` holds. */
function interrupted(path: string, isHeld: (file: string) => boolean, meanwhile: () => Promise<unknown>): Storage {
  const storage = openStorage(path);
  const write = storage.write.bind(storage);
  let isDone = false;
  storage.write = async (file, content) => {
    if (!isDone && isHeld(file)) {
      isDone = true;
      await meanwhile();
    }
    return write(file, content);
  };
  return storage;
}

describe("changes", () => {
  it.each([
    ["SELECT id, g, v FROM t", "", []],
    ["SELECT id, g, v FROM t", "", ["g"]],
    ["SELECT g, v FROM t", "", ["g"]],
    ["SELECT g, count(*) n, max(v) most FROM t GROUP BY g", "", []],
    ["SELECT count(*) n FROM t HAVING count(*) % 2 = 0", "", []],
    ["SELECT g, count(*) n FROM a GROUP BY g HAVING count(*) % 2 = 0", "update", []],
    ["SELECT g, count(*) n FROM a GROUP BY g ORDER BY n DESC, g LIMIT 2", "complete", []],
  ])("keep a table equal to %s %s %j", async (sql, mode, partitions) => {
    const path = temporaryFolder();
    const write = (writer) =>
      (mode ? writer.outputMode(mode) : writer)
        .format("delta")
        .option("path", path)
        .partitionBy(...partitions);
    const test = await start(sql, write);
    const batch = bench({}, test.log).session;
    defineViews(batch, false);
    const random = new Random(sql.length);
    for (let round = 0; round < 25; round++) {
      const changes = Array.from({ length: 1 + random.below(8) }, () => ({
        id: random.below(60),
        g: random.below(3) || undefined,
        v: random.below(3) || null,
        gone: random.oneIn(4),
      }));
      expect(await test.apply(changes)).toEqual(await rowsOf(batch, sql));
      if (round % 10 === 9) await test.restart();
    }
  });

  it("mark rows as deleted, and leave their file as it is", async () => {
    const path = temporaryFolder();
    const { apply } = await keyedSink(path);
    await apply([1, 1], [2, 2], [3, 3], [3, 4]);
    const [first] = (await stateAt(path)).files.values();
    await apply([1], [2, 20]);
    const marked = [...(await stateAt(path)).files.values()].find((file) => file.path === first.path);
    expect(marked?.deletionVector?.cardinality).toBe(2);
    expect(JSON.parse(String(marked?.stats))).toMatchObject({ numRecords: 3, tightBounds: false });
    expect(await rowsAt(path)).toEqual(["2 20", "3 4"]);
    expect(await rowsAt(path, 1)).toEqual(["1 1", "2 2", "3 4"]);
  });

  it("copy the file in a table that has no deletion vectors, with the columns that the query lacks", async () => {
    const path = temporaryFolder();
    await bench()
      .session.sql("SELECT int(id) id, int(id) v, 'kept' note FROM range(3)")
      .write.format("delta")
      .save(path);
    await (await keyedSink(path)).apply([0], [1, 10]);
    expect(await rowsAt(path)).toEqual(["1 10 ", "2 2 kept"]);
    expect((await stateAt(path)).protocol).toEqual({ minReaderVersion: 1, minWriterVersion: 2 });
  });

  it("are planned again when another writer changes their file first", async () => {
    const path = temporaryFolder();
    const other = await keyedSink(path);
    await other.apply([1, 1], [2, 2], [3, 3]);
    const storage = interrupted(
      path,
      (file) => file.startsWith("deletion_vector"),
      () => other.apply([2]),
    );
    await (await keyedSink(path, {}, storage)).apply([1, 10]);
    expect(await rowsAt(path)).toEqual(["1 10", "3 3"]);
  });

  it("replace a key that another writer adds first", async () => {
    const path = temporaryFolder();
    const other = await keyedSink(path);
    await other.apply([1, 1], [2, 2]);
    const storage = interrupted(
      path,
      (file) => file.startsWith("deletion_vector"),
      () => other.apply([3, 3]),
    );
    await (await keyedSink(path, {}, storage)).apply([1], [3, 30]);
    expect(await rowsAt(path)).toEqual(["2 2", "3 30"]);
  });

  it("do not go on in another table, or in an earlier copy of their own", async () => {
    const [path, copy] = [temporaryFolder(), temporaryFolder()];
    const to = (folder: string) => (writer) => writer.format("delta").option("path", folder);
    const test = await start("SELECT id FROM t", to(path));
    await test.apply([{ id: 1 }]);
    cpSync(path, copy, { recursive: true });
    await test.apply([{ id: 2 }]);
    for (const folder of [copy, temporaryFolder()])
      await expect(test.restart(program("SELECT id FROM t", to(folder)))).rejects.toMatchObject({
        code: "DELTA_TABLE_REPLACED",
      });
  });

  it.each([
    ["delta.appendOnly", /only allows appends/],
    ["delta.enableChangeDataFeed", /needs changeDataFeed/],
  ])("are refused at the start by a table with %s", async (property, message) => {
    const path = temporaryFolder();
    await keyedSink(path);
    await setProperties(path, { [property]: "true" });
    await expect(keyedSink(path)).rejects.toThrow(message);
  });

  it("set aside a row whose partition would be read back as null", async () => {
    const write = (writer) =>
      writer.format("delta").options({ path: temporaryFolder(), deadLetterTopic: "b" }).partitionBy("s");
    const test = await start("SELECT id, s FROM t", write);
    await test.apply([
      { id: 1, s: "a" },
      { id: 2, s: "b" },
    ]);
    expect(await test.apply([{ id: 1, s: "" }])).toEqual(["1 a", "2 b"]);
    expect(await test.rows("SELECT code FROM system.bad_records")).toEqual(["DELTA_EMPTY_PARTITION_VALUE"]);
  });
});

describe("compaction", () => {
  const ids = (count: number) => Array.from({ length: count }, (_, id) => id);

  it.each([
    [{}, true],
    [{ autoCompact: "false" }, false],
  ])("with %j merges small files: %s", async (options, merges) => {
    const path = temporaryFolder();
    const { apply, close } = await keyedSink(path, options);
    for (const id of ids(25)) await apply([id, id]);
    await close();
    expect((await stateAt(path)).files.size < 10).toBe(merges);
    expect(await rowsAt(path)).toEqual(
      ids(25)
        .map((id) => `${id} ${id}`)
        .sort(),
    );
  });

  it.each([
    ["deletes rows of its files", [[3], [14]], 1],
    ["removes one of its files", [[3], [13]], 9],
  ])("loses nothing when a writer %s meanwhile", async (_, changes, files) => {
    const path = temporaryFolder();
    const other = await keyedSink(path, { autoCompact: "false" });
    for (const id of ids(10)) await other.apply([id, 0], [10 + id, 0], ...(id < 3 ? [[20 + id, 0]] : []));
    await other.apply([0], [21]);
    const storage = interrupted(
      path,
      (file) => file.startsWith("part-"),
      () => other.apply(...changes),
    );
    await (await keyedSink(path, {}, storage)).close();
    const gone = [0, 21, ...changes.flat()];
    expect(await rowsAt(path)).toEqual(
      ids(23)
        .flatMap((id) => (gone.includes(id) ? [] : `${id} 0`))
        .sort(),
    );
    expect((await stateAt(path)).files.size).toBe(files);
  });

  it("follows a batch write only when it is asked for", async () => {
    const path = temporaryFolder();
    const writer = bench().session.range(1).write.format("delta").mode("append");
    for (const _ of ids(11)) await writer.save(path);
    expect((await stateAt(path)).version).toBe(10);
    await writer.option("autoCompact", true).save(path);
    expect((await stateAt(path)).files.size).toBe(1);
    expect(await rowsAt(path)).toHaveLength(12);
  });
});

describe("vacuum", () => {
  function plant(path: string, file: string, ageMs: number): void {
    mkdirSync(dirname(join(path, file)), { recursive: true });
    writeFileSync(join(path, file), "x");
    utimesSync(join(path, file), new Date(Date.now() - ageMs), new Date(Date.now() - ageMs));
  }

  it("keeps every version within the retention, however old its files, and then only the last", async () => {
    const path = temporaryFolder();
    const { apply } = await keyedSink(path);
    const versions = [
      [
        [1, 1],
        [2, 2],
        [3, 3],
      ],
      [[1]],
      [[2, 20]],
      [[2]],
    ];
    for (const changes of versions) await apply(...changes);
    const data = () => readdirSync(path).filter((name) => !name.startsWith("_"));
    for (const name of data()) utimesSync(join(path, name), 0, 0);
    expect(await vacuum(openStorage(path), Date.now() + 6 * DAY_MS, never)).toBe(0);
    expect(await rowsAt(path, 2)).toEqual(["2 2", "3 3"]);
    await vacuum(openStorage(path), Date.now() + 8 * DAY_MS, never);
    expect(
      data()
        .map((name) => name.slice(0, 4))
        .sort(),
    ).toEqual(["dele", "part"]);
    expect(await rowsAt(path)).toEqual(["3 3"]);
  });

  it("removes old files that no commit named, and nothing else that lies there", async () => {
    const path = temporaryFolder();
    await keyedSink(path);
    await setProperties(path, { "delta.deletedFileRetentionDuration": "interval 0 seconds" });
    const orphans = ["part-1.parquet", "g=1/part-2.parquet", "deletion_vector_1.bin"];
    const others = [
      "notes.txt",
      "eu/part-1.parquet",
      "_checkpoint/part-1.parquet",
      "v=2/_delta_log/0.json",
      "v=2/part-1.parquet",
    ];
    for (const file of [...orphans, ...others]) plant(path, file, DAY_MS);
    plant(path, "part-under-way.parquet", 60_000);
    plant(path, "part-from-before.parquet", 3 * DAY_MS);
    await vacuum(openStorage(path), Date.now() + DAY_MS, never);
    expect(
      [...orphans, ...others, "part-under-way.parquet", "part-from-before.parquet"].filter(
        (file) => !existsSync(join(path, file)),
      ),
    ).toEqual(orphans);
  });

  it.each([
    ["ours", {}, true],
    ["ours", { vacuum: "false" }, false],
    ["another's", {}, false],
    ["another's", { vacuum: "true" }, true],
  ])("in a table that is %s, with %j: %s", async (whose, options, removes) => {
    const path = temporaryFolder();
    await (await keyedSink(path)).close();
    const own = whose === "ours" ? (await stateAt(path)).metadata?.configuration : {};
    await setProperties(path, { ...own, "delta.deletedFileRetentionDuration": "interval 0 seconds" });
    plant(path, "part-1.parquet", DAY_MS);
    const { apply, close } = await keyedSink(path, options);
    await apply([1, 1]);
    if (removes) await eventually(() => expect(existsSync(join(path, "part-1.parquet"))).toBe(false));
    await close();
    expect(existsSync(join(path, "part-1.parquet"))).toBe(!removes);
  });
});
