import * as types from "../../../schemas/data-type.ts";
import { findField } from "../../../schemas/find-field.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import type { Integer, Value } from "../../../schemas/value.ts";
import { type JsonNode, JsonObject, printJson } from "../../formats/json/node.ts";
import { partitionValue } from "../files/partition-columns.ts";
import type { AddFile } from "./actions.ts";
import { TypedValue } from "./checkpoint-rows.ts";
import type { TableDefinition } from "./features.ts";
import { boundNode, parseStatistics, statisticReader } from "./statistics.ts";

/**
 * A checkpoint may hold statistics and partition values as typed columns, `stats_parsed` and `partitionValues_parsed`.
 * A reader that finds those trusts them for every file. So the state has only the text, and they are made from that.
 */

function nodeOf(value: Value, type: types.DataType, isMax: boolean): JsonNode | undefined {
  if (value === null || ["array", "map", "binary"].includes(type.kind)) return undefined;
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (type.kind !== "struct") return boundNode(type, value as Integer, isMax);
  const object = new JsonObject();
  for (const [index, each] of type.fields.entries()) {
    const node = nodeOf((value as Value[])[index], each.type, isMax || each.name === "maxValues");
    if (node === undefined) continue;
    object.keys.push(each.name);
    object.values.push(node);
  }
  return object;
}

/** The `stats` that say what a `stats_parsed` does. */
export function statisticsText(parsed: Value, type: types.DataType): string | undefined {
  const node = nodeOf(parsed, type, false);
  return node === undefined ? undefined : printJson(node, "exact");
}

/** The fields of `type` that at least one of `nodes` has. */
function mentioned(type: types.DataType, nodes: readonly JsonNode[], isCount: boolean): types.DataType | undefined {
  if (nodes.length === 0) return undefined;
  if (type.kind !== "struct") {
    return isCount ? types.LONG : ["array", "map", "binary", "null"].includes(type.kind) ? undefined : type;
  }
  const fields = type.fields.flatMap(({ name, type: inner }) => {
    const members = nodes.flatMap((node) => (node instanceof JsonObject ? (node.get(name) ?? []) : []));
    const kept = mentioned(inner, members, isCount);
    return kept === undefined ? [] : [types.field(name, kept)];
  });
  return fields.length === 0 ? undefined : types.structType(fields);
}

function statisticsType(schema: types.StructType, roots: readonly JsonNode[]): types.StructType {
  const sections = ["minValues", "maxValues", "nullCount"].flatMap((name) => {
    const section = mentioned(types.structType([types.field(name, schema)]), roots, name === "nullCount");
    return section?.kind === "struct" ? section.fields : [];
  });
  const [count, tight] = [types.field("numRecords", types.LONG), types.field("tightBounds", types.BOOLEAN)];
  return types.structType([count, ...sections, tight]);
}

export function withParsedColumns(files: readonly AddFile[], table: TableDefinition, settings: SqlSettings): AddFile[] {
  const physical = types.asNullable(table.mapping.physical(table.schema));
  const columns = table.metadata.partitionColumns.map(
    (name) => physical.fields[findField(table.schema.fields, name, false)],
  );
  const roots = files.map(({ stats }) => (stats ? parseStatistics(stats) : null));
  const [statistics, partitions] = [statisticsType(physical, roots), types.structType(columns)];
  const readStatistics = statisticReader(statistics);
  return files.map((file, index) => {
    const texts = new Map(Object.entries(file.partitionValues));
    const partition = columns.map((each) => partitionValue(texts.get(each.name) || null, each, settings, file.path));
    return {
      ...file,
      stats_parsed: new TypedValue(statistics, readStatistics(roots[index])),
      partitionValues_parsed: columns.length === 0 ? undefined : new TypedValue(partitions, partition),
    };
  });
}
