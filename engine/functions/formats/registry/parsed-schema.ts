import { type AvroSchema, parseAvroSchema } from "../../../../schemas/avro/schema.ts";
import type { ProtoMessage } from "../../../../schemas/protobuf/message.ts";
import type { RegisteredSchema } from "../../../../schemas/registry/client.ts";

export type ParsedSchema =
  | (RegisteredSchema & { readonly format: "AVRO"; readonly schema: AvroSchema })
  | { readonly format: "PROTOBUF"; readonly messages: readonly ProtoMessage[] }
  | (RegisteredSchema & { readonly format: "JSON" });

export async function parseRegistered({ format, text, references }: RegisteredSchema): Promise<ParsedSchema> {
  if (format === "JSON") return { format, text, references };
  if (format === "AVRO") return { format, text, references, schema: parseAvroSchema(text, [...references.values()]) };
  const { parseProto } = await import("../../../../schemas/protobuf/load.ts");
  return { format, messages: parseProto(text, [...references.values()]) };
}
