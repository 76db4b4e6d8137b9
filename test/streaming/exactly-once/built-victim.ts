import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { transformSync } from "@swc/core";
import { builtMain } from "../../support/build.ts";

/**
 * Compiles the victim into `folder` with the built engine in place of the source, and returns its path. Loading the
 * source would take longer than a victim lives.
 */
export async function buildVictim(folder: string): Promise<string> {
  const dist = new URL("..", pathToFileURL(await builtMain()));
  for (const name of ["victim", "workload", "forgetful-sink"]) {
    const source = readFileSync(new URL(`${name}.ts`, import.meta.url), "utf8");
    const { code } = transformSync(source, { jsc: { parser: { syntax: "typescript" }, target: "es2022" } });
    const linked = code
      .replace(/"\.\.\/\.\.\/\.\.\/(.+?)\.ts"/g, (_, path) => `"${dist}${path}.js"`)
      .replace(/"(\.\/.+?)\.ts"/g, '"$1.mjs"');
    writeFileSync(join(folder, `${name}.mjs`), linked);
  }
  return join(folder, "victim.mjs");
}
