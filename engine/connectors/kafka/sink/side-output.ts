import type { Plan } from "../../../plan/logical/plan.ts";
import { nodesOf } from "../../../plan/logical/traverse.ts";
import type { SideOutput, SideRecord } from "../../../streaming/commit/sink.ts";
import type { PartitionedSideOutput } from "../../../streaming/sharing/partitioned-output.ts";
import type { ConnectorContext } from "../../connector.ts";
import { openLog } from "../connection/open-log.ts";
import type { ConnectionOptions } from "../connection/options.ts";
import { PartitionTransactions } from "../group/partition-transactions.ts";
import { connectionOf } from "../source/tables.ts";
import { fitRecord } from "./fit-record.ts";
import type { OutputParts } from "./marked-producer.ts";
import { parseSinkOptions, type SinkOptions } from "./options.ts";
import type { RecordWriter } from "./record-writer.ts";
import { type Lessons, TopicRules } from "./topic-rules.ts";
import { BatchTransactions } from "./transactions.ts";

function sourceConnections(plan: Plan): ConnectionOptions[] {
  return nodesOf(plan).flatMap((node) => (node.kind === "scan" && connectionOf(node.table)) || []);
}

type Request = { readonly queryId: string; readonly topics: readonly string[] };
type Context = Pick<ConnectorContext, "kafka" | "clock" | "logger">;

/** For the cluster of the plan's first Kafka source, with its credentials, or else for the session's. */
function sideOptions(plan: Plan): SinkOptions {
  const defaults = parseSinkOptions({});
  const connection = sourceConnections(plan)[0] ?? defaults.connection;
  // A dead letter may have fitted its own topic only because it was compressed, and it has gained headers since.
  return { ...defaults, connection, oversizeCompression: "gzip" };
}

/** By the query's plan, which stays the same when its outputs are opened again. */
const lessonsByPlan = new WeakMap<Plan, Lessons>();

async function connect({ queryId, topics }: Request, plan: Plan, { kafka, clock, logger }: Context) {
  const options = sideOptions(plan);
  const log = await openLog(options.connection, kafka);
  const lessons = lessonsByPlan.get(plan) ?? new Map();
  lessonsByPlan.set(plan, lessons);
  const rules = new TopicRules(log, lessons);
  const parts: OutputParts = { log, rules, name: `${queryId}-side`, topics, options, logger };
  async function add(record: SideRecord, writer: RecordWriter): Promise<void> {
    const fields = fitRecord(record, await rules.require(record.topic), options);
    await writer.put(record.topic, fields, Math.floor(clock.nowMs()));
  }
  return { ...parts, add };
}

export async function openPartitionedSideOutput(
  request: Request,
  plan: Plan,
  context: Context,
): Promise<PartitionedSideOutput> {
  return PartitionTransactions.open(await connect(request, plan, context));
}

export async function openSideOutput(request: Request, plan: Plan, context: Context): Promise<SideOutput> {
  const parts = await connect(request, plan, context);
  const transactions = await BatchTransactions.open(parts);
  return {
    committedBatchId: transactions.committedBatchId,
    marks: transactions,
    write: (records, info) =>
      transactions.write(info, async (writer) => {
        for (const record of records) await parts.add(record, writer);
      }),
    close: () => transactions.close(),
  };
}
