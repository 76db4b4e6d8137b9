import { availableParallelism } from "node:os";
import { InvalidArgumentError, Option } from "commander";
import { STUCK_AFTER_SECONDS } from "../services/ingest/guard/patience.ts";

export interface SourceFlags {
  readonly brokers?: string;
  readonly schemaRegistry?: string;
}

export interface ServiceFlags extends SourceFlags {
  readonly host: string;
  readonly port: number;
  readonly token?: string;
  readonly allowUnauthenticated?: boolean;
}

export interface IngestFlags {
  readonly dataDir: string;
  readonly workers: number;
  readonly availableNow?: boolean;
  readonly remote?: string;
  readonly group?: string;
  readonly groupTimeout: number;
  readonly stuckAfter: number;
}

export interface SqlFlags {
  readonly table?: Readonly<Record<string, string>>;
  readonly queryTimeout: number;
  readonly queryMaxRows: number;
  readonly queryMemoryMb: number;
  readonly queryConcurrency: number;
}

/** A flag that its environment variable can also set: `--data-dir` is `MILLRACE_DATA_DIR`. */
export function flag(flags: string, description: string): Option {
  const option = new Option(flags, description);
  const variable = `MILLRACE_${option.name().toUpperCase().replaceAll("-", "_")}`;
  // To the parser any value switches a flag on, "false" included, and an empty one is a value.
  const isOff = option.isBoolean() ? /^(|0|false|no)$/i : /^$/;
  if (isOff.test(process.env[variable] ?? "")) delete process.env[variable];
  return option.env(variable);
}

function numberFrom(least: number, most: number, isWhole = true): (text: string) => number {
  return (text) => {
    const value = text.trim() === "" ? Number.NaN : Number(text);
    if (value >= least && value <= most && (!isWhole || Number.isInteger(value))) return value;
    throw new InvalidArgumentError(`Give a ${isWhole ? "whole " : ""}number from ${least} to ${most}.`);
  };
}

export const wholeNumber = (text: string): number => numberFrom(1, Number.MAX_SAFE_INTEGER)(text);

/** Gathers a repeated flag of the form NAME=VALUE. */
export function pairs(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const at = text.indexOf("=");
  if (at < 1) throw new InvalidArgumentError("Write it as NAME=VALUE.");
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

export const sourceFlags = (): Option[] => [
  flag("--brokers <list>", "Kafka brokers, as host:port separated by commas"),
  flag("--schema-registry <url>", "the address of a Schema Registry"),
];

export const remoteFlag = (): Option =>
  flag("--remote <url>", "run the queries on Apache Spark, through the Connect server at sc://host:port");

export const tokenFlag = (): Option =>
  flag("--token <token>", "the bearer token that callers of the service must give");

export const serviceFlags = (): Option[] => [
  ...sourceFlags(),
  flag("--host <address>", "the address to listen on").default("127.0.0.1"),
  flag("--port <port>", "the port to listen on, or 0 for a free one").argParser(numberFrom(0, 65_535)).default(8080),
  tokenFlag(),
  flag("--allow-unauthenticated", "listen beyond loopback with no token"),
];

export const ingestFlags = (): Option[] => [
  flag("--data-dir <location>", "the folder or s3:// prefix for checkpoints").default(".millrace"),
  flag("--workers <count>", "the threads that decode records")
    .argParser(numberFrom(1, 256))
    .default(availableParallelism(), "the cores available"),
  flag("--available-now", "process what is in the topics now, and exit"),
  flag("--group <name>", "share the work with the other replicas of this name").conflicts("availableNow"),
  flag("--group-timeout <seconds>", "how long a replica may be silent before the others take over")
    .argParser(numberFrom(1, 1800))
    .default(20),
  flag("--stuck-after <seconds>", "report a query that one step holds for this long")
    .argParser(numberFrom(0.1, 86_400, false))
    .default(STUCK_AFTER_SECONDS),
  remoteFlag(),
];

export const sqlFlags = (): Option[] => [
  flag("--table <name=location>", "serve a Delta table; may be repeated").argParser(pairs),
  flag("--query-timeout <seconds>", "cancel SQL that runs longer")
    .argParser(numberFrom(0.001, 86_400, false))
    .default(30),
  flag("--query-max-rows <count>", "refuse a larger result").argParser(wholeNumber).default(1_000_000),
  flag("--query-memory-mb <size>", "what one SQL query may hold").argParser(wholeNumber).default(256),
  flag("--query-concurrency <count>", "SQL queries that run at once, lookups aside")
    .argParser(numberFrom(1, 256))
    .default(4),
];
