import { readFileSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { subjectVersion } from "../../engine/functions/formats/registry/subject.ts";
import { OutageError } from "../../platform/error.ts";
import { RegistryClient } from "../../schemas/registry/client.ts";
import { DEFAULT_SQL_SETTINGS } from "../../schemas/settings.ts";
import type { RegistryStandIn } from "../../scripts/parts/registry-stand-in.ts";
import { hex } from "./decoding.ts";
import { avroRecord, readTopic, registries } from "./topics.ts";

const startRegistry = registries();

async function registryOf(...schemas: string[]): Promise<RegistryStandIn> {
  const registry = await startRegistry();
  for (const schema of schemas)
    registry.register("t-value", { schema, schemaType: schema.startsWith("syntax") ? "PROTOBUF" : "AVRO" });
  return registry;
}

describe("what confluent-kafka's serializers wrote", () => {
  const recording: {
    registrations: RegistryStandIn["registrations"];
    records: { topic: string; value: string; headers: Record<string, string> }[];
  } = JSON.parse(readFileSync(new URL("recorded/confluent.json", import.meta.url), "utf8"));

  async function read(topic: string, expression = `from_registry(value, '${topic}-value')`): Promise<unknown[]> {
    const registry = await startRegistry();
    for (const [subject, body] of recording.registrations) registry.register(subject, body);
    const records = recording.records
      .filter((each) => each.topic === topic)
      .map(({ value, headers }) => ({
        value: hex(value),
        headers: Object.entries(headers).map(([key, bytes]) => ({ key, value: hex(bytes) })),
      }));
    const { values, logged } = await readTopic(records, expression, { schemaRegistry: registry.url });
    expect(logged).toEqual([]);
    return values;
  }

  const id = -9007199254740993n;
  const placed = new Date("2024-05-01T12:00:00.123Z");

  test("as Avro, with a reference, a second version and an id in a header", async () => {
    const rates = new Map([["__proto__", 0.1]]);
    const order = {
      id,
      customer: { name: "Zoë" },
      total: "-12345678901234567.10",
      day: "2022-01-08",
      placed,
      status: "PAID",
      rates,
      note: "none",
    };
    expect(await read("avro")).toEqual([order, { ...order, customer: null, note: "rush" }, { ...order, id: 0n }]);
    expect(await read("avro", "unix_micros(from_registry(value, 'avro-value').placed) % 1000")).toEqual([
      456n,
      456n,
      456n,
    ]);
    expect(await read("bytes", "CAST(from_registry(value, 'bytes-value') AS STRING)")).toEqual(["raw"]);
  });

  test("as Protobuf, with imports, several messages and an id in a header", async () => {
    const lines = [{ sku: "x", count: 4294967295n }];
    const empty = {
      id: 0n,
      trace: "0",
      customer: null,
      placed_at: null,
      status: "NEW",
      lines: [],
      rates: new Map(),
      note: null,
    };
    const customer = { name: "Zoë", tags: ["a", "b"] };
    const order = {
      id,
      trace: "18446744073709551615",
      customer,
      placed_at: placed,
      status: "PAID",
      lines,
      rates: new Map([["eur", 0.1]]),
      note: "",
    };
    const nulls = Object.fromEntries(Object.keys(empty).map((name) => [name, null]));
    expect(await read("protobuf")).toEqual([
      { cents: null, ...order },
      { cents: null, ...empty },
      { cents: -5, ...nulls },
    ]);
    expect(await read("lines", "from_registry(value, 'lines-value', map('messageName', 'Order.Line'))")).toEqual(lines);
  });

  test("as JSON, with a reference", async () => {
    expect(await read("json")).toEqual([{ id, customer: { name: "Zoë" }, placed }]);
  });
});

describe("from_registry", () => {
  test("keeps mixed formats, tombstones and bad records in their order, and asks once for each schema", async () => {
    const registry = await registryOf(avroRecord({ n: "int" }), 'syntax = "proto3"; message M { int64 n = 3; }');
    const round = [
      hex("00 00000001 02"),
      null,
      hex("00 00000002 00 18 02"),
      '{"n":3}',
      hex("00 00000063 02"),
      hex("00 00000001 02 02"),
    ];
    const { values, logged } = await readTopic([...round, ...round], "from_registry(value, 'n BIGINT').n", {
      schemaRegistry: registry.url,
    });
    expect(values).toEqual([1n, null, 2n, null, null, null, 1n, null, 2n, null, null, null]);
    expect(logged[0]).toMatch(/offset 3.*names no schema.*from_json/);
    expect(registry.requests).toEqual([1, 2, 99].map((each) => `GET /schemas/ids/${each}`));
  });

  test.each([
    ["an unknown id", "00 00000063 02", "n INT", /schema 99, which the registry does not have/],
    ["bytes left over", "00 00000001 02 02", "n INT", /1 bytes are left/],
    ["a value too large for its field", "00 00000001 8080808020", "n INT", /`n` does not fit int/],
    [
      "a type that would be a guess",
      "00 00000001 02",
      "n TIMESTAMP",
      /written as bigint, which cannot be read as timestamp/,
    ],
    ["a schema with nothing in common", "00 00000001 02", "other INT", /none of the fields/],
    ["a message that the file lacks", "00 00000002 02 04 0801", "n INT", /no message at \[2\]/],
    ["a schema that is not one", "00 00000003 02", "n INT", /schema 3.*unknown type, `integer`/],
  ])("flags %s, or fails if asked", async (_, record, schema, cause) => {
    const { url } = await registryOf(
      avroRecord({ n: "long" }),
      'syntax = "proto3"; message M { int32 n = 1; }',
      '"integer"',
    );
    const lenient = await readTopic([hex(record)], `from_registry(value, '${schema}')`, { schemaRegistry: url });
    expect(lenient.logged).toEqual([expect.stringMatching(cause)]);
    await expect(
      readTopic([hex(record)], `from_registry(value, '${schema}', map('mode', 'FAILFAST'))`, { schemaRegistry: url }),
    ).rejects.toThrow(cause);
  });

  test("flags a misfit in a field that is not used, as it would if it were", async () => {
    const { url } = await registryOf(avroRecord({ a: "int", n: "long" }));
    const reading = await readTopic([hex("00 00000001 02 8080808020")], "from_registry(value, 'a INT, n INT').a", {
      schemaRegistry: url,
    });
    expect(reading).toEqual({ values: [1], logged: [expect.stringMatching(/`n` does not fit/)] });
  });

  test("follows a Protobuf field by its number when its name changes", async () => {
    const { url } = await registryOf(
      ...["int32 old", "int64 renamed"].map((each) => `syntax = "proto3"; message M { ${each} = 1; }`),
    );
    const { values } = await readTopic([hex("00 00000001 00 0807")], "from_registry(value, 't-value')", {
      schemaRegistry: url,
    });
    expect(values).toEqual([{ renamed: 7n }]);
  });

  test("reads keys, and a recursive schema as deep as it is asked to", async () => {
    const { url } = await registryOf('"string"', avroRecord({ n: "int", next: ["null", "R"] }));
    const record = { key: hex("00 00000001 02 6b"), value: hex("00 00000002 02 02 04 02 06 00") };
    const both = "struct(from_registry(key, 'STRING') AS k, from_registry(value, 'n INT, next STRUCT<n: INT>') AS v)";
    expect(await readTopic([record], both, { schemaRegistry: url })).toEqual({
      values: [{ k: "k", v: { n: 1, next: { n: 2 } } }],
      logged: [],
    });
  });

  test("reads JSON that is a single value", async () => {
    const registry = await startRegistry();
    registry.register("t-key", { schemaType: "JSON", schema: '{"type":"integer"}' });
    const records = ["7", "null", "7 8"].map((text) => Buffer.concat([hex("00 00000001"), Buffer.from(text)]));
    const reading = await readTopic(records, "from_registry(value, 't-key')", { schemaRegistry: registry.url });
    expect(reading).toEqual({ values: [7n, null, null], logged: [expect.stringMatching(/offset 2.*not JSON/)] });
  });

  test("says what is missing", async () => {
    const { url } = await registryOf();
    await expect(readTopic([], "from_registry(value, 't')")).rejects.toMatchObject({ code: "NO_SCHEMA_REGISTRY" });
    await expect(readTopic([], "from_registry(value, 't')", { schemaRegistry: url })).rejects.toThrow(
      /subject `t`.*-value/,
    );
  });
});

describe("the registry's client", () => {
  const record = [hex("00 00000001 02")];
  const expression = "from_registry(value, 'INT')";

  test.each([500, 429, 404, 401, 403, 0])("takes status %i for an outage, and blames no record", async (status) => {
    const registry = await registryOf('"int"');
    registry.failures.push(...Array.from({ length: 5 }, () => status));
    const schemaRegistry = {
      url: registry.url,
      password: "hunter2",
      username: "u",
      timeoutMs: status === 0 ? 20 : undefined,
    };
    const error = await readTopic(record, expression, { schemaRegistry }).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(OutageError);
    expect(error.message).not.toContain("hunter2");
  });

  test("signs in with a password or a token, and moves on from an address that fails", async () => {
    const [registry, broken] = [await registryOf('"int"'), await registryOf()];
    const { url } = registry;
    registry.authorization = `Basic ${btoa("u:p@ss")}`;
    broken.failures.push(503);
    const basic = [{ url: `${broken.url},${url}`, username: "u", password: "p@ss" }, url.replace("//", "//u:p%40ss@")];
    for (const schemaRegistry of basic)
      expect((await readTopic(record, expression, { schemaRegistry })).values).toEqual([1]);
    registry.authorization = "Bearer t";
    for (const token of ["t", async () => "t"])
      expect((await readTopic(record, expression, { schemaRegistry: { url, token } })).values).toEqual([1]);
  });

  test("takes a token that never comes for an outage, and asks for one anew", async () => {
    const { url } = await registryOf('"int"');
    const token = vi.fn(() => new Promise<string>(() => {}));
    const error = await readTopic(record, expression, { schemaRegistry: { url, token, timeoutMs: 5 } }).catch(
      (thrown) => thrown,
    );
    expect(error).toBeInstanceOf(OutageError);
    expect([error.message, token.mock.calls.length]).toEqual([expect.stringContaining("`token` gave none in 5 ms"), 5]);
  });

  test("keeps to the version that a query's checkpoint has pinned", async () => {
    const registry = await registryOf('"int"');
    const settings = { ...DEFAULT_SQL_SETTINGS, pins: new Map<string, string>() };
    const versionNow = async (asked?: number) =>
      (await subjectVersion(new RegistryClient(registry.url), "t-value", asked, settings))?.version;
    expect(await versionNow()).toBe(1);
    registry.register("t-value", { schema: '"long"' });
    expect([await versionNow(), await versionNow(2), await versionNow()]).toEqual([1, 2, 1]);
  });
});

describe("to_registry", () => {
  const row =
    "named_struct('n', offset, 's', CAST(value AS STRING), 'at', timestamp_micros(-1), 'parts', array(named_struct('x', 1.5D)))";
  const ddl = "n BIGINT, s STRING, at TIMESTAMP, parts ARRAY<STRUCT<x: DOUBLE>>";

  test.each(["avro", "protobuf", "json"])(
    "registers a %s schema for a new subject, and what it writes reads back",
    async (format) => {
      const registry = await startRegistry();
      const options = { schemaRegistry: registry.url };
      const { values } = await readTopic(
        ["é", null],
        `to_registry(${row}, 'new', map('format', '${format}'))`,
        options,
      );
      for (const schema of ["new", ddl]) {
        const { values: text } = await readTopic(
          values as Uint8Array[],
          `CAST(from_registry(value, '${schema}') AS STRING)`,
          options,
        );
        expect(text).toEqual([
          "{0, é, 1969-12-31 23:59:59.999999, [{1.5}]}",
          "{1, null, 1969-12-31 23:59:59.999999, [{1.5}]}",
        ]);
      }
      expect(registry.registrations).toHaveLength(1);
    },
  );

  test("writes with the subject's schema, and refuses to drop a field", async () => {
    const registry = await registryOf(avroRecord({ a: "long", b: "string" }, { b: "d" }));
    const write = async (args: string) =>
      (await readTopic([""], `hex(to_registry(${args}))`, { schemaRegistry: registry.url })).values;
    expect(await write("named_struct('a', 1), 't-value'")).toEqual(["0000000001020264"]);
    await expect(write("named_struct('a', 1, 'c', 2), 't-value'")).rejects.toThrow(/no place for the field `c`/);
    expect(await write("named_struct('a', 1, 'c', 2), 't-value', map('register', 'true')")).toEqual(["00000000020204"]);
  });
});
