import { createRequire } from "node:module";
import * as arrow from "apache-arrow";
import { claimMemory } from "../../columns/memory-meter.ts";
import { CONVERTED, encodeFooter, type FileMetadata, MAGIC, PHYSICAL, type SchemaElement } from "./metadata.ts";

/**
 * parquet-wasm decodes the pages. Only its synchronous calls are used, on small files that we put together from the
 * wanted column chunks: a panic in its streaming reader cannot be caught, and would end the process.
 */

type Library = typeof import("parquet-wasm/node");

let library: Library | undefined;
let largestFileBytes = 0;

function withLibrary<T>(use: (library: Library) => T): T {
  const require = createRequire(import.meta.url);
  library ??= require("parquet-wasm/node") as Library;
  try {
    return use(library);
  } catch (error) {
    // A panic leaves the instance's stack and heap as they were at that moment, so the next call gets a new one.
    if (error instanceof Error && error.name === "RuntimeError") {
      library = undefined;
      delete require.cache[require.resolve("parquet-wasm/node")];
    }
    throw error;
  }
}

export function isLeaf(element: SchemaElement): boolean {
  return element.type !== undefined && !element.childCount;
}

function leafFields(fields: readonly arrow.Field[]): arrow.Field[] {
  return fields.flatMap((each) => (each.type.children ? leafFields(each.type.children) : [each]));
}

function isText({ convertedType, logicalType }: SchemaElement): boolean {
  const converted = [CONVERTED.utf8, CONVERTED.enum, CONVERTED.json].some((each) => each === convertedType);
  return converted || (logicalType?.string ?? logicalType?.enum ?? logicalType?.json) !== undefined;
}

/** Text is decoded as bytes, since Spark may have written invalid UTF-8. So are the logical types that we don't know. */
function withoutTextAnnotation(element: SchemaElement): SchemaElement {
  if (isText(element)) return { ...element, convertedType: undefined, logicalType: undefined };
  return Object.keys(element.logicalType ?? {}).length === 0 ? { ...element, logicalType: undefined } : element;
}

/** The Arrow schema of a Parquet schema, with the types of the leaves that `override` answers for replaced. */
function schemaWith(
  elements: readonly SchemaElement[],
  override: (leaf: SchemaElement) => arrow.DataType | undefined,
): arrow.Schema {
  const footer = encodeFooter({ version: 1, schema: elements.map(withoutTextAnnotation), rowCount: 0, rowGroups: [] });
  const stream = withLibrary((wasm) => wasm.readSchema(Buffer.concat([MAGIC, footer])).intoIPCStream());
  const { schema } = arrow.RecordBatchReader.from(stream).open();
  const leaves = elements.filter(isLeaf);
  for (const [index, field] of leafFields(schema.fields).entries()) {
    Object.assign(field, { type: override(leaves[index]) ?? field.type });
  }
  return schema;
}

/** Spark's own timestamps. By default the library reads them as nanoseconds, which overflow after the year 2262. */
function int96Type(leaf: SchemaElement): arrow.DataType | undefined {
  return leaf.type === PHYSICAL.int96 ? new arrow.TimestampMicrosecond("UTC") : undefined;
}

/** One field for each top-level column. As in Spark, one that is always null is an INT unless Spark's note says VOID. */
export function arrowFieldsOf(elements: readonly SchemaElement[]): readonly arrow.Field[] {
  const override = (leaf: SchemaElement) =>
    isText(leaf) ? new arrow.Utf8() : leaf.logicalType?.alwaysNull ? new arrow.Int32() : int96Type(leaf);
  return schemaWith(elements, override).fields;
}

/** What a footer must say for the library to decode `elements` into the layouts of `arrowFieldsOf`. */
export function decodingSchema(elements: readonly SchemaElement[]): Pick<FileMetadata, "schema" | "keyValues"> {
  const schema = elements.map(withoutTextAnnotation);
  if (!elements.some(int96Type)) return { schema };
  const hint = new arrow.RecordBatchStreamWriter().reset(undefined, schemaWith(elements, int96Type)).finish();
  return {
    schema,
    keyValues: [{ key: "ARROW:schema", value: Buffer.from(hint.toUint8Array(true)).toString("base64") }],
  };
}

/** Some rows of a file, as an Arrow IPC stream. */
export function decodeRows(file: Buffer, range: { offset: number; limit: number; batchSize: number }): Uint8Array {
  // The library copies the file into its own memory, which never shrinks and is used again.
  claimMemory(file.length - largestFileBytes);
  largestFileBytes = Math.max(largestFileBytes, file.length);
  return withLibrary((wasm) => wasm.readParquet(file, range).intoIPCStream());
}
