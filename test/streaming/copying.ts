import { onTestFinished } from "vitest";
import { type DataFrame, Session, type SessionOptions, type StreamingQuery } from "../../entry/index.ts";
import { EmbeddedLog } from "../../entry/testing.ts";
import { MemoryStorage } from "../../platform/storage/memory.ts";
import type { Storage } from "../../platform/storage/storage.ts";
import { subfolder } from "../../platform/storage/subfolder.ts";
import { type Line, recordingLogger } from "./harness.ts";

export interface Run {
  readonly steps?: (rows: DataFrame, session: Session) => DataFrame;
  readonly source?: Record<string, string | number>;
  readonly options?: Record<string, string | number | boolean>;
  readonly outputMode?: "append" | "update";
  /** Runs it as the only replica of a group. */
  readonly isShared?: boolean;
  /** The process dies just before it would make a file whose path matches. */
  readonly diesAt?: RegExp;
  readonly session?: SessionOptions;
}

const SHARE = { group: "g", index: 0, count: 1, leads: true };

function mortal(storage: Storage, diesAt: RegExp | undefined, life: { isOver: boolean }): Storage {
  const guarded =
    <Rest extends unknown[], T>(change: (path: string, ...rest: Rest) => Promise<T>, fatal?: RegExp) =>
    async (path: string, ...rest: Rest) => {
      life.isOver ||= fatal?.test(path) === true;
      if (life.isOver && !path.startsWith("owners")) throw new Error("The process is dead.");
      return change(path, ...rest);
    };
  const { write, create, remove } = storage;
  return { ...storage, write: guarded(write, diesAt), create: guarded(create, diesAt), remove: guarded(remove) };
}

/** Runs of one query, which copies the values of `input` as text, each in a session of its own over one disk. */
export function copying(kafka: SessionOptions["kafka"], input: string, format: string, target: Run["options"]) {
  const disk = new MemoryStorage();
  const lines: Line[] = [];
  function newSession({ diesAt, session: options }: Run = {}): Session {
    const life = { isOver: false };
    const openStorage = (location: string) => mortal(subfolder(disk, location), diesAt, life);
    const session = new Session({ kafka, openStorage, logger: recordingLogger(lines), ...options });
    onTestFinished(() => session.close());
    return session;
  }
  async function start(run: Run = {}, session = newSession(run)): Promise<StreamingQuery> {
    const source = { ...(!run.source?.assign && { subscribe: input }), startingOffsets: "earliest", ...run.source };
    const rows = session.readStream.format("kafka").options(source).load().selectExpr("CAST(value AS STRING) value");
    const writer = (run.steps?.(rows, session) ?? rows).writeStream
      .format(format)
      .outputMode(run.outputMode ?? "append")
      .trigger({ processingTime: 0 })
      .options({ ...target, ...run.options });
    const named = writer.target({ queryName: "out", checkpointLocation: "checkpoint" });
    const request = await session.engine.local.startRequest(writer.query, named);
    return session.streams.start({ ...request, share: run.isShared ? SHARE : undefined });
  }
  /** Takes what is there, and stops. */
  async function drain(run: Run = {}): Promise<StreamingQuery> {
    const query = await start(run);
    await query.processAllAvailable().finally(() => query.stop());
    return query;
  }
  return { disk, lines, newSession, start, drain };
}

/** The same on an embedded log, whose topic `in` has one partition. */
export function copyingEmbedded(format: string, target: Run["options"]) {
  const log = new EmbeddedLog();
  log.createTopic("in");
  const add = (...values: string[]) =>
    log.append(
      "in",
      values.map((value) => ({ value })),
    );
  const valuesOf = (topic: string) => log.read(topic).map(({ value }) => String(value));
  return { log, add, valuesOf, ...copying(log, "in", format, target) };
}
