import { t } from "millrace";
import { describe, expect, test } from "vitest";
import { fieldsReadBy } from "../../engine/execution/codegen/lambda-reads.ts";
import { failure } from "../api/flights.ts";
import { testSession } from "../support/session.ts";

const spell = (usage) => (usage === true ? "*" : `{${[...usage].map(([name, inner]) => name + spell(inner))}}`);

describe("the fields that a lambda reads", () => {
  test.each([
    ["() => 1", "{}"],
    ["(d) => d.a + d['b c'] + other.d + ({ d: 1 }).d", "{a*,b c*}"],
    ["function (d) { return d.s.x > d?.s?.y; }", "{s{x*,y*}}"],
    ["(d) => d.ts.getTime()", "{ts*}"],
    ["(d) => [d.s.x, d.s]", "{s*}"],
    ["(d, i = d.a) => () => other[d.b]", "{a*,b*}"],
    ["({ a, s: { x }, b = 1 }) => a", "{a*,s*,b*}"],
    ["(d) => { d.s.x = 1; }", "{s*}"],
  ])("are known for %s", (source, expected) => {
    expect(spell(fieldsReadBy(new Function(`return ${source}`)()))).toBe(expected);
  });

  test.each([
    "(d) => d",
    "(d) => ({ d })",
    "(d) => ({ ...d })",
    "(d) => f(d)",
    "(d) => d[name]",
    "(d) => ({ [d]: 1 })",
    "(d) => other[d]",
    "(d) => 'a' in d",
    "(d) => d.method()",
    "(d) => (d?.method)()",
    "(d) => d.tag``",
    "(d) => { d.a = 1; }",
    "(d) => { [d.a] = list; }",
    "(d) => delete d.a",
    "(d) => eval('d')",
    "(\\u0064) => f(d)",
    "function (d) { return arguments[0]; }",
    "(...all) => all[0].a",
    "({ a, ...rest }) => rest",
    "({ [name]: a }) => a",
    "((d) => d.a).bind(null)",
    "({ method(d) { return d.a; } }).method",
    "Object.assign((d) => d, { toString: () => '(d) => d.a' })",
  ])("may be any for %s", (source) => {
    expect(fieldsReadBy(new Function(`return ${source}`)())).toBe(true);
  });
});

describe("a lambda that reads few fields", () => {
  const session = testSession();
  const Row = t.struct({ a: t.int(), text: t.string(), s: t.struct({ x: t.int(), y: t.longAsNumber() }) });
  const rows = (text: string, y: string) =>
    session.sql(`SELECT 1 a, ${text} text, named_struct('x', 2, 'y', ${y}) s`).as(Row);

  test("is given no others", async () => {
    const mapped = rows("'t'", "3L").map((d) => d.a + d.s.x, t.int());
    expect(await mapped.collect()).toEqual([3]);
    expect((await mapped.explainString("codegen")).match(/\[name_\d+\]:/g)).toHaveLength(3);
  });

  test("still fails on a row whose other fields do not fit the encoder", async () => {
    const first = (text: string, y: string) =>
      failure(() =>
        rows(text, y)
          .map((d) => d.a, t.int())
          .collect(),
      );
    expect(await first("CAST(NULL AS STRING)", "3L")).toMatch(/^NOT_NULL_ASSERT_VIOLATION.*`text`/);
    expect(await first("'t'", "9007199254740993")).toMatch(/^CAST_OVERFLOW.*`s.y`/);
  });

  test("gets all of them if it reads a name that is not a field", async () => {
    const owners = rows("'t'", "3L").map((d) => d.valueOf.name + Object.keys(d.s.valueOf()), t.string());
    expect(await owners.collect()).toEqual(["valueOfx,y"]);
  });
});
