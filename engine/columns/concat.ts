import type { DataType } from "../../schemas/data-type.ts";
import { isNullAt } from "./bitmap.ts";
import { type Builder, type BytesBuilder, createBuilder, type ListBuilder, type StructBuilder } from "./builder.ts";
import type { Column } from "./column.ts";

/** Copies one row into a builder of the same type. Text keeps its bytes, valid or not. */
export function appendRow(builder: Builder, column: Column, row: number): void {
  if (isNullAt(column.validity, row)) {
    builder.appendNull();
  } else if (column.layout === "bytes") {
    (builder as BytesBuilder).appendSpan(column.data, column.starts[row], column.ends[row]);
  } else if (column.layout === "struct") {
    const struct = builder as StructBuilder;
    for (let i = 0; i < column.children.length; i++) appendRow(struct.children[i], column.children[i], row);
    struct.commit();
  } else if (column.layout === "list") {
    const list = builder as ListBuilder;
    for (let i = column.offsets[row]; i < column.offsets[row + 1]; i++) appendRow(list.children[0], column.elements, i);
    list.commit();
  } else {
    builder.append(column.get(row));
  }
}

/** One column that owns its memory. Whoever keeps rows copies them so, and lets go of the fetch buffer. */
export function concatColumns(type: DataType, columns: readonly Column[]): Column {
  const builder = createBuilder(
    type,
    columns.reduce((rows, column) => rows + column.length, 0),
  );
  for (const column of columns) builder.appendColumn(column);
  return builder.finish();
}
