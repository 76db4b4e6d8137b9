import { describe, expect, it } from "vitest";
import { hasCommand } from "../../scripts/parts/cache.ts";
import { hasPython } from "../../scripts/parts/python.ts";
import { temporaryFolder } from "../support/folders.ts";
import { hasKafka, sharedKafka } from "../support/kafka.ts";
import { available } from "../support/parts.ts";
import { runWithKills } from "./exactly-once/kills.ts";

const hasWitnesses = available("kcat and Python", hasCommand("kcat", "-V") && hasPython());

describe.runIf(hasKafka && hasWitnesses)("on real Kafka", () => {
  // `npm run stream:kills` does a hundred, with broker restarts.
  it("gives an undisturbed run's output after kill -9", { timeout: 300_000 }, async () => {
    const { brokers } = await sharedKafka();
    const { disturbed, undisturbed, expected } = await runWithKills({
      brokers,
      folder: temporaryFolder(),
      kills: 3,
      seed: 1,
    });
    expect(expected.rows.length).toBeGreaterThan(0);
    expect(undisturbed).toEqual({ kafka: expected, delta: expected, live: expected });
    expect(disturbed).toEqual(undisturbed);
  });
});
