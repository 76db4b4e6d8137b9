import type { z } from "zod";
import { MillraceError } from "../../../../platform/error.ts";
import { option } from "../../../../platform/options.ts";
import type { AvroSchema } from "../../../../schemas/avro/schema.ts";
import { asNullable, type DataType, type Field, sameType, structType } from "../../../../schemas/data-type.ts";
import { parseDataType } from "../../../../schemas/ddl.ts";
import { sqlTypeOfJsonSchema } from "../../../../schemas/json-schema/sql-type.ts";
import { findMessage, outermostMessages, type ProtoMessage } from "../../../../schemas/protobuf/message.ts";
import { type ShapeOptions, shapeOf } from "../../../../schemas/protobuf/shape.ts";
import type { RegistryClient } from "../../../../schemas/registry/client.ts";
import type { SqlSettings } from "../../../../schemas/settings.ts";
import { parseModeOption } from "../../../formats/faults.ts";
import { jsonTimeOptions } from "../../../formats/json/options.ts";
import { avroReader, avroTypeOptions } from "../avro.ts";
import { protobufValueOptions, shapeOptions } from "../protobuf.ts";
import { type ParsedSchema, parseRegistered } from "./parsed-schema.ts";
import { missingSubject, subjectVersion } from "./subject.ts";

export const registryReadOptions = {
  ...avroTypeOptions,
  ...protobufValueOptions,
  ...jsonTimeOptions,
  mode: parseModeOption.default("PERMISSIVE"),
  version: option.integer(1).optional(),
  messageName: option.text().optional(),
  isKey: option.flag().optional(),
};

export type RegistryReadOptions = z.output<z.ZodObject<typeof registryReadOptions>>;

/** What every record is read as, whatever schema it was written with. */
export interface Target {
  readonly type: DataType;
  /** If the target is an Avro schema, Avro records are read by the specification's rules, with defaults and aliases. */
  readonly avro?: AvroSchema;
  /** If it is Protobuf messages, a record of one of them is read by the numbers of its fields. */
  readonly messages?: readonly ProtoMessage[];
}

/** Unlike Spark's `from_protobuf`, this gives an unsigned number as it was sent unless told otherwise. */
export function registryShapeOptions(options: RegistryReadOptions): ShapeOptions {
  return { ...shapeOptions(options), upcasts: options["upcast.unsigned.ints"] === false ? undefined : "all" };
}

/** The fields of several messages, for a topic whose records may be any of them. */
function mergedType(messages: readonly ProtoMessage[], options: RegistryReadOptions): DataType {
  const fields = new Map<string, Field>();
  for (const message of messages) {
    const type = shapeOf(message, registryShapeOptions(options)).sqlType;
    for (const each of type.kind === "struct" ? type.fields : []) {
      if (!sameType(each.type, (fields.get(each.name) ?? each).type)) {
        throw new MillraceError(
          "AMBIGUOUS_PROTOBUF_MESSAGE",
          `The messages ${messages.map(({ name }) => name).join(", ")} disagree on the type of \`${each.name}\`. ` +
            "Choose one with the option `messageName`.",
        );
      }
      fields.set(each.name, each);
    }
  }
  return structType([...fields.values()]);
}

export function targetOfSchema(parsed: ParsedSchema, options: RegistryReadOptions): Target {
  if (parsed.format === "JSON") return { type: sqlTypeOfJsonSchema(parsed.text, parsed.references) };
  if (parsed.format === "AVRO") {
    const { reader, type } = avroReader(parsed.schema, options);
    return { type: asNullable(type), avro: reader };
  }
  const { messageName } = options;
  const messages =
    messageName === undefined ? outermostMessages(parsed.messages) : [findMessage(parsed.messages, messageName)];
  return { type: asNullable(mergedType(messages, options)), messages };
}

/** `text` is an Avro schema if it starts as JSON does, DDL if it has a space or a `<`, and otherwise a subject. */
export async function resolveTarget(
  client: RegistryClient,
  text: string,
  options: RegistryReadOptions,
  settings: SqlSettings,
): Promise<Target> {
  if (/^\s*[{["]/.test(text))
    return targetOfSchema(await parseRegistered({ format: "AVRO", text, references: new Map() }), options);
  if (/[\s<]/.test(text) || SCALAR_TYPE.test(text)) return { type: asNullable(parseDataType(text)) };
  const found = await subjectVersion(client, text, options.version, settings);
  if (found !== undefined) return targetOfSchema(await parseRegistered(found), options);
  throw missingSubject(text, undefined, "A topic's subjects are usually its name with -value or -key after it.");
}

/** A key is often a single value. */
const SCALAR_TYPE = /^(boolean|int|bigint|float|double|string|binary|date|timestamp(_ntz)?|decimal\(\d+,\d+\))$/i;
