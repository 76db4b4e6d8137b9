import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { freePorts } from "../parts/server-process.ts";
import { ServiceProcess } from "../parts/service-process.ts";
import { committedRecords, deltaRows } from "../parts/witnesses.ts";
import { deadLettersOf, placeOf, QUERIES, QUERY_NAMES, type QueryName } from "./queries.ts";

const PIPELINE = fileURLToPath(new URL("pipeline.ts", import.meta.url));
const WITHOUT_EPOCH_FIX = new URL("without-epoch-fix.mjs", import.meta.url).href;

export interface Site {
  /** The brokers themselves, for the witnesses, and the proxy, for the command. */
  readonly brokers: string;
  readonly proxy: string;
  readonly folder: string;
  /** The built command. */
  readonly main: string;
  readonly withoutEpochFix: boolean;
}

/** A place where records end. */
export interface Output {
  readonly name: string;
  readonly topic?: string;
  read(): Promise<string[]>;
  expected(input: readonly string[]): string[];
}

const isGood = (record: string) => record.startsWith("{");

/** The pipeline in one process, or in a group of replicas. Nothing here restarts a process or a query. */
export class Deployment {
  readonly name: string;
  /** The errors of the queries that were seen in the state `failed`. */
  readonly failures = new Set<string>();
  restarts = 0;
  readonly #site: Site;
  readonly #replicas: number;
  #processes: ServiceProcess[] = [];

  constructor(name: string, replicas: number, site: Site) {
    this.name = name;
    this.#replicas = replicas;
    this.#site = site;
  }

  get outputs(): Output[] {
    return QUERY_NAMES.flatMap((query) => [
      {
        ...this.#sinkOf(query),
        name: placeOf(this.name, query),
        expected: (input) => QUERIES[query].expected(input.filter(isGood).map((record) => JSON.parse(record).id)),
      },
      {
        ...this.#topic(deadLettersOf(this.name, query)),
        name: deadLettersOf(this.name, query),
        expected: (input) => input.filter((record) => !isGood(record)),
      },
    ]);
  }

  get hasLostProcess(): boolean {
    return this.#processes.some(({ hasEnded }) => hasEnded);
  }

  async start(): Promise<void> {
    const { proxy, folder, main, withoutEpochFix } = this.#site;
    const group = this.#replicas > 1 ? ["--group", this.name, "--group-timeout", "6"] : [];
    const args = [
      "run",
      PIPELINE,
      "--brokers",
      proxy,
      "--data-dir",
      join(folder, this.name),
      "--workers",
      "1",
      ...group,
    ];
    const settings = { NETWORK_DEPLOYMENT: this.name, NETWORK_FOLDER: folder, NETWORK_MAIN: main };
    const env = { ...process.env, ...settings, MILLRACE_LOG_LEVEL: "debug" };
    const command = [...(withoutEpochFix ? ["--import", WITHOUT_EPOCH_FIX] : []), main];
    this.#processes = (await freePorts(this.#replicas)).map((port) => new ServiceProcess(args, port, env, command));
  }

  /** Asks each process for its queries' states, and says which are not at work. */
  async troubles(): Promise<string[]> {
    if (this.hasLostProcess) return ["a process has ended"];
    const answers = await Promise.all(this.#processes.map((each) => each.queries().catch(() => undefined)));
    if (answers.includes(undefined)) return ["a process does not answer"];
    const summaries = answers.flatMap((answer) => answer ?? []);
    this.restarts = summaries.reduce((sum, { restarts }) => sum + restarts, 0);
    for (const { name, state, error } of summaries) {
      if (state === "failed") this.failures.add(`${name}: ${error?.code} ${error?.message}`);
    }
    return QUERY_NAMES.flatMap((query) => {
      const own = summaries.filter(({ name }) => name === query);
      const active = own.filter(({ state }) => state !== "standby");
      if (active.length > 0 && active.every(({ state }) => state === "running")) return [];
      return `${query} is ${own.map(({ state, message }) => `${state} (${message})`).join(" and ")}`;
    });
  }

  /** Ends the processes, and leaves their logs in the folder. */
  async end(): Promise<void> {
    await Promise.all(this.#processes.map((each) => each.end("SIGKILL")));
    for (const [index, { lines }] of this.#processes.entries()) {
      writeFileSync(join(this.#site.folder, `${this.name}-${index}.log`), lines.join("\n"));
    }
  }

  #sinkOf(query: QueryName): Pick<Output, "topic" | "read"> {
    const place = placeOf(this.name, query);
    const { sink } = QUERIES[query];
    if (sink === "kafka") return this.#topic(place);
    if (sink === "delta") return { read: () => deltaRows(join(this.#site.folder, place)) };
    // Only a table's owner has rows to give.
    const ask = () => Promise.all(this.#processes.map((each) => each.sql(`SELECT * FROM ${query}`)));
    return { read: async () => (await ask()).flat().map((row) => JSON.stringify(row)) };
  }

  #topic(topic: string): Pick<Output, "topic" | "read"> {
    return { topic, read: () => committedRecords(this.#site.brokers, topic) };
  }
}
