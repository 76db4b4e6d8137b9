import { MillraceError } from "../../../platform/error.ts";
import { option, parseOptions } from "../../../platform/options.ts";
import { joinPath } from "../../../platform/storage/paths.ts";
import {
  arrayType,
  type DataType,
  mapType,
  type StructType,
  sameType,
  structType,
} from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import { PARQUET_COMPRESSIONS, type ParquetCompression, pageCodec } from "../../formats/parquet/compression.ts";
import { ParquetEncoder } from "../../formats/parquet/encoder.ts";
import type { ParquetFile } from "../../formats/parquet/file.ts";
import { parquetSchema } from "../../formats/parquet/schema.ts";
import { fileConnector } from "./connector.ts";
import { type DataFile, type FileEncoding, type FileScanner, listingOptions, savingOptions } from "./format.ts";

/** Compressed. A reader holds a row group's wanted columns in memory, and so does the writer. */
const ROW_GROUP_BYTES = 16 * 1024 * 1024;

export const parquetCompressionOption = option.choice(...PARQUET_COMPRESSIONS).default("snappy");

/** Only reading needs apache-arrow and parquet-wasm, so a process that only writes never loads them. */
export async function openParquet(file: DataFile, byFieldIds = false): Promise<ParquetFile> {
  return (await import("../../formats/parquet/file.ts")).ParquetFile.open(file.storage, file, byFieldIds);
}

function parquetScanner(kept: StructType, caseSensitive: boolean): FileScanner {
  return async function* (file) {
    yield* (await openParquet(file)).scan(kept, caseSensitive);
  };
}

export function parquetEncoding(
  schema: StructType,
  compression: ParquetCompression,
  fieldIds?: readonly number[],
): FileEncoding<ParquetEncoder> {
  parquetSchema(schema);
  const codec = pageCodec(compression);
  return {
    extension: codec.extension,
    flushBytes: ROW_GROUP_BYTES,
    createEncoder: () => new ParquetEncoder(schema, codec, fieldIds),
  };
}

function mergeTypes(a: DataType, b: DataType, place: string, caseSensitive: boolean): DataType {
  const merge = (left: DataType, right: DataType, at = place) => mergeTypes(left, right, at, caseSensitive);
  if (sameType(a, b) || b.kind === "null") return a;
  if (a.kind === "null") return b;
  if (a.kind === "array" && b.kind === "array") return arrayType(merge(a.element, b.element));
  if (a.kind === "map" && b.kind === "map") return mapType(merge(a.key, b.key), merge(a.value, b.value));
  if (a.kind !== "struct" || b.kind !== "struct") {
    throw new MillraceError(
      "CANNOT_MERGE_SCHEMAS",
      `${place} is ${b}, but ${a} in the files before it. Give a schema.`,
    );
  }
  const fields = [...a.fields];
  for (const each of b.fields) {
    const index = findField(fields, each.name, caseSensitive);
    if (index < 0) fields.push(each);
    else
      fields[index] = { ...fields[index], type: merge(fields[index].type, each.type, `\`${each.name}\` of ${place}`) };
  }
  return structType(fields);
}

export const parquetConnector = fileConnector({
  name: "parquet",
  reader(given, { settings: { caseSensitive } }) {
    const shape = { ...listingOptions, mergeSchema: option.flag().default(false) };
    const options = parseOptions("the parquet reader", shape, given);
    return {
      options,
      async inferSchema(files) {
        let schema = (await openParquet(files[0])).schema();
        for (const file of options.mergeSchema ? files.slice(1) : []) {
          const place = joinPath(file.storage.location, file.path);
          schema = mergeTypes(schema, (await openParquet(file)).schema(), place, caseSensitive) as StructType;
        }
        return schema;
      },
      scanner: ({ kept }) => parquetScanner(kept, caseSensitive),
    };
  },
  writer(given) {
    const options = parseOptions(
      "the parquet writer",
      { ...savingOptions, compression: parquetCompressionOption },
      given,
    );
    return { options, encodingFor: (schema) => parquetEncoding(schema, options.compression) };
  },
});
