import { parseOptions } from "../../../../platform/options.ts";
import { type DataType, OBJECT } from "../../../../schemas/data-type.ts";
import { messageAt } from "../../../../schemas/protobuf/message.ts";
import type { SqlSettings } from "../../../../schemas/settings.ts";
import type { Integer, MapValue, Value } from "../../../../schemas/value.ts";
import { formatDecimal } from "../../../../schemas/values/decimal.ts";
import { createBuilder } from "../../../columns/builder.ts";
import type { Column } from "../../../columns/column.ts";
import { asBuffer } from "../../../columns/utf8.ts";
import { type ConnectData, ConnectJson } from "../../../formats/debezium/connect-json.ts";
import { connectSchemaOfDecoded, connectSchemaOfJsonSchema } from "../../../formats/debezium/registered-schema.ts";
import type { Decoder } from "../../../formats/decoder.ts";
import { type JsonNode, JsonNumber, JsonObject } from "../../../formats/json/node.ts";
import type { FramedReading } from "./evaluator.ts";
import { registryReadOptions, targetOfSchema } from "./target.ts";
import { writerDecoder } from "./writer-decoder.ts";

function objectOf(keys: readonly string[], values: readonly JsonNode[]): JsonObject {
  const object = new JsonObject();
  for (let i = 0; i < keys.length; i++) {
    object.keys.push(keys[i]);
    object.values.push(values[i]);
  }
  return object;
}

function nodeOf(type: DataType, value: Value): JsonNode {
  if (value === null || typeof value === "boolean" || typeof value === "string") return value;
  switch (type.kind) {
    case "struct":
      return objectOf(
        type.fields.map(({ name }) => name),
        type.fields.map((each, index) => nodeOf(each.type, (value as Value[])[index])),
      );
    case "array":
      return (value as Value[]).map((each) => nodeOf(type.element, each));
    case "map": {
      const { keys, values } = value as MapValue;
      return objectOf(
        keys.map(String),
        values.map((each) => nodeOf(type.value, each)),
      );
    }
    case "binary":
      return asBuffer(value as Uint8Array).toString("base64");
    case "decimal":
      return new JsonNumber(formatDecimal(value as Integer, type.scale), type.scale === 0);
    default:
      return new JsonNumber(String(value), type.kind !== "float" && type.kind !== "double");
  }
}

function columnOf(length: number, dataAt: (row: number) => ConnectData | null): Column {
  const builder = createBuilder(OBJECT, length);
  for (let row = 0; row < length; row++) builder.append(dataAt(row) as Value);
  return builder.finish();
}

function jsonDecoder(schemaText: string): Decoder {
  const schema = connectSchemaOfJsonSchema(JSON.parse(schemaText));
  const json = new ConnectJson();
  return {
    decode: ({ data, starts, ends, length }, report) =>
      columnOf(length, (row) => {
        const read = json.read(data, starts[row], ends[row]);
        if (!("code" in read)) return { payload: read.payload, schema };
        report.malformed(row, read);
        return null;
      }),
  };
}

/** Reads each record whole, by its writer's schema, into a column of `ConnectData`. */
export function connectDataReading(settings: SqlSettings): FramedReading {
  const defaults = parseOptions("from_registry", registryReadOptions, { "unwrap.primitive.wrapper.types": "true" });
  const decoderOf: FramedReading["decoderOf"] = (writer, messageIndexes) => {
    const message = writer.format === "PROTOBUF" ? messageAt(writer.messages, messageIndexes) : undefined;
    const options = { ...defaults, messageName: message?.name };
    const target = targetOfSchema(writer, options);
    if (writer.format === "JSON") return jsonDecoder(writer.text);
    const decoder = writerDecoder(writer, messageIndexes, { target, kept: target.type, options, settings });
    const avroTexts = writer.format === "AVRO" ? [writer.text, ...writer.references.values()] : [];
    const schema = connectSchemaOfDecoded(target.type, avroTexts);
    return {
      decode(input, report) {
        const decoded = decoder.decode(input, report);
        return columnOf(input.length, (row) => ({ payload: nodeOf(target.type, decoded.get(row)), schema }));
      },
    };
  };
  return { type: OBJECT, mode: "PERMISSIVE", decoderOf };
}
