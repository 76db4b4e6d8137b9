import { MillraceError } from "../../platform/error.ts";
import type { Logger } from "../../platform/logger.ts";
import type { StructType } from "../../schemas/data-type.ts";
import { loadArrow } from "../columns/arrow.ts";
import type { Batch } from "../columns/batch.ts";
import type { BatchWriteRequest } from "../connectors/connector.ts";
import type { Query } from "../plan/syntax/query.ts";
import type { QueryDriver } from "../streaming/query/driver.ts";
import { CachedDatasets } from "./cached-datasets.ts";
import type { SparkAddress } from "./client/address.ts";
import { Channel } from "./client/channel.ts";
import { type Message, pairsOf } from "./client/messages.ts";
import { ConnectSession, isSessionLost, type SessionRequest } from "./client/session.ts";
import { SqlFunctions } from "./sql-functions.ts";
import { attachOrStart, openHome } from "./streaming/home.ts";
import { RemoteDriver } from "./streaming/remote-driver.ts";
import { planStart, type StreamRequest } from "./streaming/start-command.ts";
import { PlanCheck } from "./translate/check.ts";
import type { LocalContext } from "./translate/context.ts";
import { clusterPath, sinkOptions, takeOption } from "./translate/options.ts";
import { type Server, Translation } from "./translate/translation.ts";

export interface WriteRequest extends Pick<BatchWriteRequest, "mode" | "options" | "partitionBy"> {
  readonly format: string;
}

export interface ClusterContext extends LocalContext {
  readonly logger: Logger;
}

interface Connected {
  readonly session: ConnectSession;
  readonly functions: SqlFunctions;
}

/** A query that Spark has analyzed, and that runs as `batches` is read. */
export interface RemoteResult {
  readonly schema: StructType;
  batches(signal?: AbortSignal): AsyncIterable<Batch>;
}

const connected = (session: ConnectSession): Connected => ({ session, functions: new SqlFunctions(session) });

/** Runs the queries of one Millrace session on Apache Spark. Nothing is sent before the plan is known to fit. */
export class SparkCluster {
  readonly #address: SparkAddress;
  readonly #context: ClusterContext;
  readonly #opening: SessionRequest;
  readonly #cached = new CachedDatasets();
  readonly #closing = new AbortController();
  /** The checkpoints of our queries. A second query with one of them would replace the first. */
  readonly #homesInUse = new Set<string>();
  #shared: Promise<Connected> | undefined;

  constructor(address: SparkAddress, context: ClusterContext) {
    this.#address = address;
    this.#context = context;
    this.#opening = { channel: new Channel(address), userId: address.userId, settings: context.settings };
  }

  async analyze(query: Query, signal?: AbortSignal): Promise<RemoteResult> {
    return this.#withRelation(query, signal, async (session, root) => {
      const schema = await session.schema(root, this.#until(signal));
      return { schema, batches: (reading) => batchesOf(session, root, schema, this.#until(signal, reading)) };
    });
  }

  async explain(query: Query, mode: string, signal?: AbortSignal): Promise<string> {
    return this.#withRelation(query, signal, (session, root) => session.explain(root, mode, this.#until(signal)));
  }

  async write(query: Query, { format, mode, partitionBy, options: given }: WriteRequest): Promise<void> {
    const [location, options] = takeOption(sinkOptions(format, given, this.#context.kafka), "path");
    const path = location && clusterPath(location, this.#address);
    const write = { format, mode, path, partitionBy, options: pairsOf(options) };
    // Outside the retry, which must never repeat a write.
    const [session, input] = await this.#withRelation(query, undefined, async (session, root) => {
      await session.schema(root, this.#until());
      return [session, root] as const;
    });
    await session.run({ command: { write: { ...write, input } } }, this.#until());
  }

  /** Refuses a streaming query that Spark cannot run, without asking it. */
  async checkStream(query: Query, request: StreamRequest): Promise<void> {
    await new PlanCheck(this.#context).check(query);
    planStart(request, this.#address, this.#context.kafka);
  }

  /** Starts a streaming query, or re-attaches to the run of it that an earlier process left. */
  async start(query: Query, request: StreamRequest): Promise<QueryDriver> {
    const check = new PlanCheck(this.#context);
    await check.check(query);
    const { command, home, outageTimeoutMs } = planStart(request, this.#address, this.#context.kafka);
    const { name } = request;
    const logger = name === undefined ? this.#context.logger : this.#context.logger.child({ query: name });
    const setting = { name, logger, outageTimeoutMs, target: this.#address.target };
    if (home === undefined) {
      return this.#withRelation(query, undefined, async (session, input) => {
        const { started } = await session.run({ command: { start: { ...command, input } } });
        return RemoteDriver.attach(session, started?.run, { ...setting, isNew: true, ownsSession: false });
      });
    }
    if (this.#homesInUse.has(home)) {
      throw new MillraceError(
        "CONCURRENT_QUERY",
        "Another query of this session has the same checkpointLocation. Give each query its own.",
      );
    }
    this.#homesInUse.add(home);
    const onEnd = () => this.#homesInUse.delete(home);
    try {
      const own = connected(await openHome(this.#opening, home));
      const input = await new Translation(this.#context, check, this.#serverOf(own)).translate(query);
      const meaning = [this.#context.settings, [...check.functions].map(({ written }) => written.text)];
      const { run, isNew } = await attachOrStart(own.session, { ...command, input }, meaning, logger);
      return await RemoteDriver.attach(own.session, run, { ...setting, isNew, ownsSession: true, onEnd });
    } catch (error) {
      onEnd();
      throw error;
    }
  }

  setCached(query: Query, cached: boolean): void {
    if (cached) this.#cached.add(query);
    else this.#cached.remove(query);
  }

  /** Ends the running actions with `reason`, and frees what the server holds for us. */
  async close(reason: Error): Promise<void> {
    this.#closing.abort(reason);
    await this.#cached.clear();
    const shared = await this.#shared?.catch(() => undefined);
    await shared?.session.release();
    this.#opening.channel.close();
  }

  #until(...signals: (AbortSignal | undefined)[]): AbortSignal {
    return AbortSignal.any([this.#closing.signal, ...signals.filter((signal) => signal !== undefined)]);
  }

  #serverOf({ session, functions }: Connected, signal?: AbortSignal): Server {
    return {
      address: this.#address,
      schema: (relation) => session.schema(relation, this.#until(signal)),
      define: (called) => functions.define(called),
      translated: (query, relation) => this.#cached.use(query, relation, session),
    };
  }

  /** The program holds all that a session is, so one that the server has lost is made anew and `use` is tried again. */
  async #withRelation<T>(
    query: Query,
    signal: AbortSignal | undefined,
    use: (session: ConnectSession, relation: Message) => Promise<T>,
  ): Promise<T> {
    const check = new PlanCheck(this.#context);
    await check.check(query);
    for (let isRetry = false; ; isRetry = true) {
      this.#until(signal).throwIfAborted();
      this.#shared ??= ConnectSession.open(this.#opening).then(connected);
      const shared = this.#shared;
      let open: Connected | undefined;
      try {
        open = await shared;
        const translation = new Translation(this.#context, check, this.#serverOf(open, signal));
        return await use(open.session, await translation.translate(query));
      } catch (error) {
        if ((open === undefined || isSessionLost(error)) && this.#shared === shared) this.#shared = undefined;
        if (isRetry || !isSessionLost(error)) throw error;
      }
    }
  }
}

async function* batchesOf(
  session: ConnectSession,
  root: Message,
  schema: StructType,
  signal: AbortSignal,
): AsyncIterable<Batch> {
  const { decodeArrowStream } = await loadArrow();
  for await (const { batch } of session.execute({ root }, signal)) {
    // A copy, since the columns need the alignment that a slice of a message lacks.
    if (batch !== undefined) yield* decodeArrowStream(new Uint8Array(batch.arrow), schema);
  }
}
