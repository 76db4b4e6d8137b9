import { MillraceError } from "../../../platform/error.ts";
import { arrayType, BINARY, STRING } from "../../../schemas/data-type.ts";
import type { Value } from "../../../schemas/value.ts";
import { constant, optional, scalar } from "../define.ts";
import type { Call, FunctionDefinition, ScalarBinding } from "../definition.ts";
import { constantOf } from "../prepared.ts";
import { advance } from "./code-points.ts";
import { claimPieces } from "./pieces.ts";
import { checkResultSize } from "./size-limit.ts";

/** The same text in another shape. */

function trimStart(text: string, characters = " "): string {
  let start = 0;
  while (start < text.length && characters.includes(text.slice(start, advance(text, start, 1)))) {
    start = advance(text, start, 1);
  }
  return text.slice(start);
}

function trimEnd(text: string, characters = " "): string {
  let end = text.length;
  while (end > 0) {
    const start = end - ((text.charCodeAt(end - 1) & 0xfc00) === 0xdc00 ? 2 : 1);
    if (!characters.includes(text.slice(start, end))) break;
    end = start;
  }
  return text.slice(0, end);
}

export function trimBoth(text: string, characters = " "): string {
  return trimEnd(trimStart(text, characters), characters);
}

/** With two arguments the characters come first, as in `TRIM(BOTH 'x' FROM text)`. */
function trimming(name: string, trim: typeof trimBoth, where: string, result: string): FunctionDefinition {
  const summary = `Drops spaces, or the given characters, from ${where}. Takes the text alone, or characters and text.`;
  return scalar(
    name,
    { first: STRING, str: optional(STRING) },
    summary,
    [`${name}('*', '*a*')`, result],
    ({ args }) => ({
      type: STRING,
      body: args.length === 1 ? trim : (characters: string, text: string) => trim(text, characters),
    }),
  );
}

function initcap(text: string): string {
  return text.toLowerCase().replace(/(?<=^| )./gsu, (first) => {
    // The digraphs have a form of their own for the start of a word.
    if ("ǆǉǌǳ".includes(first)) return String.fromCharCode(first.charCodeAt(0) - 1);
    const [capital, ...rest] = first.toUpperCase();
    return capital + rest.join("").toLowerCase();
  });
}

function replace(text: string, search: string, replacement = ""): string {
  if (search === "" || !text.includes(search)) return text;
  const parts = text.split(search);
  checkResultSize("replace", (parts.length - 1) * replacement.length);
  return parts.join(replacement);
}

function bindTranslate(): ScalarBinding {
  let last = { from: "", to: "", table: new Map<string, string>() };
  const body = (text: string, from: string, to: string) => {
    if (from !== last.from || to !== last.to) {
      claimPieces(3 * from.length + to.length);
      const targets = [...to];
      // The first mention of a character counts.
      last = { from, to, table: new Map([...from].map((each, i) => [each, targets[i] ?? ""] as const).reverse()) };
    }
    claimPieces(text.length);
    let result = "";
    for (const character of text) result += last.table.get(character) ?? character;
    return result;
  };
  return { type: STRING, body };
}

function bindMask({ args }: Call): ScalarBinding {
  const masks = ["X", "x", "n", null].map((usual, i) =>
    args[i + 1] ? (constantOf(args[i + 1]) as string | null) : usual,
  );
  if (masks.some((mask) => mask !== null && mask.length !== 1)) {
    throw new MillraceError(
      "DATATYPE_MISMATCH.INPUT_SIZE_NOT_ONE",
      "Each mask of `mask` must be one character, or NULL.",
    );
  }
  const body = (text: string | null) =>
    text?.replace(/(\p{Uppercase})|(\p{Lowercase})|(\p{Nd})|(.)/gsu, (character, ...groups) => {
      return masks[groups.indexOf(character)] ?? character;
    }) ?? null;
  return { type: STRING, nulls: "pass", nullable: true, body };
}

function bindSentences(): ScalarBinding {
  const sentences = new Intl.Segmenter("en", { granularity: "sentence" });
  const wordsOf = (sentence: string) =>
    sentence.match(/[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:(?:['._-]|(?<=\d),(?=\d))[\p{L}\p{N}\p{M}]+)*/gu) ?? [];
  const body = (text: string | null) =>
    text === null ? null : Array.from(sentences.segment(text), ({ segment }) => [...wordsOf(segment)]);
  return { type: arrayType(arrayType(STRING, false), false), nulls: "pass", nullable: true, body };
}

function reverseText(text: string): string {
  claimPieces(text.length);
  return [...text].reverse().join("");
}

const MASK = optional(constant(STRING));

export const rewritingFunctions: readonly FunctionDefinition[] = [
  scalar(["upper", "ucase"], { str: STRING }, "In upper case.", ["upper('Mill')", "MILL"], {
    type: STRING,
    body: (text: string) => text.toUpperCase(),
  }),
  scalar(["lower", "lcase"], { str: STRING }, "In lower case.", ["lower('Mill')", "mill"], {
    type: STRING,
    body: (text: string) => text.toLowerCase(),
  }),
  scalar(
    "initcap",
    { str: STRING },
    "Each word with a capital, and the rest in lower case.",
    ["initcap('old MILL')", "Old Mill"],
    { type: STRING, body: initcap },
  ),
  trimming("trim", trimBoth, "both ends", "a"),
  trimming("ltrim", trimStart, "the start", "a*"),
  trimming("rtrim", trimEnd, "the end", "*a"),
  scalar(
    "btrim",
    { str: STRING, characters: optional(STRING) },
    "As `trim`, with the text first.",
    ["btrim('*a*', '*')", "a"],
    { type: STRING, body: trimBoth },
  ),
  scalar(
    "replace",
    { str: STRING, search: STRING, replace: optional(STRING) },
    "Replaces or drops every occurrence.",
    ["replace('a.b.c', '.', '/')", "a/b/c"],
    { type: STRING, body: replace },
  ),
  scalar(
    "translate",
    { input: STRING, from: STRING, to: STRING },
    "Replaces each character of `from` by its partner in `to`, or drops it.",
    ["translate('a-b.c', '-.', '_')", "a_bc"],
    bindTranslate,
  ),
  scalar(
    "reverse",
    { value: [STRING, BINARY, "array"] },
    "Text, bytes or an array backwards.",
    ["reverse('mill')", "llim"],
    ({ args: [{ type }] }) => ({
      type,
      body: type.kind === "string" ? reverseText : (items: readonly Value[] | Uint8Array) => items.toReversed(),
    }),
  ),
  scalar(
    "mask",
    { input: STRING, upperChar: MASK, lowerChar: MASK, digitChar: MASK, otherChar: MASK },
    "Hides letters and digits. A NULL mask keeps that kind of character.",
    ["mask('Ab-12')", "Xx-nn"],
    bindMask,
  ),
  scalar(
    "quote",
    { str: STRING },
    "In single quotes, with a backslash before those inside.",
    ["quote('mill')", "'mill'"],
    {
      type: STRING,
      body: (text: string) => `'${text.replaceAll("'", "\\'")}'`,
    },
  ),
  scalar(
    "sentences",
    { str: STRING, lang: optional(STRING), country: optional(STRING) },
    "The words of each sentence.",
    ["sentences('It turns. Grain falls!')", "[[It, turns], [Grain, falls]]"],
    bindSentences,
  ),
];
