import { type JsonNode, JsonNumber, JsonObject } from "../json/node.ts";
import { memberOf } from "./connect-schema.ts";

/** Debezium's default stand-in for a long value that an update left alone, and that the database's log leaves out. */
export const UNAVAILABLE = "__debezium_unavailable_value";

const BYTES = Buffer.from(UNAVAILABLE);

/** As text, as bytes, and as an hstore that is written as JSON text. */
const SPELLINGS: readonly JsonNode[] = [
  UNAVAILABLE,
  BYTES.toString("base64"),
  BYTES.toString("hex"),
  JSON.stringify({ [UNAVAILABLE]: UNAVAILABLE }),
];

/** What an array of UUIDs holds: the name-based UUID of the stand-in's bytes. */
const UNAVAILABLE_UUID = "b68a35a7-17ad-35b3-af2a-ae46edb4545a";

/** Whether a column's value is the stand-in, in the form that Debezium gives it for the column's type. */
export function isUnavailable(node: JsonNode | undefined): boolean {
  if (typeof node === "string") return SPELLINGS.includes(node);
  if (node instanceof JsonObject) return node.keys.length === 1 && node.get(UNAVAILABLE) === UNAVAILABLE;
  if (!Array.isArray(node)) return false;
  if (node.length === 1) {
    const [only] = node;
    return SPELLINGS.includes(only) || only === UNAVAILABLE_UUID || memberOf(only, "key") === UNAVAILABLE;
  }
  return (
    node.length === BYTES.length &&
    node.every((each, i) => each instanceof JsonNumber && Number(each.text) === BYTES[i])
  );
}
