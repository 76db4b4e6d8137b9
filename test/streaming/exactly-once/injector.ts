import { setImmediate } from "node:timers/promises";
import { OPEN_LOG } from "../../../engine/connectors/kafka/log.ts";
import { Session, type StreamingQuery } from "../../../entry/index.ts";
import type { EmbeddedLog } from "../../../entry/testing.ts";
import type { Clock } from "../../../platform/clock.ts";
import { OutageError } from "../../../platform/error.ts";
import type { Storage } from "../../../platform/storage/storage.ts";
import { subfolder } from "../../../platform/storage/subfolder.ts";

const MOST_STARTS = 20;

/** An outage passes at once. After a crash, nothing else that the process tries has any effect. */
export interface Fault {
  /** Fails the operation with this number, among those named `operation` or else among all. */
  readonly at: number;
  readonly operation?: string;
  readonly when: "before" | "after";
  readonly kind: "outage" | "crash";
}

export interface Trace {
  readonly operations: number;
  /** Such as "create commits: crash after". */
  readonly injected: readonly string[];
}

/** Counts the storage and log operations of one run, across its processes, and fails the chosen ones. */
export class Injector {
  operations = 0;
  readonly injected: string[] = [];
  readonly #faults: readonly Fault[];
  readonly #counts = new Map<string, number>();

  constructor(faults: readonly Fault[]) {
    this.#faults = faults;
  }

  /** `target` with each of its async methods made fallible, as are those of the producers that it opens. */
  wrap<T extends object>(target: T, life: { isOver: boolean }): T {
    const fallible = async (name: string, call: () => Promise<unknown>) => {
      const number = this.operations++;
      const count = this.#counts.get(name) ?? 0;
      this.#counts.set(name, count + 1);
      const strikes = ({ at, operation }: Fault) =>
        operation === undefined ? at === number : operation === name && at === count;
      const fault = life.isOver ? undefined : this.#faults.find(strikes);
      const fail = (when: Fault["when"]) => {
        if (fault?.when === when) {
          this.injected.push(`${name}: ${fault.kind} ${when}`);
          life.isOver ||= fault.kind === "crash";
          if (fault.kind === "outage") throw new OutageError("SIMULATED", `${name} failed.`);
        }
        if (life.isOver) throw new Error("The process is dead.");
      };
      fail("before");
      const result = await call();
      fail("after");
      return name === "openProducer" ? this.wrap(result as object, life) : result;
    };
    return new Proxy(target, {
      get(_, method) {
        const member = Reflect.get(target, method);
        if (typeof member !== "function") return member;
        if (method === "close" || method === "stream") return member.bind(target);
        return (...args: unknown[]) => {
          const folder =
            typeof args[0] === "string"
              ? /owners|query$|intents|outcomes|commits|notes|dead-letters|_delta_log|parquet/.exec(args[0])
              : null;
          return fallible(`${String(method)} ${folder ?? ""}`.trim(), () => member.apply(target, args));
        };
      },
    });
  }
}

/** A wait to retry takes no real time. */
const hastyClock: Clock = {
  nowMs: () => 0,
  sleep: (_, signal) => setImmediate(undefined, { signal }).catch(() => {}),
};

/** A process whose log and disk fail as `injector` says. It is started again whenever one of those faults ends it. */
export class FallibleProcess {
  readonly #injector: Injector;
  readonly #log: EmbeddedLog;
  readonly #disk: Storage;
  readonly #start: (session: Session) => Promise<StreamingQuery>;
  #running: { session: Session; life: { isOver: boolean }; query?: StreamingQuery } | undefined;

  constructor(
    injector: Injector,
    log: EmbeddedLog,
    disk: Storage,
    start: (session: Session) => Promise<StreamingQuery>,
  ) {
    this.#injector = injector;
    this.#log = log;
    this.#disk = disk;
    this.#start = start;
  }

  async catchUp(): Promise<Session> {
    for (let starts = 0; ; starts++) {
      const life = this.#running?.life ?? { isOver: false };
      const kafka = { [OPEN_LOG]: () => this.#injector.wrap(this.#log[OPEN_LOG](), life) } as EmbeddedLog;
      const openStorage = (location: string) => this.#injector.wrap(subfolder(this.#disk, location), life);
      this.#running ??= { life, session: new Session({ kafka, openStorage, clock: hastyClock }) };
      const running = this.#running;
      try {
        running.query ??= await this.#start(running.session);
        await running.query.processAllAvailable();
        return running.session;
      } catch (error) {
        const isInjected = life.isOver || (running.query === undefined && error instanceof OutageError);
        if (!isInjected || starts === MOST_STARTS) throw error;
        await this.stop();
      }
    }
  }

  async stop(): Promise<void> {
    await this.#running?.session.close();
    this.#running = undefined;
  }
}
