import { describe, expect, it } from "vitest";
import { rowsOf } from "../../engine/columns/batch.ts";
import { type AddFile, type DeletionVector, removalOf } from "../../engine/connectors/delta/actions.ts";
import { readDeletedRows, writeDeletionVectors } from "../../engine/connectors/delta/deletion-vectors.ts";
import { checkpointPath, commitPath } from "../../engine/connectors/delta/log-files.ts";
import { loadState } from "../../engine/connectors/delta/replay.ts";
import { decodeRoaring } from "../../engine/connectors/delta/roaring.ts";
import { scanNumbered, snapshotOf } from "../../engine/connectors/delta/snapshot.ts";
import type { ScanRequest } from "../../engine/plan/table.ts";
import { openStorage } from "../../platform/storage/open.ts";
import { parseSchema } from "../../schemas/ddl.ts";
import { DEFAULT_SQL_SETTINGS } from "../../schemas/settings.ts";
import { toSparkJson } from "../../schemas/spark-json.ts";
import { temporaryFolder } from "../support/folders.ts";
import { testSession } from "../support/session.ts";

const session = testSession();
const lines = (actions: readonly object[]) => Buffer.from(actions.map((each) => JSON.stringify(each)).join("\n"));
const schemaString = (ddl: string) => JSON.stringify(toSparkJson(parseSchema(ddl)));
const EACH_COMMIT = { "delta.checkpointInterval": "1" };

/** A table whose log a test writes as another engine would. */
class HandMade {
  readonly path = temporaryFolder();
  readonly storage = openStorage(this.path);

  static async with(features: string[], metadata: object, configuration: object = {}): Promise<HandMade> {
    const table = new HandMade();
    const readerFeatures = features.filter((each) => /^(deletionV|columnM|v2|typeW|variant)/.test(each));
    const common = { id: "id", format: { provider: "parquet" }, partitionColumns: [], configuration };
    const protocol = { minReaderVersion: 3, minWriterVersion: 7, readerFeatures, writerFeatures: features };
    await table.storage.write(commitPath(0), lines([{ protocol }, { metaData: { ...common, ...metadata } }]));
    return table;
  }

  state = () => loadState(this.storage);
  read = () => session.read.format("delta").load(this.path);
  ids = async (filter = "true") =>
    (await this.read().filter(filter).orderBy("id").collect()).map(({ id }) => Number(id));
  files = async () => [...(await this.state()).files.values()];
  checkpoint = (version: number) => session.read.parquet(`${this.path}/${checkpointPath(version)}`);

  append(query: string, options = {}): Promise<void> {
    return session.sql(query).write.format("delta").mode("append").save(this.path, options);
  }

  async commit(...actions: object[]): Promise<void> {
    await this.storage.write(commitPath((await this.state()).version + 1), lines(actions));
  }

  async alter(changes: object): Promise<void> {
    await this.commit({ metaData: { ...(await this.state()).metadata, ...changes } });
  }

  async putParquet(path: string, query: string): Promise<void> {
    const folder = openStorage(temporaryFolder());
    await session.sql(query).write.mode("overwrite").parquet(folder.location);
    const [file] = (await folder.list()).filter((each) => each.path.endsWith(".parquet"));
    await this.storage.write(path, folder.stream(file.path));
  }

  async dropCommits(): Promise<void> {
    const { version } = await this.state();
    for (let each = 0; each <= version; each++) await this.storage.remove(commitPath(each));
  }
}

const IDS = { schemaString: schemaString("id BIGINT") };
const range = (count: number) => [...Array(count).keys()];

describe("deletion vectors", () => {
  async function withDeleted(count: number, vectorIn: (table: HandMade) => Promise<DeletionVector>) {
    const table = await HandMade.with(["deletionVectors"], IDS, EACH_COMMIT);
    await table.append(`SELECT id FROM range(${count})`);
    const [file] = await table.files();
    await table.commit(
      { add: { ...file, deletionVector: await vectorIn(table) } },
      { remove: removalOf(file, Date.now(), true) },
    );
    return table;
  }
  const stored = (rows: number[]) => async (table: HandMade) =>
    (await writeDeletionVectors(table.storage, [[0], rows])).vectors[1];

  it("reads the inline one of the protocol's example", async () => {
    const pathOrInlineDv = "wi5b=000010000siXQKl0rr91000f55c8Xg0@@D72lkbi5=-{L";
    const table = await withDeleted(30, async () => ({
      storageType: "i",
      pathOrInlineDv,
      sizeInBytes: 40,
      cardinality: 6,
    }));
    expect(await table.ids()).toEqual(range(30).filter((id) => ![3, 4, 7, 11, 18, 29].includes(id)));
  });

  it("reads runs", () => {
    const bytes = Buffer.from("d1d339640100000000000000000000003b3000000101000200010005000200", "hex");
    expect([...decodeRoaring(bytes, 3)]).toEqual([65541, 65542, 65543]);
    expect(() => decodeRoaring(bytes, 4)).toThrow("it has 3 rows");
  });

  it("keeps dense and sparse ones through an append, a checkpoint and an overwrite", async () => {
    const deleted = [69999, 65536, 65536, ...range(5000).map((id) => 2 * id)];
    const table = await withDeleted(70000, stored(deleted));
    await table.append("SELECT -1L id");
    expect(await table.read().count()).toBe(70001 - 5002);
    await table.dropCommits();
    expect(await table.ids("id < 4 OR id BETWEEN 65535 AND 65537 OR id > 69997")).toEqual([
      -1, 1, 3, 65535, 65537, 69998,
    ]);
    expect((await table.state()).tombstones.size).toBe(1);
    await session.sql("SELECT 5L id").write.format("delta").mode("overwrite").save(table.path);
    expect(await table.ids()).toEqual([5]);
    expect((await table.state()).tombstones.size).toBe(3);
  });

  it("follows an absolute path only within the table", async () => {
    const at = (folder?: string) =>
      withDeleted(3, async (table) => {
        const { path, vectors } = await writeDeletionVectors(table.storage, [[1]]);
        return { ...vectors[0], storageType: "p", pathOrInlineDv: `file://${folder ?? table.path}/${path}` };
      });
    expect(await (await at()).ids()).toEqual([0, 2]);
    await expect((await at(temporaryFolder())).ids()).rejects.toThrow("has a file elsewhere");
  });

  it("refuses a damaged one", async () => {
    const storage = openStorage(temporaryFolder());
    const { path, vectors } = await writeDeletionVectors(storage, [[1]]);
    const bytes = (await storage.read(path)) as Buffer;
    bytes[bytes.length - 6] ^= 2;
    await storage.write(path, bytes);
    const file = { path: "a", deletionVector: vectors[0] } as AddFile;
    await expect(readDeletedRows(storage, file)).rejects.toThrow("its checksum is wrong");
  });

  it("numbers a file's remaining rows", async () => {
    const table = await withDeleted(5000, stored([0, 4097]));
    const snapshot = snapshotOf(await table.state(), table.storage, DEFAULT_SQL_SETTINGS);
    const request = { columns: [0], filters: [], signal: new AbortController().signal } as unknown as ScanRequest;
    const pairs: number[][] = [];
    for await (const { batch, rowNumbers } of scanNumbered(snapshot, snapshot.files[0], request)) {
      pairs.push(...rowsOf(batch).map(([id], row) => [Number(id), rowNumbers[row]]));
    }
    expect(pairs).toEqual(range(5000).flatMap((id) => (id === 0 || id === 4097 ? [] : [[id, id]])));
  });
});

it.each(["name", "ID"])("maps columns by %s, through renames and new columns", async (mode) => {
  const column = (name: string, id: number, type: unknown, physicalName = `col-${id}`) => ({
    name,
    type,
    nullable: true,
    metadata: { "delta.columnMapping.id": id, "delta.columnMapping.physicalName": physicalName },
  });
  const struct = (...fields: object[]) => ({ type: "struct", fields });
  const schema = (inner: object) => {
    const list = { type: "array", elementType: struct(inner), containsNull: true };
    return {
      schemaString: JSON.stringify(struct(column("id", 1, "integer"), column("p", 2, "string"), column("l", 3, list))),
    };
  };
  const configuration = { "delta.columnMapping.mode": mode, "delta.columnMapping.maxColumnId": "7" };
  const metadata = { ...schema(column("a", 4, "integer")), partitionColumns: ["p"] };
  const table = await HandMade.with(["columnMapping"], metadata, configuration);
  await table.append("SELECT 1 id, 'x' p, array(named_struct('a', 5)) l");
  const [first] = await table.files();
  expect(first.partitionValues).toEqual({ "col-2": "x" });
  expect(JSON.parse(first.stats as string).minValues).toEqual({ "col-1": 1 });
  await table.alter(schema(column("b", 4, "integer", mode === "ID" ? "another" : "col-4")));
  await table.append("SELECT 2 id, 'y' p, named_struct('n', 3) `count(1)`", { mergeSchema: true });
  expect(await table.read().orderBy("id").collect()).toEqual([
    { id: 1, p: "x", l: [{ b: 5 }], "count(1)": null },
    { id: 2, p: "y", l: null, "count(1)": { n: 3 } },
  ]);
  expect((await table.state()).property("delta.columnMapping.maxColumnId")).toBe("9");
  await table.storage.remove(decodeURI(first.path));
  expect(await table.ids("id > 1")).toEqual([2]);
});

it("reads files from before a type was widened, and does not prune them wrongly", async () => {
  const table = await HandMade.with(["typeWidening"], { schemaString: schemaString("id INT, f FLOAT, d DATE") });
  await table.append("SELECT 1 id, float(0.7) f, DATE'2024-01-02' d");
  await table.alter({ schemaString: schemaString("id DECIMAL(12, 2), f DOUBLE, d TIMESTAMP_NTZ") });
  await table.append("SELECT CAST(2.5 AS DECIMAL(12, 2)) id, 1D f");
  expect(await table.ids()).toEqual([1, 2.5]);
  expect(await table.ids("f < 0.7D AND d = TIMESTAMP_NTZ'2024-01-02 00:00:00'")).toEqual([1]);
});

describe("other writers' checkpoints", () => {
  const UUID = "0a1b2c3d-0000-4000-8000-000000000000";
  const addRow = ({ path, size }: AddFile, more = "") => `SELECT named_struct('path', '${path}', 'size', ${size}L,
    'partitionValues', map('p', 'x'), 'modificationTime', 0L, 'dataChange', false ${more}) AS add`;

  /** A table at version 2 with its commits gone, and what a checkpoint of it must hold. */
  async function twoFiles(features: string[]) {
    const metadata = { schemaString: schemaString("id INT, p STRING"), partitionColumns: ["p"] };
    const table = await HandMade.with(features, metadata, { "delta.checkpointInterval": "3" });
    for (const id of [0, 1]) await table.append(`SELECT ${id} id, 'x' p`);
    const [state, files] = [await table.state(), await table.files()];
    const head = `SELECT from_json('${JSON.stringify(state.protocol)}', 'minReaderVersion INT, minWriterVersion INT,
      readerFeatures ARRAY<STRING>, writerFeatures ARRAY<STRING>') protocol, named_struct('id', 'id',
      'format', named_struct('provider', 'parquet'), 'schemaString', '${metadata.schemaString}',
      'partitionColumns', array('p'), 'configuration', map('delta.checkpointInterval', '3')) metaData`;
    await table.dropCommits();
    return { table, state, files, head, named: (end: string) => checkpointPath(2).replace("parquet", end) };
  }

  it.each(["json", "parquet"])("reads a v2 one in %s with a sidecar, and writes a v2 one", async (format) => {
    const { table, state, files, head, named } = await twoFiles(["v2Checkpoint"]);
    const path = named(`${UUID}.${format}`);
    const actions = [{ protocol: state.protocol }, { metaData: state.metadata }, { sidecar: { path: "s.parquet" } }];
    if (format === "json") await table.storage.write(path, lines(actions));
    else await table.putParquet(path, `${head}, named_struct('path', 's.parquet') sidecar`);
    await expect(table.ids()).rejects.toThrow(/sidecar .*s\.parquet is missing/);
    await table.putParquet("_delta_log/_sidecars/s.parquet", files.map((each) => addRow(each)).join(" UNION ALL "));
    await table.append("SELECT 2 id, 'x' p");
    expect(await table.ids()).toEqual([0, 1, 2]);
    expect(await table.checkpoint(3).filter("checkpointMetadata.version = 3").count()).toBe(1);
  });

  it("reads one in parts, and keeps parsed statistics and unknown fields", async () => {
    const { table, files, head, named } = await twoFiles([]);
    const more = (id: number) => `, 'future', named_struct('day', DATE'2024-01-0${id + 1}'), 'stats_parsed',
      named_struct('numRecords', 1L, 'minValues', named_struct('id', ${id}), 'maxValues', named_struct('id', ${id}))`;
    const parts = [head, ...files.map((each, id) => addRow(each, more(id)))];
    for (const [index, part] of parts.entries()) {
      await table.putParquet(named(`000000000${index + 1}.0000000003.parquet`), part);
    }
    await table.commit({ txn: { appId: "other", version: 1, note: { words: ["kept"] } } });
    for (const id of [2, 3, 4]) await table.append(`SELECT ${id} id, 'y' p`);
    const adds = table.checkpoint(6).filter("add IS NOT NULL");
    const columns = ["add.stats_parsed.maxValues.id id", "add.partitionValues_parsed.p p", "string(add.future.day) d"];
    expect(
      await adds
        .selectExpr(...columns)
        .orderBy("id")
        .take(3),
    ).toEqual([
      { id: 0, p: "x", d: "2024-01-01" },
      { id: 1, p: "x", d: "2024-01-02" },
      { id: 2, p: "y", d: null },
    ]);
    expect(await table.checkpoint(6).filter("txn.note.words[0] = 'kept'").count()).toBe(1);
  });
});

it("gives rows ids, commits rising timestamps, and clustering columns statistics", async () => {
  const names = range(34).map((index) => `c${index}`);
  const table = await HandMade.with(
    ["rowTracking", "domainMetadata", "clustering", "inCommitTimestamp", "changeDataFeed", "variantType"],
    { schemaString: schemaString(names.map((name) => `${name} BIGINT`).join()) },
    { ...EACH_COMMIT, "delta.enableInCommitTimestamps": "True" },
  );
  const ahead = Date.now() + 10 ** 9;
  const clustering = { domain: "delta.clustering", configuration: '{"clusteringColumns":[["c33"]]}', removed: false };
  await table.commit({ commitInfo: { inCommitTimestamp: ahead } }, { domainMetadata: clustering });
  for (const count of [3, 2]) await table.append(`SELECT ${names.map((name) => `id ${name}`)} FROM range(${count})`);
  const [first] = String(await table.storage.read(commitPath(3))).split("\n");
  expect(JSON.parse(first).commitInfo.inCommitTimestamp).toBe(ahead + 2);
  await table.dropCommits();
  const files = await table.files();
  expect(files.map((each) => [each.baseRowId, each.defaultRowCommitVersion]).join(" ")).toBe("0,2 3,3");
  expect(JSON.parse(files[0].stats as string).maxValues.c33).toBe(2);
  expect([...(await table.state()).domains.values()]).toEqual([
    clustering,
    { domain: "delta.rowTracking", configuration: '{"rowIdHighWaterMark":4}', removed: false },
  ]);
});

it.each([
  ["variantType", { type: "variant", metadata: {} }],
  ["identityColumns", { type: "long", metadata: { "delta.identity.start": 1 } }],
  ["allowColumnDefaults", { type: "long", metadata: { CURRENT_DEFAULT: "1" } }],
])("refuses a column that needs %s", async (feature, column) => {
  const fields = [...JSON.parse(IDS.schemaString).fields, { name: "c", nullable: true, ...column }];
  const table = await HandMade.with([feature], { schemaString: JSON.stringify({ type: "struct", fields }) });
  await expect(table.append("SELECT 1L id")).rejects.toThrow(`it needs ${feature}`);
});

it("keeps a table append-only however the property is spelt", async () => {
  const table = await HandMade.with(["appendOnly"], IDS, { "delta.appendOnly": "TRUE" });
  const overwrite = session.sql("SELECT 1L id").write.format("delta").mode("overwrite");
  await expect(overwrite.save(table.path)).rejects.toThrow("only allows appends");
});

it("reads a log whose first metaData has no schema", async () => {
  const table = await HandMade.with([], {});
  await table.alter(IDS);
  await table.append("SELECT 1L id");
  expect(await table.ids()).toEqual([1]);
});

it("asks for an alias for a new column like count(1), and goes on with a table that has one", async () => {
  await expect(new HandMade().append("SELECT count(1)")).rejects.toThrow(/`count\(1\)`.*alias/);
  await expect(new HandMade().append("SELECT named_struct('a b', 1) s")).rejects.toThrow(/`a b`.*alias/);
  const table = await HandMade.with([], { schemaString: schemaString("`count(1)` BIGINT") });
  await table.append("SELECT count(1)");
  await expect(table.append("SELECT max(1)", { mergeSchema: true })).rejects.toThrow(/`max\(1\)`.*alias/);
  expect(await table.read().collect()).toEqual([{ "count(1)": 1n }]);
});
