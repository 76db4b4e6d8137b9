import type { RecordFault } from "../decoder.ts";
import { CLOSE_BRACE, COMMA, OPEN_BRACE } from "../json/ascii.ts";
import { syntaxFault } from "../json/diagnose.ts";
import { type JsonNode, JsonObject } from "../json/node.ts";
import { JsonParser } from "../json/parser.ts";
import { MAX_RECORD_BYTES, oversized } from "../limits.ts";
import { type ConnectSchema, memberOf, parseConnectSchema } from "./connect-schema.ts";

/** A key or a value from Kafka Connect, as its JSON converter would write it, whichever converter did. */
export interface ConnectData {
  readonly payload: JsonNode;
  readonly schema?: ConnectSchema;
}

const DIALECT = { allowNonNumericNumbers: true };

/** A flattened row may have a column named `payload` too. */
function isWrapped(root: JsonNode): boolean {
  if (!(root instanceof JsonObject) || root.get("op") !== undefined) return false;
  const payload = root.get("payload");
  if (payload === undefined) return false;
  return root.keys.every((key) => key === "payload" || key === "schema") || memberOf(payload, "op") !== undefined;
}

/** Reads what Connect's JSON converter writes, whether or not each record comes with its schema. */
export class ConnectJson {
  readonly #parser = new JsonParser(DIALECT);
  /** The schema is most of a record, and seldom changes, so it is parsed only when its bytes do. */
  #last: { readonly bytes: Buffer; readonly schema: ConnectSchema | undefined } | undefined;

  read(data: Buffer, start: number, end: number): ConnectData | RecordFault {
    if (end - start > MAX_RECORD_BYTES) return oversized(end - start);
    const payload = this.#payloadAfterSchema(data, start, end);
    if (payload !== undefined) return { payload, schema: this.#last?.schema };
    const root = this.#parser.open(data, start, end).value();
    if (root === undefined) return syntaxFault(data, start, end, this.#parser.problem, DIALECT);
    if (!isWrapped(root)) return { payload: root };
    return { payload: memberOf(root, "payload") ?? null, schema: parseConnectSchema(memberOf(root, "schema")) };
  }

  /** Reads `{"schema": …, "payload": …}`, as Connect writes it. Undefined for anything else. */
  #payloadAfterSchema(data: Buffer, start: number, end: number): JsonNode | undefined {
    const parser = this.#parser.open(data, start, end);
    if (!parser.take(OPEN_BRACE) || parser.key() !== "schema") return undefined;
    const { at } = parser;
    const known = this.#last?.bytes;
    if (known !== undefined && at + known.length <= end && known.compare(data, at, at + known.length) === 0) {
      parser.at += known.length;
    } else {
      const node = parser.value();
      if (node === undefined) return undefined;
      this.#last = { bytes: Buffer.from(data.subarray(at, parser.at)), schema: parseConnectSchema(node) };
    }
    const payload = parser.take(COMMA) && parser.key() === "payload" ? parser.value() : undefined;
    return parser.take(CLOSE_BRACE) ? payload : undefined;
  }
}
