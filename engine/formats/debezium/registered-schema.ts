/** Connect's schemas, from the notes that a registry's converters leave in Avro and in JSON Schema. */
import { shortName } from "../../../schemas/avro/schema.ts";
import type { DataType } from "../../../schemas/data-type.ts";
import { type ConnectSchema, logicalName } from "./connect-schema.ts";

type Members = Readonly<Record<string, unknown>>;

const MAX_DEPTH = 32;

const membersOf = (json: unknown): Members => (typeof json === "object" && json !== null ? (json as Members) : {});
const isNull = (json: unknown) => json === "null" || membersOf(json).type === "null";

function scaleOf(members: Members): number | undefined {
  const scale = Number(membersOf(members["connect.parameters"]).scale);
  return Number.isInteger(scale) ? scale : undefined;
}

/** Each Avro record that is defined in `json`, by its short name. */
function recordsIn(json: unknown, found: Map<string, Members>): Map<string, Members> {
  const members = membersOf(json);
  if (members.type === "record") found.set(shortName(String(members.name)), members);
  for (const each of Object.values(members)) recordsIn(each, found);
  return found;
}

/**
 * The schema of values that were decoded as `type`. Avro's own logical types have been applied to them, and Debezium's
 * are named only in the text of the Avro schema and its references, which are `avroTexts`. Protobuf has none.
 */
export function connectSchemaOfDecoded(type: DataType, avroTexts: readonly string[]): ConnectSchema {
  const documents = avroTexts.map((text): unknown => JSON.parse(text));
  const records = recordsIn(documents, new Map());
  const describe = (type: DataType, json: unknown): ConnectSchema => {
    const single = Array.isArray(json) ? json.find((each) => !isNull(each)) : json;
    const members = membersOf(typeof single === "string" ? records.get(shortName(single)) : single);
    const listed = Array.isArray(members.fields) ? members.fields.map(membersOf) : [];
    const fields = (type.kind === "struct" ? type.fields : []).map(
      ({ name, type }) => [name, describe(type, listed.find((each) => each.name === name)?.type)] as const,
    );
    const items = type.kind === "array" ? type.element : type.kind === "map" ? type.value : undefined;
    const isTimestamp = type.kind === "timestamp" || type.kind === "timestampNtz";
    return {
      type: type.kind === "binary" ? "bytes" : type.kind,
      logical: isTimestamp ? "MicroTimestamp" : type.kind === "date" ? "Date" : logicalName(members["connect.name"]),
      scale: scaleOf(members),
      fields: new Map(fields),
      items: items && describe(items, members.items ?? members.values),
    };
  };
  return describe(type, documents[0]);
}

/** Undefined where a JSON Schema says nothing of a value, which is then read as if it had no schema. */
export function connectSchemaOfJsonSchema(document: unknown): ConnectSchema | undefined {
  const described = new Map<unknown, ConnectSchema | undefined>();
  const describe = (json: unknown, depth: number): ConnectSchema | undefined => {
    if (depth > MAX_DEPTH) return undefined;
    if (!described.has(json)) described.set(json, undefined).set(json, describeAnew(membersOf(json), depth + 1));
    return described.get(json);
  };
  const describeAnew = (members: Members, depth: number): ConnectSchema | undefined => {
    const { $ref, oneOf, anyOf, type, title, properties, items, additionalProperties } = members;
    const choices = oneOf ?? anyOf;
    if (Array.isArray(choices))
      return describe(
        choices.find((each) => !isNull(each)),
        depth,
      );
    if (typeof $ref === "string" && $ref.startsWith("#/")) {
      return describe(
        $ref
          .split("/")
          .slice(1)
          .reduce((at: unknown, key) => membersOf(at)[key], document),
        depth,
      );
    }
    if (type === undefined) return undefined;
    const fields = new Map<string, ConnectSchema>();
    for (const [name, each] of Object.entries(membersOf(properties))) {
      const schema = describe(each, depth);
      if (schema !== undefined) fields.set(name, schema);
    }
    const logical = logicalName(title);
    return {
      type: logical === "Decimal" ? "bytes" : String(members["connect.type"] ?? type),
      logical,
      scale: scaleOf(members),
      fields,
      items: describe(items ?? additionalProperties, depth),
    };
  };
  return describe(document, 0);
}
