import { cpSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { commitPath } from "../../engine/connectors/delta/log-files.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { temporaryFolder } from "../support/folders.ts";
import { testSession } from "../support/session.ts";

const session = testSession();
const read = (path: string) => session.read.format("delta").load(path);
const save = (
  query: string,
  path: string,
  mode: "append" | "overwrite" | "ignore" | "error" = "append",
  options = {},
) => session.sql(query).write.format("delta").mode(mode).save(path, options);
const ids = async (rows: ReturnType<typeof read>) => (await rows.orderBy("id").collect()).map((row) => Number(row.id));

function copyOf(fixture: string): string {
  const path = temporaryFolder();
  cpSync(fileURLToPath(new URL(`fixtures/${fixture}`, import.meta.url)), path, { recursive: true });
  return path;
}

/** Adds version 1 to a new table, with changes to its protocol or its metadata. */
async function alteredTable({
  protocol,
  configuration,
}: {
  protocol?: object;
  configuration?: object;
}): Promise<string> {
  const path = temporaryFolder();
  await save("SELECT 0 id", path);
  const storage = openStorage(path);
  const first = String(await storage.read(commitPath(0)))
    .trim()
    .split("\n");
  const { metaData } = first.map((line) => JSON.parse(line)).find((action) => action.metaData);
  await storage.write(
    commitPath(1),
    Buffer.from(JSON.stringify(protocol ? { protocol } : { metaData: { ...metaData, configuration } })),
  );
  return path;
}

describe("stored tables", () => {
  it("opens and adds to the table that release 0.1 wrote", async () => {
    const path = copyOf("millrace-0.1");
    expect(await read(path).filter("id IN (0, 9)").orderBy("id").collect()).toEqual([
      { id: 0n, place: null, at: new Date(0), detail: { price: "0.00", tags: ["t0"] } },
      { id: 9n, place: "a/b", at: new Date(9000), detail: { price: "13.50", tags: ["t9"] } },
    ]);
    await save("SELECT 11L id, 'c' place", path);
    expect(await ids(read(path))).toEqual([...Array(12).keys()]);
  });

  it("opens a table that deltalake wrote, and keeps its NOT NULL", async () => {
    const path = copyOf("deltalake-1.7");
    expect(await read(path).select("id", "place").orderBy("id").collect()).toEqual([
      { id: 1n, place: "a b/é" },
      { id: 2n, place: null },
      { id: 5n, place: "a b/é" },
    ]);
    expect(await ids(read(path).filter("`at` >= TIMESTAMP'1970-01-01 00:00:05.000005'"))).toEqual([5]);
    await expect(save("SELECT CAST(NULL AS BIGINT) id, 'a' place, now() `at`", path)).rejects.toThrow(
      /`id` is NOT NULL/,
    );
  });
});

it("honours the save modes, and keeps earlier versions", async () => {
  const path = temporaryFolder();
  await save("SELECT 1 id WHERE false", path, "error");
  expect(await ids(read(path))).toEqual([]);
  await expect(save("SELECT 2 id", path, "error")).rejects.toMatchObject({ code: "PATH_ALREADY_EXISTS" });
  await save("SELECT 2 id", path, "ignore");
  await save("SELECT 3 ID", path);
  await save(`SELECT id + 1 AS id FROM delta.\`${path}\``, path, "overwrite");
  expect(await ids(read(path))).toEqual([4]);
  expect(await ids(session.read.format("delta").option("versionAsOf", 1).load(path))).toEqual([3]);
});

it("loses none of many racing appends, across a log checkpoint", async () => {
  const path = temporaryFolder();
  await Promise.all(Array.from({ length: 12 }, (_, id) => save(`SELECT ${id} id`, path)));
  for (let version = 0; version < 10; version++) await openStorage(path).remove(commitPath(version));
  expect(await ids(read(path))).toEqual([...Array(12).keys()]);
});

it("refuses rows that do not fit, and adds columns on request", async () => {
  const path = temporaryFolder();
  await save("SELECT 1 id", path);
  await expect(save("SELECT '2' id", path)).rejects.toThrow(/has `id` as int, not string/);
  await expect(save("SELECT 2 id, 'x' s", path)).rejects.toThrow(/no column `s`.*`mergeSchema`/);
  await save("SELECT 'x' s, 2 id", path, "append", { mergeSchema: true });
  expect(await read(path).orderBy("id").collect()).toEqual([
    { id: 1, s: null },
    { id: 2, s: "x" },
  ]);
});

describe("pruning", () => {
  const LONG_TEXT = "x".repeat(40);
  const row = (id: number) => `SELECT ${id} id, 'p${id}' part, ${2n ** 53n + BigInt(id)} big, '${id}${LONG_TEXT}' s,
    timestamp_micros(${id * 5001}) ts, named_struct('d', ${id}.25) st, nullif(${id}, 1) opt, double('${id === 1 ? "NaN" : id}') f`;

  it.each([
    "part = 'p1'",
    "id < 2",
    "id IN (1, 3)",
    `big = ${2n ** 53n + 1n}`,
    `s = '1${LONG_TEXT}'`,
    "ts = timestamp_micros(5001)",
    "st.d <= 1.25",
    "opt IS NULL",
    "f > 5 AND id < 2",
  ])("reads the one file that can have %s", async (filter) => {
    const path = temporaryFolder();
    await session
      .sql(`${row(1)} UNION ALL ${row(2)}`)
      .write.format("delta")
      .partitionBy("part")
      .save(path);
    const storage = openStorage(path);
    await storage.remove((await storage.list("part=p2"))[0].path);
    expect(await ids(read(path).filter(filter))).toEqual([1]);
    await expect(ids(read(path))).rejects.toMatchObject({ code: "PATH_NOT_FOUND" });
  });
});

describe("what it does not implement", () => {
  const listing = (readerFeatures: string[], writerFeatures: string[]) => ({
    protocol: { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures },
  });

  it.each([
    ["catalogManaged", listing(["catalogManaged"], ["catalogManaged"])],
    ["reader version 4", { protocol: { minReaderVersion: 4, minWriterVersion: 7 } }],
  ])("stops a read: %s", async (feature, change) => {
    await expect(read(await alteredTable(change)).count()).rejects.toThrow(`it needs ${feature}`);
  });

  it.each([
    ["icebergCompatV2", listing([], ["icebergCompatV2"])],
    ["checkConstraints", { configuration: { "delta.constraints.small": "id < 1" } }],
  ])("stops only a write: %s", async (feature, change) => {
    const path = await alteredTable(change);
    await expect(save("SELECT 1 id", path)).rejects.toThrow(`it needs ${feature}`);
    expect(await ids(read(path))).toEqual([0]);
  });
});

it("names a missing table, a missing commit and a damaged one", async () => {
  const path = temporaryFolder();
  await expect(read(path).count()).rejects.toThrow(/no Delta table/);
  for (const id of [0, 1, 2]) await save(`SELECT ${id} id`, path);
  await openStorage(path).write(commitPath(1), Buffer.from('{"add":{"pa'));
  await expect(read(path).count()).rejects.toThrow(/01\.json is damaged/);
  await openStorage(path).remove(commitPath(1));
  await expect(save("SELECT 3 id", path)).rejects.toThrow(/01\.json is missing/);
});

it.each([
  ["TRUE", /04\.checkpoint/],
  ["False", /00\.json/],
  ["no", /00\.json/],
])("tidies the log up to its last expired checkpoint only if cleanup is on: %s", async (cleanup, first) => {
  const configuration = { "delta.checkpointInterval": "1", "delta.enableExpiredLogCleanup": cleanup };
  const path = await alteredTable({ configuration });
  for (let id = 1; id <= 9; id++) {
    await save(`SELECT ${id} id`, path);
    if (id === 4) utimesSync(join(path, commitPath(4).replace("json", "checkpoint.parquet")), 0, 0);
  }
  const [oldest] = await openStorage(path).list("_delta_log");
  expect(oldest.path).toMatch(first);
  expect(await read(path).count()).toBe(10);
});
