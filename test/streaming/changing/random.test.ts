import { expect, it } from "vitest";
import { runRandomQuery } from "./random/run.ts";

const QUERIES = 40;

it("keeps random queries over random changes equal to their batch answers, through restarts", async () => {
  const outcomes = [];
  for (let seed = 0; seed < QUERIES; seed++) outcomes.push(await runRandomQuery(seed));
  expect(outcomes.filter(({ verdict }) => verdict === "refused")).toEqual([]);
  expect(outcomes.filter(({ filledTables }) => filledTables > 0).length).toBeGreaterThan(QUERIES / 2);
}, 180_000);
