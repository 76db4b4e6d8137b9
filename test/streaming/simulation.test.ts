import { describe, expect, it, onTestFinished } from "vitest";
import { simulateChanging } from "./exactly-once/changing.ts";
import { FICKLE_QUERIES, type FickleQuery, simulateFickle } from "./exactly-once/fickle.ts";
import { makeForgetful } from "./exactly-once/forgetful-sink.ts";
import type { Fault } from "./exactly-once/injector.ts";
import { simulate, WAYS } from "./exactly-once/simulation.ts";

// These are the steps at which a batch becomes durable. `npm run stream:simulate` fails every operation in turn.
describe.each([
  ["kafka", "create intents", 8],
  ["kafka", "commit", 2],
  ["kafka", "create commits", 8],
  ["delta", "create _delta_log", 1],
  ["live", "create commits", 4],
] as const)("a query into %s whose `%s` fails", (sink, operation, at) => {
  it.each(WAYS)("is exact after a $kind $when it", async (way) => {
    const { injected } = await simulate(at, sink, [{ operation, at, ...way }]);
    expect(injected).toEqual([`${operation}: ${way.kind} ${way.when}`]);
  });
});

describe.each(Object.keys(FICKLE_QUERIES) as FickleQuery[])(
  "a query into %s whose UDF answers differently each time",
  (name) => {
    // The second and third `commit` are a batch's dead letters and the next one's rows, in some order.
    const steps = [
      ["commit", 1],
      ["commit", 2],
      ["create commits", 1],
      ["create outcomes", 1],
      ["create _delta_log", 2],
    ] as const;
    it.each(WAYS)("has each record in one place after a $kind $when any step of a commit", async (way) => {
      const injected = [];
      for (const [seed, [operation, at]] of steps.entries()) {
        injected.push(...(await simulateFickle(seed, name, [{ operation, at, ...way }])).injected);
      }
      expect(injected.length).toBeGreaterThanOrEqual(2);
    });
  },
);

describe.each([
  ["live", "create commits"],
  ["foreachBatch", "create outcomes"],
  ["foreachBatch", "create commits"],
] as const)("a changing table in %s whose `%s` fails", (sink, operation) => {
  it.each(WAYS)("is its batch answer after a $kind $when it", async (way) => {
    const { injected } = await simulateChanging(1, sink, [{ operation, at: 1, ...way }]);
    expect(injected).toEqual([`${operation}: ${way.kind} ${way.when}`]);
  });
});

it("is exact after a crash while old commits are being removed", async () => {
  const fault: Fault = { operation: "remove commits", at: 5, kind: "crash", when: "after" };
  expect((await simulate(1, "live", [fault], 14)).injected).toEqual(["remove commits: crash after"]);
});

it("notices doubled rows when the sink forgets its batch id", async () => {
  onTestFinished(await makeForgetful("kafka"));
  const crashes = [7, 9, 11, 13].map(
    (at): Fault => ({ operation: "create commits", at, kind: "crash", when: "before" }),
  );
  await expect(simulate(1, "kafka", crashes)).rejects.toThrow(/deep-equal/);
});
