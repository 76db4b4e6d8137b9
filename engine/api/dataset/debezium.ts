import { MillraceError } from "../../../platform/error.ts";
import { parseOptions } from "../../../platform/options.ts";
import { NULL, type StructType } from "../../../schemas/data-type.ts";
import type { Encoder } from "../../../schemas/encoder.ts";
import type { SqlSettings } from "../../../schemas/settings.ts";
import { checkEncoder } from "../../../schemas/t.ts";
import { mayBeUnavailable } from "../../formats/debezium/table-rows.ts";
import { checkJsonSchema } from "../../formats/json/decoder.ts";
import { DEFAULT_JSON_READ_OPTIONS } from "../../formats/json/options.ts";
import { debeziumOptions } from "../../functions/formats/debezium.ts";
import { debeziumChanges } from "../../functions/formats/debezium-changes.ts";
import { registryBehind } from "../../functions/formats/registry/functions.ts";
import type { Expr } from "../../plan/syntax/expr.ts";
import { operandsOf } from "../../plan/syntax/operands.ts";
import type { Query } from "../../plan/syntax/query.ts";
import type { Column } from "../columns/column.ts";
import { aliased, call, named, STAR, select } from "../columns/syntax.ts";
import type { Catalog } from "../session/catalog.ts";
import { changeExpr, checkKeys } from "./changes.ts";
import { fieldsNamed, invalidArgument, sameName } from "./checks.ts";

interface Options {
  readonly keys: unknown;
  readonly sequenceBy?: Column | string;
}

/** The column of decoded changes. */
const CHANGE = "__debezium";
/** The column of the record's own timestamp, which a field of the row may hide. */
const ARRIVAL = "__timestamp";

const part = (...path: string[]): Expr => ({ kind: "column", parts: [CHANGE, ...path] });
const either = (left: Expr, right: Expr): Expr => ({ kind: "or", left, right });

function rowTypeOf(encoder: Encoder<unknown>): StructType {
  const { shape, type } = checkEncoder(encoder, "The first argument of `applyDebezium`");
  if (shape.kind !== "struct") {
    throw new MillraceError(
      "INVALID_ENCODER",
      "The first argument of `applyDebezium` must name the table's columns. Make it with `t.struct` or `t.bean`.",
    );
  }
  checkJsonSchema(type, DEFAULT_JSON_READ_OPTIONS);
  return type as StructType;
}

function readingOptions(given: object) {
  const texts: Record<string, string> = {};
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(debeziumOptions, name)) {
      const names = ["keys", "sequenceBy", ...Object.keys(debeziumOptions)];
      throw invalidArgument("An option of `applyDebezium`", name, `one of ${names.join(", ")}`);
    }
    if (value !== undefined) texts[name] = String(value);
  }
  return parseOptions("applyDebezium", debeziumOptions, texts);
}

function requireRecords({ fields }: StructType, settings: SqlSettings): void {
  for (const wanted of ["key", "value"]) {
    const type = fields.find(({ name }) => sameName(name, wanted, settings))?.type;
    if (type?.kind === "binary" || type?.kind === "string" || type?.kind === "null") continue;
    const found = type ? `\`${wanted}\` is ${type}` : `there is no \`${wanted}\``;
    throw new MillraceError(
      "INVALID_PARAMETER_VALUE",
      `\`applyDebezium\` reads the columns \`key\` and \`value\` as bytes or text, but ${found}. Call it on the ` +
        "records as Kafka gives them. For rows that are decoded already, use `applyChanges`.",
    );
  }
}

function columnsIn(expr: Expr): (Expr & { readonly kind: "column" })[] {
  return expr.kind === "column" ? [expr] : operandsOf(expr).flatMap(columnsIn);
}

/**
 * A delete that lacks what the sequence is made of has no sequence, and so is applied as it arrives. Otherwise a struct
 * of nulls, say, would count as older than every row.
 */
function unlessLacking(
  sequence: Expr,
  fromRow: readonly string[],
  fromEvent: readonly string[],
  settings: SqlSettings,
): Expr {
  if (sequence.kind === "column") return sequence;
  const among = (names: readonly string[]) =>
    columnsIn(sequence).filter(({ parts }) => names.some((name) => sameName(name, parts[0], settings)));
  const lacks = among(fromRow).map(
    (operand): Expr => ({ kind: "and", left: part("deletes"), right: { kind: "isNull", operand } }),
  );
  if (among(fromEvent).length > 0) lacks.push(part("isTombstone"));
  if (lacks.length === 0) return sequence;
  return {
    kind: "case",
    branches: [[lacks.reduce(either), { kind: "literal", value: null, type: NULL }]],
    otherwise: sequence,
  };
}

export function applyDebeziumStep(
  input: Query,
  encoder: Encoder<unknown>,
  options: Options | undefined,
  { catalog, settings }: { readonly catalog: Catalog; readonly settings: SqlSettings },
): Query {
  const row = rowTypeOf(encoder);
  const { keys: keyNames, sequenceBy, ...others } = options ?? { keys: undefined };
  const keys = [...new Set(fieldsNamed(row, checkKeys(keyNames, "applyDebezium"), settings))];
  const definition = debeziumChanges({
    table: { row, keys: keys.map((key) => row.fields.indexOf(key)) },
    options: readingOptions(others),
    registry: registryBehind(catalog.findFunction("from_registry")),
  });
  const sequence = changeExpr(sequenceBy, row, "The option `sequenceBy`");
  const columns = row.fields.map(({ name }) => name);
  const notAmong = (taken: readonly string[]) => (name: string) =>
    !taken.some((each) => sameName(each, name, settings));
  const ofEvent = ["source", "ts_ms"].filter(notAmong(columns));

  const build = (records: Query, schema: StructType): Query => {
    requireRecords(schema, settings);
    const ofRecord = schema.fields.map(({ name }) => name).filter(notAmong([...columns, ...ofEvent]));
    const isTimed = schema.fields.some(({ name, type }) => name === "timestamp" && type.kind === "timestamp");
    const decoded = select(records, [
      aliased({ kind: "call", name: definition.name, args: [named("key"), named("value")], definition }, CHANGE),
      aliased(isTimed ? named("timestamp") : { kind: "literal", value: null, type: NULL }, ARRIVAL),
      ...ofRecord.map(named),
    ]);
    const changes = select({ kind: "filter", input: decoded, condition: { kind: "isNotNull", operand: part() } }, [
      STAR,
      ...columns.map((name) => aliased(part("row", name), name)),
      ...ofEvent.map((name) => aliased(part(name), name)),
    ]);
    return {
      kind: "applyChanges",
      input: changes,
      keys: keys.map(({ name }) => name),
      sequenceBy: sequence && unlessLacking(sequence, columns, [...ofEvent, CHANGE], settings),
      deleteWhen: part("deletes"),
      columns: row.fields.map((field) => ({
        name: field.name,
        expr: named(field.name),
        unchanged: mayBeUnavailable(field.type) && !keys.includes(field) ? part("unchanged", field.name) : undefined,
      })),
      log: {
        formerKeys: keys.map(({ name }) => part("formerKey", name)),
        truncates: part("truncates"),
        place: part("place"),
        time: call("coalesce", part("time"), named(ARRIVAL)),
      },
    };
  };
  return { kind: "deferred", label: "applyDebezium", isOwn: true, input, build };
}
