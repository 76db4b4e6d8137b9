import type { RecordFault } from "../decoder.ts";
import { preview } from "../faults.ts";
import { describeKind, type JsonNode, JsonObject } from "../json/node.ts";
import type { ConnectData } from "./connect-json.ts";
import { memberOf } from "./connect-schema.ts";

/** What a record says, whether it is an envelope or has been flattened by ExtractNewRecordState. */
export interface ChangeEvent {
  readonly action: "upsert" | "delete" | "truncate";
  /** The row after the change, or of a delete what is known of the row before it. */
  readonly row: ConnectData;
  /** Of an update, the row before it. */
  readonly before?: ConnectData;
  /** A field of the event's `source`. */
  source(name: string): JsonNode | undefined;
  /** When the connector made the event. */
  readonly tsMs: JsonNode | undefined;
}

const ACTIONS = new Map<unknown, ChangeEvent["action"] | null>([
  ["c", "upsert"],
  ["u", "upsert"],
  ["r", "upsert"],
  ["d", "delete"],
  ["t", "truncate"],
  ["m", null],
]);

function malformed(message: string, hint?: string): RecordFault {
  return { code: "MALFORMED_RECORD_IN_PARSING", message, hint };
}

const unknownOp = (op: JsonNode) =>
  malformed(
    `The event's \`op\` is ${typeof op === "string" ? `"${preview(op)}"` : describeKind(op)}, which Debezium does not write.`,
  );

function envelope(event: JsonObject, op: string, { schema }: ConnectData): ChangeEvent | RecordFault | null {
  const action = ACTIONS.get(op);
  if (action === undefined) return unknownOp(op);
  if (action === null) return null;
  const part = (name: string) => ({ payload: event.get(name) ?? null, schema: schema?.fields.get(name) });
  const row = part(action === "delete" ? "before" : "after");
  if (action === "upsert" && !(row.payload instanceof JsonObject)) {
    return malformed(`The event's \`op\` is "${op}", but its \`after\` is ${describeKind(row.payload)}, not a row.`);
  }
  const source = event.get("source");
  const before = op === "u" ? part("before") : undefined;
  return { action, row, before, source: (name) => memberOf(source, name), tsMs: event.get("ts_ms") };
}

function flattened(event: JsonObject, row: ConnectData): ChangeEvent | RecordFault | null {
  const op = event.get("__op") ?? "u";
  const deleted = event.get("__deleted");
  const action = deleted === "true" || deleted === true ? "delete" : ACTIONS.get(op);
  if (action === undefined) return unknownOp(op);
  // The transform's option add.fields takes a source's field with or without `source.`, but `ts_ms` alone is the event's.
  const source = (name: string) =>
    event.get(`__source_${name}`) ?? (name.startsWith("ts_") ? undefined : event.get(`__${name}`));
  return action && { action, row, source, tsMs: event.get("__ts_ms") };
}

/** A heartbeat, the start or end of a transaction, or a change of schema. */
function isNotice(event: JsonObject): boolean {
  const has = (name: string) => event.get(name) !== undefined;
  return (
    (event.keys.length === 1 && has("ts_ms")) ||
    (has("status") && has("event_count") && has("data_collections")) ||
    (has("tableChanges") && event.get("source") instanceof JsonObject)
  );
}

/** Null for a record that changes no row. `columns` are the table's, by which a flattened row is known. */
export function eventOf(data: ConnectData, columns: readonly string[]): ChangeEvent | RecordFault | null {
  const { payload } = data;
  if (!(payload instanceof JsonObject)) {
    return malformed(`The record is not a Debezium change event: it is ${describeKind(payload)}.`);
  }
  const hasColumns = (node: JsonNode) => columns.some((name) => memberOf(node, name) !== undefined);
  const op = payload.get("op");
  // A flattened row may have a column named `op`.
  const isEnvelope =
    typeof op === "string" &&
    (["after", "before", "source"].some((name) => payload.get(name) instanceof JsonObject) || !hasColumns(payload));
  if (!isEnvelope && isNotice(payload)) return null;
  const event = isEnvelope ? envelope(payload, op, data) : flattened(payload, data);
  if (event === null || "code" in event || event.action !== "upsert" || hasColumns(event.row.payload)) return event;
  const found = preview((event.row.payload as JsonObject).keys.join(", ")) || "no fields";
  return malformed(
    `The record holds none of the table's columns, but ${found}.`,
    "Check that the topic is this table's, and that the encoder spells the columns as the records do.",
  );
}
