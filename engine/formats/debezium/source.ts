/** An event's `source`, with every position in a log as a number, so that it orders changes. */
import {
  arrayType,
  type DataType,
  decimalType,
  field,
  LONG,
  MAX_DECIMAL_PRECISION,
  STRING,
  structType,
} from "../../../schemas/data-type.ts";
import { fitsLong, type Integer, type Value } from "../../../schemas/value.ts";
import { integerFromDigits, multiplyIntegers } from "../../../schemas/values/integer.ts";
import { type JsonNode, JsonNumber, printJson } from "../json/node.ts";
import type { ChangeEvent } from "./events.ts";

type Read = (node: JsonNode | undefined) => Value;

const POSITION = decimalType(MAX_DECIMAL_PRECISION, 0);

function wholeNumber(node: JsonNode | undefined): Integer | null {
  const text = node instanceof JsonNumber ? node.text : node;
  return typeof text === "string" && /^-?\d{1,38}$/.test(text) ? integerFromDigits(text) : null;
}

export function longOf(node: JsonNode | undefined): Integer | null {
  const value = wholeNumber(node);
  return value !== null && fitsLong(value) ? value : null;
}

/** Oracle writes a position in digits, and SQL Server and Db2 in hexadecimal groups, as in 00000027:00000758:0005. */
function position(node: JsonNode | undefined): Integer | null {
  if (typeof node !== "string" || !/^[\da-f]+(:[\da-f]+)+$/i.test(node)) return wholeNumber(node);
  return wholeNumber(BigInt(`0x${node.replaceAll(":", "")}`).toString());
}

/** MySQL numbers its files, as in mysql-bin.000003. */
const fileNumber: Read = (node) => longOf(typeof node === "string" ? /\d+$/.exec(node)?.[0] : node);

/** PostgreSQL's is text that holds the last commit's position and the change's, as in ["24023119","24023128"]. */
const sequence: Read = (node) =>
  typeof node === "string" ? (node.match(/\d+|null/g) ?? []).map((each) => longOf(each)) : null;

const text: Read = (node) =>
  node === undefined || node === null ? null : typeof node === "string" ? node : printJson(node);

const FIELDS = new Map(
  (
    [
      ["ts_ms ts_us ts_ns lsn txId xmin pos row server_id thread event_serial_no ord", LONG, longOf],
      ["scn commit_scn change_lsn commit_lsn", POSITION, position],
      ["file", LONG, fileNumber],
      ["sequence", arrayType(LONG), sequence],
      ["connector name db schema table snapshot gtid", STRING, text],
    ] satisfies [string, DataType, Read][]
  ).flatMap(([names, type, read]) => names.split(" ").map((name) => [name, { type, read }] as const)),
);

export const SOURCE = structType([...FIELDS].map(([name, { type }]) => field(name, type)));

export function sourceField(event: ChangeEvent, name: string): Value {
  return FIELDS.get(name)?.read(event.source(name)) ?? null;
}

function micros(millis: JsonNode | undefined): Integer | null {
  const count = longOf(millis);
  const value = count === null ? null : multiplyIntegers(count, 1000);
  return value !== null && fitsLong(value) ? value : null;
}

function sourceTime(event: ChangeEvent): Integer | null {
  return longOf(event.source("ts_us")) ?? micros(event.source("ts_ms"));
}

/** When the change was made, or else when the connector saw it. */
export function timeOf(event: ChangeEvent): Integer | null {
  return sourceTime(event) ?? micros(event.tsMs);
}

/** The time comes first, since a log's positions may start again after a failover or a restore. */
export const PLACE = structType([
  field("time", LONG),
  field("major", POSITION),
  field("minor", POSITION),
  field("row", LONG),
]);

/** Where a change stands among all those of its database, or null if the event does not say. */
export function placeOf(event: ChangeEvent): Value {
  const { source } = event;
  const place = [
    sourceTime(event),
    fileNumber(source("file")) ?? position(source("commit_lsn") ?? source("commit_scn")),
    position(source("lsn") ?? source("pos") ?? source("change_lsn") ?? source("scn")),
    longOf(source("row") ?? source("event_serial_no") ?? source("ord")),
  ];
  return place.every((part) => part === null) ? null : place;
}
