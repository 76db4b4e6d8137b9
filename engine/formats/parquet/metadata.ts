import { binary, bool, type Decoded, encodeThrift, i8, i32, i64, list, struct, text } from "./thrift.ts";

/** The parts of the Parquet specification's `parquet.thrift` that we read or write. */

export const MAGIC = Buffer.from("PAR1");
/** Where Spark keeps a file's schema, with what Parquet's types cannot say. */
export const SPARK_SCHEMA_KEY = "org.apache.spark.sql.parquet.row.metadata";

export const PHYSICAL = { boolean: 0, int32: 1, int64: 2, int96: 3, float: 4, double: 5, bytes: 6, fixedBytes: 7 };
export const REPETITION = { required: 0, optional: 1, repeated: 2 };
export const ENCODING = { plain: 0, rle: 3, rleDictionary: 8 };
export const PAGE = { data: 0, dictionary: 2 };
/** The annotations that logical types replaced, and which are still written beside them for old readers. */
export const CONVERTED = {
  utf8: 0,
  map: 1,
  list: 3,
  enum: 4,
  decimal: 5,
  date: 6,
  timestampMicros: 10,
  int8: 15,
  int16: 16,
  json: 19,
};

const marker = struct({}, {});
const timeUnit = struct({}, { millis: [1, marker], micros: [2, marker], nanos: [3, marker] });
const timeType = struct({ isAdjustedToUtc: [1, bool], unit: [2, timeUnit] }, {});

const logicalType = struct(
  {},
  {
    string: [1, marker],
    map: [2, marker],
    list: [3, marker],
    enum: [4, marker],
    decimal: [5, struct({ scale: [1, i32], precision: [2, i32] }, {})],
    date: [6, marker],
    time: [7, timeType],
    timestamp: [8, timeType],
    integer: [10, struct({ bitWidth: [1, i8], isSigned: [2, bool] }, {})],
    alwaysNull: [11, marker],
    json: [12, marker],
    float16: [15, marker],
  },
);

const schemaElement = struct(
  { name: [4, text] },
  {
    type: [1, i32],
    typeLength: [2, i32],
    repetition: [3, i32],
    childCount: [5, i32],
    convertedType: [6, i32],
    scale: [7, i32],
    precision: [8, i32],
    fieldId: [9, i32],
    logicalType: [10, logicalType],
  },
);

const chunkMetadata = struct(
  {
    type: [1, i32],
    encodings: [2, list(i32)],
    path: [3, list(text)],
    codec: [4, i32],
    valueCount: [5, i64],
    uncompressedBytes: [6, i64],
    compressedBytes: [7, i64],
    dataPageOffset: [9, i64],
  },
  {
    dictionaryPageOffset: [11, i64],
    statistics: [12, struct({}, { nullCount: [3, i64], max: [5, binary], min: [6, binary] })],
  },
);

const rowGroup = struct(
  {
    columns: [1, list(struct({ metadata: [3, chunkMetadata] }, { fileOffset: [2, i64] }))],
    uncompressedBytes: [2, i64],
    rowCount: [3, i64],
  },
  {},
);

export const fileMetadata = struct(
  { version: [1, i32], schema: [2, list(schemaElement)], rowCount: [3, i64], rowGroups: [4, list(rowGroup)] },
  {
    keyValues: [5, list(struct({ key: [1, text] }, { value: [2, text] }))],
    createdBy: [6, text],
    columnOrders: [7, list(struct({}, { typeDefined: [1, marker] }))],
  },
);

export const pageHeader = struct(
  { type: [1, i32], uncompressedBytes: [2, i32], compressedBytes: [3, i32] },
  {
    data: [
      5,
      struct(
        { valueCount: [1, i32], encoding: [2, i32], definitionEncoding: [3, i32], repetitionEncoding: [4, i32] },
        {},
      ),
    ],
    dictionary: [7, struct({ valueCount: [1, i32], encoding: [2, i32] }, {})],
  },
);

/** The schema is a tree, listed depth first. */
export type SchemaElement = Decoded<typeof schemaElement>;
export type ChunkMetadata = Decoded<typeof chunkMetadata>;
export type RowGroup = Decoded<typeof rowGroup>;
export type FileMetadata = Decoded<typeof fileMetadata>;
export type PageHeader = Decoded<typeof pageHeader>;

/** The end of a file: its metadata, their length and the magic number. */
export function encodeFooter(metadata: FileMetadata): Buffer {
  const body = encodeThrift(fileMetadata, metadata);
  const length = Buffer.alloc(4);
  length.writeUInt32LE(body.length);
  return Buffer.concat([body, length, MAGIC]);
}
