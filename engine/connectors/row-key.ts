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
