import type { DataType } from "../../../schemas/data-type.ts";
import type { TimeZone } from "../../../schemas/values/time-zone.ts";
import type { Builder } from "../../columns/builder.ts";
import type { RecordFault } from "../decoder.ts";
import { childPath, looseName, nearMissWarning } from "../faults.ts";
import { CLOSE_BRACE, COMMA } from "./ascii.ts";
import { type Converter, converterFor, integerOf, withoutHalfPairs } from "./convert.ts";
import { misfitFault } from "./diagnose.ts";
import { type Key, KeyIndex } from "./keys.ts";
import type { JsonReadOptions } from "./options.ts";
import { JsonParser } from "./parser.ts";
import { skipNull } from "./scan.ts";

/** A place in the schema. */
export interface Site {
  readonly path: string;
  readonly type: DataType;
  readonly convert: Converter;
}

/** As seconds this is past the year 5000, and as milliseconds it is in 1973. */
const LIKELY_MILLIS = 1e11;

/**
 * What generated code calls for whatever its readers pass up: other dialects, rare forms and values that do not fit.
 * It parses that one piece, and the generated code goes on after it. Methods give a position, or -1 for bad syntax.
 */
export class Fallback {
  /** The first value of the current record that did not fit. The caller clears it. */
  misfit: RecordFault | null = null;
  /** The caller takes these. */
  readonly warnings = new Set<string>();
  readonly options: JsonReadOptions;
  readonly zone: TimeZone;
  readonly #parser: JsonParser;
  readonly #keepsRawText: boolean;

  constructor(options: JsonReadOptions, zone: TimeZone, keepsRawText: boolean) {
    this.options = options;
    this.zone = zone;
    this.#parser = new JsonParser(options);
    this.#keepsRawText = keepsRawText;
  }

  site(path: string, type: DataType): Site {
    return { path, type, convert: converterFor(type, this.options, this.zone) };
  }

  keyIndex(path: string, names: readonly string[]): KeyIndex {
    return new KeyIndex(names, this.unknownKeyListener(path, names));
  }

  /** Warns of a key that looks like a misspelling of one of a struct's `names`. */
  unknownKeyListener(path: string, names: readonly string[]): (key: string) => void {
    const byLooseName = new Map(names.map((name) => [looseName(name), name]));
    return (key) => {
      const near = byLooseName.get(looseName(key));
      if (near !== undefined) this.warnings.add(nearMissWarning(childPath(path, key), childPath(path, near)));
    };
  }

  /** Reads a value into row `row` of `builder`, in place of any that is there. A misfit leaves the builder as it is. */
  value(
    data: Buffer,
    view: DataView,
    at: number,
    end: number,
    site: Site,
    builder: Builder | null,
    row: number,
  ): number {
    let next = skipNull(view, at, end);
    let value = null;
    if (next < 0) {
      const node = this.#parser.open(data, at, end).value();
      if (node === undefined) return -1;
      next = this.#parser.at;
      const isRaw = this.#keepsRawText && site.type.kind === "string" && typeof node !== "string";
      value = isRaw ? data.toString("utf8", at, next) : site.convert(node);
      if (value === null) {
        this.misfit ??= misfitFault(site.path, site.type, node);
        return next;
      }
      if (site.type.kind === "timestamp" && (integerOf(node) ?? 0) >= LIKELY_MILLIS) this.#warnOfMillis(site);
    }
    if (builder === null) return next;
    if (builder.length !== row) builder.truncate(row);
    builder.append(value);
    return next;
  }

  skip(data: Buffer, at: number, end: number): number {
    return this.#parser.open(data, at, end).value() === undefined ? -1 : this.#parser.at;
  }

  /** Passes spaces and comments, but never the last byte. */
  blank(data: Buffer, at: number, end: number): number {
    return this.#parser.open(data, at, end).peek() < 0 ? at : this.#parser.at;
  }

  /** Does what `KeyIndex.read` does. If the object ends instead, it gives `~position` of the closing brace. */
  gap(keys: KeyIndex, previous: Key, data: Buffer, view: DataView, at: number, end: number): number {
    const parser = this.#parser.open(data, at, end);
    if (parser.peek() === CLOSE_BRACE) return ~parser.at;
    const name = previous === keys.start || parser.take(COMMA) ? parser.key() : undefined;
    if (name === undefined || parser.peek() < 0) return -1;
    previous.precedes(keys.byName(name), view, at, parser.at);
    return parser.at;
  }

  mapKey(data: Buffer, at: number, end: number, builder: Builder | null): number {
    const key = this.#parser.open(data, at, end).key();
    if (key === undefined || this.#parser.at === end) return -1;
    builder?.append(withoutHalfPairs(key));
    return this.#parser.at;
  }

  #warnOfMillis({ path }: Site): void {
    this.warnings.add(
      `The numbers in the field \`${path}\` are read as seconds since 1970, but they look like milliseconds. ` +
        "Read the field as a bigint, and convert it with timestamp_millis.",
    );
  }
}
