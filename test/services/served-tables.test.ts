import { join } from "node:path";
import { Session } from "millrace";
import { expect, test } from "vitest";
import { batchOf } from "../../engine/columns/batch.ts";
import { LONG } from "../../schemas/data-type.ts";
import { openDelta, serveTables } from "../../services/query/sql/served-tables.ts";
import { temporaryFolder } from "../support/folders.ts";

test("a Delta table is read through its owner when the same path holds another table here", async () => {
  const session = new Session();
  const location = join(temporaryFolder(), "archive");
  await session.range(1).write.format("delta").save(location);
  const { id } = await openDelta(location, session.engine);
  const info = { kind: "delta", schema: [], ddl: "id BIGINT", query: "archive", location };
  serveTables(session.engine, {
    tables: () => [
      { ...info, name: "same", id },
      { ...info, name: "other", id: "another" },
    ],
    async *scan() {
      yield batchOf([LONG], [[7]]);
    },
  });
  expect(id).toMatch(/^[\da-f-]{36}$/);
  expect(await session.table("same").collect()).toEqual([{ id: 0n }]);
  expect(await session.table("other").collect()).toEqual([{ id: 7n }]);
  await session.close();
});
