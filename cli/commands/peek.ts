import { Dataset } from "../../engine/api/dataset/dataset.ts";
import { frameRows } from "../../engine/api/dataset/row-type.ts";
import { Session } from "../../engine/api/session/session.ts";
import type { SourceRecord } from "../../engine/columns/origin.ts";
import type { KafkaOption } from "../../engine/connectors/kafka/session-option.ts";
import { sampleTopic, tableOfSample } from "../../engine/connectors/kafka/source/sample.ts";
import type { Recipe } from "../../engine/functions/formats/peek/recipe.ts";
import { recognize } from "../../engine/functions/formats/peek/recognize.ts";
import { isSchemaFile, recipeOfSchemaFile } from "../../engine/functions/formats/peek/schema-file.ts";
import { createLogger } from "../../platform/logger.ts";
import type { SourceFlags } from "../flags.ts";

export interface PeekFlags extends SourceFlags {
  readonly count: number;
  readonly key?: boolean;
  readonly message?: string;
  readonly option?: Readonly<Record<string, string>>;
}

const SHOWN_ROWS = 5;
const CELL_WIDTH = 32;

/** Records are other people's text, which must neither end a comment nor steer the terminal. */
function commented(paragraphs: readonly string[]): string {
  const lines = paragraphs.flatMap((paragraph) => [...paragraph.trimEnd().split("\n"), ""]).slice(0, -1);
  return lines.map((line) => `// ${line.replace(/[\p{Cc}\u2028\u2029]/gu, "\ufffd")}`.trimEnd()).join("\n");
}

function report(heading: string, { sql, source, notes }: Recipe, table?: string): string {
  return `${commented([heading, ...(table === undefined ? [] : [table]), ...notes, `In SQL: ${sql}`])}\n\n${source}`;
}

/** Decodes the records as a pipeline would. */
async function sampleTable(
  records: readonly SourceRecord[],
  sql: string,
  schemaRegistry: string | undefined,
): Promise<string> {
  const session = new Session({ schemaRegistry });
  try {
    const sample = new Dataset(session.engine, { kind: "source", table: tableOfSample(records) }, frameRows());
    const rows = sample.selectExpr(`${sql} AS decoded`);
    const { type } = (await rows.schema()).fields[0];
    const hasFields = type.kind === "struct" && type.fields.length > 0;
    return await rows.selectExpr(hasFields ? "decoded.*" : "decoded").showString(SHOWN_ROWS, CELL_WIDTH);
  } finally {
    await session.close();
  }
}

/** What `millrace peek` prints. It is a TypeScript module as a whole, with the findings in a comment at its head. */
export async function peekReport(target: string, flags: PeekFlags, kafka: KafkaOption | undefined): Promise<string> {
  if (isSchemaFile(target)) {
    const recipe = await recipeOfSchemaFile(target, flags.message);
    return report(`${target}: ${recipe.format}`, recipe);
  }
  const { count, schemaRegistry, option: options } = flags;
  const part = flags.key ? "key" : "value";
  const records = await sampleTopic({ topic: target, count, options }, { kafka, logger: createLogger("warn") });
  const recipe = await recognize({ records, part, schemaRegistry });
  if (recipe === undefined) {
    return `${commented([records.length === 0 ? `${target} has no records.` : `The latest ${part}s of ${target} are all null.`])}\n`;
  }
  const shown = records.filter((record) => record[part] !== null).slice(-SHOWN_ROWS);
  const heading = `The ${part}s of ${target}, going by its latest ${records.length}: ${recipe.format}`;
  return report(heading, recipe, await sampleTable(shown, recipe.sql, schemaRegistry));
}

export async function peek(target: string, flags: PeekFlags): Promise<void> {
  const { brokers } = flags;
  process.stdout.write(await peekReport(target, flags, brokers === undefined ? undefined : { brokers }));
}
