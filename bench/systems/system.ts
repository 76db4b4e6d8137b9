import type { ChildProcess } from "node:child_process";

/** What one run is to do. Every system gets it as JSON in the variable `BENCH_JOB`. */
export interface Job {
  readonly workload: string;
  readonly brokers: string;
  readonly topics: readonly string[];
  /** How many records there are in all. */
  readonly records: number;
  readonly threads: number;
  /** An empty folder for checkpoints; the files of a "files" result go in its `output`. */
  readonly folder: string;
  /** Unique to the run: the name of its consumer group, and of the topic for a "topic" result. */
  readonly name: string;
  /** For a "postgres" result. */
  readonly postgresUrl?: string;
}

export interface Progress {
  /** Input records that are done so far. */
  readonly records: number;
  readonly atMs: number;
}

export interface Launch {
  readonly command: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** Reads a line of the process's output. */
  progressIn(line: string): Progress | undefined;
  /** The address of its HTTP service, once it has one. */
  url?(): string;
  /** Ends the process, and gives its table: a line of hour (in epoch seconds), origin, flights and delay, split by commas. */
  finish(process: ChildProcess): Promise<string[]>;
}

export interface System {
  /** The thread counts to measure on a machine with `cores`. */
  threads(cores: number): readonly number[];
  launch(job: Job): Launch;
}

export function currentJob(): Job {
  return JSON.parse(process.env.BENCH_JOB ?? "");
}
