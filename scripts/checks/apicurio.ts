/** Reads good and stray records through a real Apicurio Registry, at its right address and at wrong ones. */
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Session } from "millrace";
import { EmbeddedLog } from "millrace/testing";
import { messageOf } from "../../platform/error.ts";
import { startApicurio } from "../parts/apicurio.ts";
import { rowDifference, verdict } from "./verdicts.ts";

process.env.MILLRACE_LOG_LEVEL ??= "silent";

const STRAYS_OF_EACH_KIND = 2000;
const FORMATS = ["avro", "protobuf", "json"];

async function written(schemaRegistry: string, n: number): Promise<Uint8Array> {
  const session = new Session({ schemaRegistry });
  const call = `to_registry(named_struct('n', ${n}), 'n${n}-value', map('format', '${FORMATS[n]}'))`;
  const { value } = await session.sql(`SELECT ${call} AS value`).first();
  await session.close();
  return value as Uint8Array;
}

async function ingest(schemaRegistry: string, values: readonly Uint8Array[]) {
  const kafka = new EmbeddedLog();
  kafka.createTopic("in");
  kafka.append(
    "in",
    values.map((value) => ({ value })),
  );
  const session = new Session({ kafka, schemaRegistry });
  const checkpoint = mkdtempSync(join(tmpdir(), "millrace-"));
  const rows: unknown[] = [];
  const query = await session.readStream
    .format("kafka")
    .options({ subscribe: "in", startingOffsets: "earliest" })
    .load()
    .selectExpr("from_registry(value, 'n INT').n AS n")
    .writeStream.foreachBatch(async (batch) => rows.push(...(await batch.collect())))
    .options({ checkpointLocation: checkpoint, deadLetterTopic: "dead", outageTimeout: "1 second" })
    .start();
  const failure = await query.processAllAvailable().then(() => undefined, messageOf);
  await session.close();
  rmSync(checkpoint, { recursive: true });
  return { rows, failure, dead: kafka.read("dead").length };
}

const registry = await startApicurio();
try {
  const good: Uint8Array[] = [];
  for (const n of FORMATS.keys()) good.push(await written(registry.url, n));
  const strays = [
    ...["0000000000", "0000000063", "007fffffff", "0080000000", "00ffffffff"].map((text) => Buffer.from(text, "hex")),
    ...Array.from({ length: 2 * STRAYS_OF_EACH_KIND }, (_, i) => Buffer.concat([Buffer.of(i % 2), randomBytes(20)])),
  ];
  const { rows, failure, dead } = await ingest(registry.url, [...strays, ...good]);
  const expected = FORMATS.map((_, n) => ({ n }));
  verdict("good records are read, after a flood of strays", failure ?? rowDifference(rows, expected));
  verdict("each stray is a dead letter", dead === strays.length ? undefined : `${dead} of ${strays.length}`);

  for (const path of ["", "/apis/ccompat/v1", "/apis/registry/v2"]) {
    const wrong = await ingest(new URL(registry.url).origin + path, [strays[6], ...good]);
    const isRight = wrong.dead === 0 && wrong.failure?.includes("Check the address");
    verdict(`the wrong address ${path || "/"} blames no record`, isRight ? undefined : JSON.stringify(wrong));
  }
} finally {
  await registry.stop();
}
