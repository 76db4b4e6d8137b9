import { MillraceError } from "../../platform/error.ts";
import { didYouMean } from "../../platform/suggest.ts";
import type { SinkRequest } from "../streaming/commit/sink.ts";

/** The columns that a sink's option `key` names, or else those that the plan shows to identify a row. */
export function keyColumnsFor(
  sink: string,
  text: string | undefined,
  request: Pick<SinkRequest, "schema" | "keyColumns">,
): readonly number[] | undefined {
  if (text === undefined) return request.keyColumns;
  const names = request.schema.fields.map(({ name }) => name);
  const columns = text.split(",").map((written) => {
    const name = written.trim();
    const column = names.includes(name)
      ? names.indexOf(name)
      : names.findIndex((each) => each.toLowerCase() === name.toLowerCase());
    if (column >= 0) return column;
    const help = didYouMean(name, names) || ` The columns are ${names.join(", ")}.`;
    throw new MillraceError("INVALID_OPTION", `The option \`key\` of ${sink} names no column: \`${name}\`.${help}`);
  });
  return [...new Set(columns)];
}

/** The key by which a stored table takes upserts. One that the plan shows for rows that only come is no reason to. */
export function upsertKeyFor(
  sink: string,
  text: string | undefined,
  request: SinkRequest,
): readonly number[] | undefined {
  const { updatesRows, outputMode } = request;
  const shown = updatesRows || text !== undefined ? keyColumnsFor(sink, text, request) : undefined;
  // The one row of a total has a key of no columns, which every other row of the table would match too.
  const keyColumns = shown?.length ? shown : undefined;
  if (keyColumns !== undefined || !updatesRows || outputMode !== "update") return keyColumns;
  throw new MillraceError(
    "MISSING_OPTION",
    `In update mode ${sink} must know which row an update replaces, and the plan does not show it. Name the columns ` +
      'that identify a row in the option `key`, or use outputMode("changes"), which needs no key.',
  );
}
