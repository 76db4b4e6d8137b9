import { MillraceError } from "../../../platform/error.ts";
import type { DataType, DecimalType, StructType } from "../../../schemas/data-type.ts";
import { CONVERTED, PHYSICAL, REPETITION, type SchemaElement } from "./metadata.ts";

interface Place {
  readonly path: readonly string[];
  /** The greatest definition and repetition levels: how many names of the path are not required, and are repeated. */
  readonly definition: number;
  readonly repetition: number;
}

/** A column of atomic values, which is what a Parquet file stores. */
export interface Leaf extends Place {
  readonly type: DataType;
  readonly physical: number;
}

type Annotation = Omit<SchemaElement, "name" | "repetition">;

const MOST_INT32_DIGITS = 9;
const MOST_INT64_DIGITS = 18;

function decimalAnnotation({ precision, scale }: DecimalType): Annotation {
  const decimal = {
    precision,
    scale,
    convertedType: CONVERTED.decimal,
    logicalType: { decimal: { precision, scale } },
  };
  if (precision > MOST_INT64_DIGITS) return { ...decimal, type: PHYSICAL.fixedBytes, typeLength: 16 };
  return { ...decimal, type: precision > MOST_INT32_DIGITS ? PHYSICAL.int64 : PHYSICAL.int32 };
}

function leafAnnotation(type: DataType): Annotation | undefined {
  switch (type.kind) {
    case "boolean":
    case "float":
    case "double":
      return { type: PHYSICAL[type.kind] };
    case "byte":
    case "short": {
      const [bitWidth, convertedType] = type.kind === "byte" ? [8, CONVERTED.int8] : [16, CONVERTED.int16];
      return { type: PHYSICAL.int32, convertedType, logicalType: { integer: { bitWidth, isSigned: true } } };
    }
    case "int":
    case "yearMonthInterval":
      return { type: PHYSICAL.int32 };
    case "long":
    case "dayTimeInterval":
      return { type: PHYSICAL.int64 };
    case "decimal":
      return decimalAnnotation(type);
    case "string":
      return { type: PHYSICAL.bytes, convertedType: CONVERTED.utf8, logicalType: { string: {} } };
    case "binary":
      return { type: PHYSICAL.bytes };
    case "date":
      return { type: PHYSICAL.int32, convertedType: CONVERTED.date, logicalType: { date: {} } };
    case "timestamp":
    case "timestampNtz": {
      const timestamp = { isAdjustedToUtc: type.kind === "timestamp", unit: { micros: {} } };
      return { type: PHYSICAL.int64, convertedType: CONVERTED.timestampMicros, logicalType: { timestamp } };
    }
    case "null":
      return { type: PHYSICAL.int32, logicalType: { alwaysNull: {} } };
    default:
      return undefined;
  }
}

/** What a field is called in a file that is opened by its field ids. */
export function nameForFieldId(id: number): string {
  return `field id ${id}`;
}

/**
 * The Parquet schema that Spark would write, with everything optional but the keys of maps, and its leaves. `fieldIds`
 * go to the columns and the fields of structs, each before those inside it.
 */
export function parquetSchema(
  schema: StructType,
  fieldIds: readonly number[] = [],
): { elements: SchemaElement[]; leaves: Leaf[] } {
  const elements: SchemaElement[] = [{ name: "spark_schema", childCount: schema.fields.length }];
  const leaves: Leaf[] = [];
  let fieldCount = 0;

  function addFields(parent: Place, { fields }: StructType): void {
    for (const { name, type } of fields) {
      const [index, fieldId] = [elements.length, fieldIds[fieldCount++]];
      add(parent, name, type);
      if (fieldId !== undefined) elements[index] = { ...elements[index], fieldId };
    }
  }

  function enter(parent: Place, name: string, repetition: number, annotation: Annotation): Place {
    elements.push({ name, repetition, ...annotation });
    return {
      path: [...parent.path, name],
      definition: parent.definition + Number(repetition !== REPETITION.required),
      repetition: parent.repetition + Number(repetition === REPETITION.repeated),
    };
  }

  function add(parent: Place, name: string, type: DataType, repetition = REPETITION.optional): void {
    const group = (annotation: Annotation) => enter(parent, name, repetition, annotation);
    if (type.kind === "struct" && type.fields.length > 0) {
      addFields(group({ childCount: type.fields.length }), type);
    } else if (type.kind === "array") {
      const list = group({ childCount: 1, convertedType: CONVERTED.list, logicalType: { list: {} } });
      add(enter(list, "list", REPETITION.repeated, { childCount: 1 }), "element", type.element);
    } else if (type.kind === "map") {
      const map = group({ childCount: 1, convertedType: CONVERTED.map, logicalType: { map: {} } });
      const entry = enter(map, "key_value", REPETITION.repeated, { childCount: 2 });
      add(entry, "key", type.key, REPETITION.required);
      add(entry, "value", type.value);
    } else {
      const annotation = leafAnnotation(type);
      if (annotation?.type === undefined) {
        throw new MillraceError(
          "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
          `Parquet cannot hold the ${type} in the column \`${parent.path[0] ?? name}\`. Cast it or drop it.`,
        );
      }
      leaves.push({ ...group(annotation), type, physical: annotation.type });
    }
  }

  addFields({ path: [], definition: 0, repetition: 0 }, schema);
  return { elements, leaves };
}
