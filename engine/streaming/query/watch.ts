import type { OpenSourceRequest, Position, StreamTable } from "../../plan/table.ts";

/** The parts of a query's work that can hold it up. */
export const STEP_NAMES = ["recover", "fetch", "compute", "sink", "dead_letters", "checkpoint"] as const;

export const RECOVERY = "the checkpoint, the sources and the sink";

export interface Step {
  readonly name: (typeof STEP_NAMES)[number];
  /** What it works on, such as a source's or the sink's name. It holds no secret. */
  readonly subject: string;
  /** When it began or last got on, by `performance.now()`. */
  readonly sinceMs: number;
}

/** How far a query has committed in one source. Opening `table` with `owns` finds out how far that source goes. */
export interface SourceStanding extends Pick<OpenSourceRequest, "owns"> {
  readonly table: StreamTable;
  readonly position: Position;
}

/** What a query is doing and where it stands, for a supervisor. It outlives the runs that write to it. */
export class QueryWatch {
  /** Empty until the checkpoint has been read. */
  sources: readonly SourceStanding[] = [];
  #current: Step | undefined;
  /** Waits that overlap the current step, oldest first. */
  readonly #waits = new Set<Step>();
  /** The step that last failed, and then, through an outage, the one that began it. */
  #failed: Step | undefined;
  #isStalled = false;

  /** Undefined while the query waits for records or for its trigger, and while it does not run. */
  get step(): Step | undefined {
    if (this.#isStalled) return this.#failed;
    const [oldest] = this.#waits;
    return oldest ?? this.#current;
  }

  enter(name: Step["name"], subject: string): void {
    this.#current = { name, subject, sinceMs: performance.now() };
  }

  rest(): void {
    this.#current = undefined;
  }

  async during<T>(name: Step["name"], subject: string, wait: Promise<T>): Promise<T> {
    const step = { name, subject, sinceMs: performance.now() };
    this.#waits.add(step);
    try {
      return await wait;
    } catch (error) {
      this.#failed ??= step;
      throw error;
    } finally {
      this.#waits.delete(step);
    }
  }

  /** Holds on to the step that has just failed, however often it is tried again. A query at rest was fetching. */
  stall(sources: string): void {
    this.#failed ??= this.#current ?? { name: "fetch", subject: sources, sinceMs: performance.now() };
    this.#isStalled = true;
  }

  /** The outage is over, or the run is. */
  unstall(): void {
    this.#failed = undefined;
    this.#isStalled = false;
  }
}
