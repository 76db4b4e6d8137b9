import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { temporaryFolder } from "../support/folders.ts";
import {
  FIXTURE_SCENARIOS,
  FIXTURES,
  HALF_DONE_FIXTURES,
  HALF_DONE_KINDS,
  runArrivals,
  runHalfDone,
  STORED_ARRIVALS,
} from "./fixture-runs.ts";
import { readRecordings } from "./scenarios.ts";

const recordings = readRecordings();

describe.each(readdirSync(FIXTURES))("a checkpoint of %s", (set) => {
  it.each(readdirSync(join(FIXTURES, set)))("resumes its %s, and ends with Spark's rows", async (name) => {
    const scenario = FIXTURE_SCENARIOS[name];
    const all = recordings[scenario.name].outcomes.flatMap(({ batches }) => batches.flat());
    const latestByKey = new Map(all.map((row) => [row.split(",")[0], row]));
    const checkpoint = temporaryFolder();
    cpSync(join(FIXTURES, set, name), checkpoint, { recursive: true });
    expect(readdirSync(join(checkpoint, "commits")).length).toBeGreaterThanOrEqual(STORED_ARRIVALS);
    const expected = scenario.mode === "update" ? [...latestByKey.values()] : all;
    expect(await runArrivals(scenario, checkpoint, STORED_ARRIVALS)).toEqual(expected.sort());
  });
});

describe.each(readdirSync(HALF_DONE_FIXTURES))("a batch that %s left half done", (set) => {
  it.each(HALF_DONE_KINDS)("is finished as it began (%s)", async (kind) => {
    const folder = temporaryFolder();
    cpSync(join(HALF_DONE_FIXTURES, set, kind), folder, { recursive: true });
    expect(await runHalfDone(kind, folder, false)).toEqual({ rows: ["a", "c"], dead: ["b"] });
  });
});
