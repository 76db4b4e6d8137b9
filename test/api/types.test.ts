import { spawnSync } from "node:child_process";
import { cpSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, expect, test } from "vitest";
import { describeApi } from "./declarations.ts";
import { misspeltCalls, misspeltSamples } from "./misspellings.ts";

/** Builds the declarations as the package ships them, and compiles the fixtures against them as a strict consumer. */

const root = fileURLToPath(new URL("../..", import.meta.url));
const fixtures = join(root, "test/api/fixtures");
const folder = mkdtempSync(join(tmpdir(), "millrace-types-"));
const consumer = join(folder, "consumer");
const installed = join(consumer, "node_modules/millrace");
const ownCompiler = join(root, "node_modules/typescript/bin/tsc");
const samples = misspeltSamples();
const calls = misspeltCalls();
let errors: string[];

function compile(compiler: string, project: string, config: object): string[] {
  writeFileSync(join(project, "tsconfig.json"), JSON.stringify(config));
  const { stdout, stderr } = spawnSync(process.execPath, [compiler, "--pretty", "false"], {
    cwd: project,
    encoding: "utf8",
  });
  return (stdout + stderr).split(/\n(?! )/).filter((error) => error !== "");
}

beforeAll(() => {
  symlinkSync(join(root, "node_modules"), join(folder, "node_modules"));
  cpSync(fixtures, consumer, { recursive: true });
  cpSync(join(root, "package.json"), join(installed, "package.json"));
  writeFileSync(join(consumer, "package.json"), '{ "type": "module" }');
  for (const [index, { code }] of samples.entries()) writeFileSync(join(consumer, `misspelt-${index}.ts`), code);
  const imports = 'import * as F from "millrace/functions"; import { departures } from "./schemas.js";';
  writeFileSync(join(consumer, "misspelt-calls.ts"), imports + calls.join("\n"));
  const built = compile(ownCompiler, folder, {
    extends: join(root, "tsconfig.build.json"),
    compilerOptions: {
      emitDeclarationOnly: true,
      removeComments: true,
      noCheck: true,
      rootDir: root,
      outDir: join(installed, "dist"),
    },
    include: [join(root, "entry")],
  });
  expect(built).toEqual([]);
  // MILLRACE_TEST_TSC names another compiler's bin/tsc, such as that of TypeScript 5.
  errors = compile(process.env.MILLRACE_TEST_TSC ?? ownCompiler, consumer, {
    compilerOptions: {
      strict: true,
      noUncheckedIndexedAccess: true,
      exactOptionalPropertyTypes: true,
      noErrorTruncation: true,
      declaration: true,
      emitDeclarationOnly: true,
      outDir: "out",
      target: "es2022",
      module: "nodenext",
      types: ["node"],
    },
    include: ["*.ts"],
  });
});

afterAll(() => rmSync(folder, { recursive: true, force: true }));

test("the declarations, the contract's programs and the accepted ones compile", () => {
  expect(errors.filter((error) => !/^(rejected|misspelt)/.test(error))).toEqual([]);
});

test("each rejected program fails with its sentence", () => {
  const lines = readFileSync(join(fixtures, "rejected.ts"), "utf8").split("\n");
  const misses = lines.flatMap((line, index) => {
    const sentence = /; \/\/ (.*)/.exec(line)?.[1];
    const found = errors.filter((error) => error.startsWith(`rejected.ts(${index + 1},`));
    const isRight = sentence === undefined ? found.length === 0 : found.some((error) => error.includes(sentence));
    return isRight ? [] : [{ line, found }];
  });
  expect(misses).toEqual([]);
});

function isRefused(file: string, line: number, name: string): boolean {
  const sentence = new RegExp(`(There is no column|Property) '${name}'`);
  return errors.some((error) => error.startsWith(`${file}.ts(${line},`) && sentence.test(error));
}

test("no column of the manual's samples or the examples can be misspelt", () => {
  const inReadme = samples.filter(({ place }) => place === "README.md").map(({ name }) => name);
  expect(inReadme).toEqual([
    "dd",
    "tss",
    "st",
    "tss",
    "st",
    "originn",
    "origni",
    "delayy",
    "delya",
    "countryy",
    "countyr",
  ]);
  const missed = samples.filter(({ line, name }, index) => !isRefused(`misspelt-${index}`, line, name));
  expect(missed.map(({ place, line, code }) => `${place}: ${code.split("\n")[line - 1]}`)).toEqual([]);
});

test("no function lets a wrong name through", () => {
  expect(calls.length).toBeGreaterThan(400);
  expect(calls.filter((_, index) => !isRefused("misspelt-calls", index + 1, "nothing"))).toEqual([]);
});

test("the public API is the one on record; `npx vitest run test/api/types -u` records a change", async () => {
  const entry = (name: string) => join(installed, `dist/entry/${name}.d.ts`);
  const entries = {
    millrace: entry("index"),
    "millrace/functions": entry("functions"),
    "millrace/testing": entry("testing"),
  };
  await expect(describeApi(entries)).toMatchFileSnapshot("recorded/public-api.txt");
});
