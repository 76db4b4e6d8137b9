import { MillraceError } from "../../../platform/error.ts";
import { arrayType, BOOLEAN, INT, STRING } from "../../../schemas/data-type.ts";
import { claimMemory, claimToGrow } from "../../columns/memory-meter.ts";
import { constant, type Example, type Names, optional, type ParamSpecs, scalar } from "../define.ts";
import type { Call, FunctionDefinition, ScalarBinding } from "../definition.ts";
import { quoteText } from "../failure.ts";
import { constantOf, prepared } from "../prepared.ts";
import { advance, countCodePoints } from "../text/code-points.ts";
import { claimPieces, claimToCompile } from "../text/pieces.ts";
import { checkResultSize, LONGEST_RESULT } from "../text/size-limit.ts";
import { compileJavaRegex, type JavaRegex } from "./java-regex.ts";
import { compileLike } from "./like.ts";

function bindLike({ args }: Call, ignoreCase: boolean): ScalarBinding {
  const escapeCharacter = args[2] ? constantOf(args[2]) : "\\";
  if (typeof escapeCharacter !== "string" || escapeCharacter.length !== 1) {
    throw new MillraceError("INVALID_ESCAPE_CHAR", "The escape of LIKE must be one character.");
  }
  const test = prepared(args[1], (pattern) =>
    compileLike(ignoreCase ? pattern.toLowerCase() : pattern, escapeCharacter),
  );
  return {
    type: BOOLEAN,
    body: (text: string, pattern: string) => test(pattern)(ignoreCase ? text.toLowerCase() : text),
  };
}

function firstMatch({ regex }: JavaRegex, text: string, from = 0): RegExpExecArray | null {
  regex.lastIndex = from;
  return regex.exec(text);
}

function allMatches(pattern: JavaRegex, text: string): RegExpExecArray[] {
  const matches = [];
  for (let match = firstMatch(pattern, text); match !== null; ) {
    claimPieces(4 + match.length);
    claimToGrow(matches.length, 12);
    matches.push(match);
    const end = match.index + match[0].length;
    match = firstMatch(pattern, text, match[0] === "" ? Math.max(advance(text, end, 1), end + 1) : end);
  }
  return matches;
}

function groupOf({ groups }: JavaRegex, match: RegExpExecArray, group: number): string {
  if (group >= 0 && group < groups.length) return match[groups[group]] ?? "";
  throw new MillraceError(
    "INVALID_PARAMETER_VALUE.REGEX_GROUP_INDEX",
    `The group must be from 0 to ${groups.length - 1}, but is ${group}. Group 0 is the whole match.`,
  );
}

/** Java's replacement syntax: `$1`, `${name}`, and a backslash before a plain character. Numbers are groups. */
function parseReplacement({ groups, names }: JavaRegex, replacement: string): (string | number)[] {
  claimToCompile(replacement);
  const parts: (string | number)[] = [];
  for (const [all, escaped, digits, name] of replacement.matchAll(/\\(.)|\$(\d+)|\$\{(\w+)\}|[^\\$]+|./gs)) {
    let length = digits?.length ?? 0;
    while (length > 1 && Number(digits.slice(0, length)) >= groups.length) length--;
    const group = digits ? Number(digits.slice(0, length)) : names.get(name);
    if (group !== undefined && group < groups.length) parts.push(group, digits?.slice(length) ?? "");
    else if (escaped !== undefined || !/^[\\$]/.test(all)) parts.push(escaped ?? all);
    else {
      throw new MillraceError(
        "INVALID_REGEXP_REPLACE",
        `In the replacement ${quoteText(replacement)}, '${all}' names no group. Put a backslash before a plain $ or \\.`,
      );
    }
  }
  return parts;
}

function replaceAll(pattern: JavaRegex, text: string, replacement: string, position = 1): string {
  if (position < 1) {
    throw new MillraceError("DATATYPE_MISMATCH.VALUE_OUT_OF_RANGE", "The position in `regexp_replace` counts from 1.");
  }
  const isPlain = !/[\\$]/.test(replacement);
  if (isPlain && position === 1 && text.length * replacement.length < LONGEST_RESULT) {
    claimMemory(text.length * replacement.length);
    return text.replace(pattern.regex, replacement);
  }
  const start = advance(text, 0, position - 1);
  if (position > 1 && start === text.length) return text;
  const rest = text.slice(start);
  const matches = allMatches(pattern, rest);
  if (matches.length === 0) return text;
  const parts = isPlain ? [replacement] : parseReplacement(pattern, replacement);
  let result = text.slice(0, start);
  let copied = 0;
  for (const match of matches) {
    result += rest.slice(copied, match.index);
    for (const part of parts) {
      result += typeof part === "string" ? part : groupOf(pattern, match, part);
      claimPieces(1);
      if (result.length > LONGEST_RESULT) checkResultSize("regexp_replace", result.length);
    }
    copied = match.index + match[0].length;
  }
  claimMemory(result.length);
  return result + rest.slice(copied);
}

export function splitByRegex(pattern: JavaRegex, text: string, limit = -1): string[] {
  if (pattern.plain !== undefined && limit <= 0) return text.split(pattern.plain);
  // An empty pattern gives the characters, with no empty part after the last.
  const isEmpty = pattern.regex.source === "(?:)";
  const parts: string[] = [];
  let start = 0;
  for (const { index, 0: separator } of allMatches(pattern, text)) {
    if (parts.length === limit - 1 || (isEmpty && index === text.length)) break;
    if (index === 0 && separator === "") continue;
    parts.push(text.slice(start, index));
    start = index + separator.length;
  }
  parts.push(text.slice(start));
  return parts;
}

/** A function of `(str, regexp, …more)`. */
function regexFunction(
  names: Names,
  more: ParamSpecs,
  summary: string,
  example: Example,
  binding: Omit<ScalarBinding, "body">,
  apply: (pattern: JavaRegex, text: string, third: never, fourth: never) => ReturnType<ScalarBinding["body"]>,
): FunctionDefinition {
  return scalar(names, { str: STRING, regexp: STRING, ...more }, summary, example, ({ args }) => {
    const compiled = prepared(args[1], compileJavaRegex);
    const body = (text: string, source: string, third: never, fourth: never) =>
      apply(compiled(source), text, third, fourth);
    return { ...binding, body };
  });
}

const LIKE_PARAMS = { str: STRING, pattern: STRING, escape: optional(constant(STRING)) };
const GROUP = { idx: optional(INT) };

export const patternFunctions: readonly FunctionDefinition[] = [
  scalar(
    "like",
    LIKE_PARAMS,
    "Whether text fits a pattern, where `_` is any character and `%` any run.",
    ["'millrace' LIKE 'm_ll%'", "true"],
    (call) => bindLike(call, false),
  ),
  scalar("ilike", LIKE_PARAMS, "As `like`, ignoring case.", ["'Millrace' ILIKE 'mILL%'", "true"], (call) =>
    bindLike(call, true),
  ),
  regexFunction(
    ["rlike", "regexp", "regexp_like"],
    {},
    "Whether a regular expression matches anywhere.",
    ["'gate 12' RLIKE '[0-9]+$'", "true"],
    { type: BOOLEAN },
    ({ regex }, text) => text.search(regex) >= 0,
  ),
  regexFunction(
    "regexp_extract",
    GROUP,
    "A group of the first match, by default group 1, or empty text.",
    ["regexp_extract('gate 12', '([0-9]+)')", "12"],
    { type: STRING },
    (pattern, text, group?: number) => {
      const match = firstMatch(pattern, text);
      return match ? groupOf(pattern, match, group ?? 1) : "";
    },
  ),
  regexFunction(
    "regexp_extract_all",
    GROUP,
    "A group of every match.",
    ["regexp_extract_all('a1 b2', '[a-z]([0-9])')", "[1, 2]"],
    { type: arrayType(STRING) },
    (pattern, text, group?: number) => allMatches(pattern, text).map((match) => groupOf(pattern, match, group ?? 1)),
  ),
  regexFunction(
    "regexp_substr",
    {},
    "The first match, or NULL.",
    ["regexp_substr('gate 12', '[0-9]+')", "12"],
    { type: STRING, nullable: true },
    (pattern, text) => firstMatch(pattern, text)?.[0] || null,
  ),
  regexFunction(
    "regexp_instr",
    GROUP,
    "The position of the first match, from 1, or 0.",
    ["regexp_instr('gate 12', '[0-9]')", "6"],
    { type: INT },
    (pattern, text) => {
      const match = firstMatch(pattern, text);
      return match ? countCodePoints(text, match.index) + 1 : 0;
    },
  ),
  regexFunction(
    "regexp_count",
    {},
    "The number of matches.",
    ["regexp_count('a1 b2', '[0-9]')", "2"],
    { type: INT },
    (pattern, text) => allMatches(pattern, text).length,
  ),
  regexFunction(
    "regexp_replace",
    { rep: STRING, position: optional(constant(INT)) },
    "Replaces every match. `$1` stands for a group.",
    ["regexp_replace('a1 b2', '([a-z])([0-9])', '$2$1')", "1a 2b"],
    { type: STRING },
    replaceAll,
  ),
  regexFunction(
    "split",
    { limit: optional(INT) },
    "The parts between matches, at most `limit` if that is positive.",
    ["split('a, b,c', ', *')", "[a, b, c]"],
    { type: arrayType(STRING, false) },
    splitByRegex,
  ),
];
