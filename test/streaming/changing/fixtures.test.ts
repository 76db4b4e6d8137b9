import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { temporaryFolder } from "../../support/folders.ts";
import { CHANGING_FIXTURES, runRound } from "./fixture-runs.ts";

describe.each(readdirSync(CHANGING_FIXTURES))("a changing table's checkpoint of %s", (set) => {
  it.each(readdirSync(join(CHANGING_FIXTURES, set)))("resumes its %s, and ends with the batch answer", async (name) => {
    const checkpoint = temporaryFolder();
    cpSync(join(CHANGING_FIXTURES, set, name), checkpoint, { recursive: true });
    expect(readdirSync(join(checkpoint, "commits"))).not.toEqual([]);
    const [table, answer] = await runRound(name, checkpoint, 1);
    expect(answer).not.toEqual([]);
    expect(table).toEqual(answer);
  });
});
