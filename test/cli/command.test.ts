import { expect, onTestFinished, test } from "vitest";
import { runCommand, startService } from "../support/command.ts";

test("a mistake ends the command with its code and a remedy", async () => {
  const { code, stderr } = await runCommand(["query"]);
  expect(code).toBe(1);
  expect(stderr).toMatch(/^error \[MISSING_OPTION\]: .* Give --ingest URL/);
});

test("a service answers where it says that it listens, and ends cleanly at SIGTERM", async () => {
  const service = await startService(["query", "test/services/pipelines/orders.ts"]);
  onTestFinished(async () => void (await service.stop("SIGKILL")));
  expect((await fetch(`${service.url}/healthz`)).status).toBe(200);
  expect(await service.stop()).toEqual({ code: 0, signal: null });
});
