import { readFileSync } from "node:fs";
import { GENERATED_FUNCTIONS } from "../../scripts/api/functions-source.ts";
import { PAGES } from "../docs/manual.ts";

/** Programs with one wrong name each, made from what the manual and the examples show, and from every function. */

export interface Misspelling {
  readonly place: string;
  readonly name: string;
  readonly line: number;
  readonly code: string;
}

const EXAMPLES = ["examples/starter/pipeline.ts", "examples/tour/tour.ts"];
const SAMPLE = /^ *```ts\n(.*?)^ *```/gms;
/** The start of a quoted name in a step that takes columns, unless the name is being given; or a field of a lambda's row. */
const USE = /(?<=\b(?:select|col|groupBy|agg|orderBy|drop|with[A-Z]\w+)\(.*")(?<!\.as\(")\w+(?=[".])|(?<=\bf\.)\w+/g;

/** The fields of a program's encoders, and the names that it gives to columns. */
function namesIn(code: string): Set<string> {
  return new Set(code.match(/\w+(?=: t\.)|(?<=\.as\(")\w+/g));
}

function misspellingsOf(place: string, code: string): Misspelling[] {
  const names = code.includes("t.struct(") ? namesIn(code) : new Set();
  return [...code.matchAll(USE)]
    .filter(([name]) => names.has(name))
    .flatMap(({ 0: right, index }) => {
      const before = code.slice(0, index);
      if (/^\s*\/\//.test(before.slice(before.lastIndexOf("\n")))) return [];
      const slips = new Set([right + right.at(-1), right.replace(/(.)(.)$/, "$2$1")]);
      slips.delete(right);
      const line = before.split("\n").length;
      return [...slips].map((name) => ({ place, name, line, code: before + name + code.slice(index + right.length) }));
    });
}

export function misspeltSamples(): Misspelling[] {
  return [
    ...[...PAGES].flatMap(([page, text]) =>
      [...text.matchAll(SAMPLE)].flatMap(([, code]) => misspellingsOf(page, code)),
    ),
    ...EXAMPLES.flatMap((file) => misspellingsOf(file, readFileSync(file, "utf8"))),
  ];
}

const FILLERS: Readonly<Record<string, string>> = { lambda: "() => 1", options: "{}" };

/** A call for each parameter of each generated function that takes a column, with "nothing" in that place. */
export function misspeltCalls(): string[] {
  const declarations = readFileSync(GENERATED_FUNCTIONS, "utf8").matchAll(/Builtin<\[(.*)\].* = builtin\("(\w+)"\)/g);
  return [...declarations].flatMap(([, parameters, name]) => {
    const roles = parameters.match(/(?<=")\w+(?=")/g) ?? [];
    return roles.flatMap((role, wrong) => {
      const args = roles.map((each, index) => (index === wrong ? '"nothing"' : (FILLERS[each] ?? 'F.expr("1")')));
      return role === "column" ? [`departures.select(F.${name}(${args.join(", ")}));`] : [];
    });
  });
}
