import { z } from "zod";
import { MillraceError } from "../../../../platform/error.ts";
import { option } from "../../../../platform/options.ts";
import { compileJavaRegex } from "../../../functions/patterns/java-regex.ts";
import { type ConnectionOptions, invalidSetting, parseKafkaOptions } from "../connection/options.ts";
import { partitionKey } from "../log.ts";
import { checkTopicName } from "../topic-name.ts";
import type { Mark, OffsetSpec } from "./offset-spec.ts";
import type { Selection } from "./subscription.ts";
import type { ReaderSettings } from "./topic-reader.ts";

export interface SourceOptions extends ReaderSettings {
  /** For plans and messages. */
  readonly name: string;
  readonly connection: ConnectionOptions;
  readonly start: OffsetSpec;
  readonly end: OffsetSpec;
  readonly includeHeaders: boolean;
  readonly maxOffsetsPerTrigger: number;
  readonly groupId: string | undefined;
  readonly groupIdPrefix: string;
}

/** A larger setting is still honoured, since it is only an upper bound. */
const MAX_FETCH_BYTES = 64 * 2 ** 20;

export const LATEST: OffsetSpec = { option: "latest", marks: "latest", pastLastRecord: "latest" };
export const EARLIEST: OffsetSpec = { option: "earliest", marks: "earliest", pastLastRecord: "latest" };

/** An option whose text `read` turns into a value. Whatever `read` throws means that the text is not as `expected`. */
function parsed<T>(expected: string, read: (text: string) => T): z.ZodType<T, string> {
  return z.string().transform((text, context) => {
    try {
      return read(text);
    } catch {
      context.addIssue({ code: "custom", message: `expected ${expected}` });
      return z.NEVER;
    }
  });
}

/** The members of a JSON object. A zod record would drop a topic named `__proto__`. */
function membersOf(json: unknown): [string, unknown][] {
  if (typeof json !== "object" || json === null || Array.isArray(json)) throw new TypeError("not an object");
  return Object.entries(json);
}

function marksByPartition(text: string, markOf: (value: unknown) => Mark): Map<string, Mark> {
  const marks = new Map<string, Mark>();
  for (const [topic, partitions] of membersOf(JSON.parse(text))) {
    for (const [partition, value] of membersOf(partitions)) {
      marks.set(partitionKey({ topic, partition: option.integer().parse(partition) }), markOf(value));
    }
  }
  return marks;
}

const offsets = parsed('earliest, latest, or JSON such as {"flights":{"0":23,"1":-2}}', (text) => {
  if (!text.trimStart().startsWith("{")) return option.choice("earliest", "latest").parse(text.trim());
  return marksByPartition(text, (value) => {
    const offset = z.int().min(-2).parse(value);
    if (offset < 0) return offset === -1 ? "latest" : "earliest";
    return { offset };
  });
});

const times = parsed('JSON of milliseconds, such as {"flights":{"0":1700000000000}}', (text) =>
  marksByPartition(text, (value) => z.int().min(0).parse(value)),
);

const SHAPE = {
  subscribe: parsed("topics, separated by commas", (text) => {
    const topics = text.split(",").flatMap((topic) => topic.trim() || []);
    return z.array(z.string()).min(1).parse(topics);
  }).optional(),
  subscribePattern: parsed("a regular expression", (text) => {
    const { source, flags } = compileJavaRegex(z.string().min(1).parse(text.trim())).regex;
    return { text, pattern: new RegExp(`^(?:${source})$`, flags.replace("g", "")) };
  }).optional(),
  assign: parsed('JSON such as {"flights":[0,1]}', (text) =>
    membersOf(JSON.parse(text)).flatMap(([topic, numbers]) => {
      const partitions = z.array(z.int().min(0)).min(1).parse(numbers);
      return partitions.map((partition) => ({ topic, partition }));
    }),
  ).optional(),
  startingOffsets: offsets.optional(),
  startingOffsetsByTimestamp: times.optional(),
  startingTimestamp: option.integer().optional(),
  startingOffsetsByTimestampStrategy: option.choice("error", "latest").default("error"),
  endingOffsets: offsets.optional(),
  endingOffsetsByTimestamp: times.optional(),
  endingTimestamp: option.integer().optional(),
  maxOffsetsPerTrigger: option.integer(1).default(Infinity),
  failOnDataLoss: option.flag().default(true),
  includeHeaders: option.flag().default(false),
  groupIdPrefix: option.text().default("millrace"),
  // These two only tell Spark how to cut the work into tasks.
  minPartitions: option.integer(1).optional(),
  maxRecordsPerPartition: option.integer(1).optional(),
  "kafka.group.id": option.text().optional(),
  "kafka.isolation.level": option.choice("read_committed", "read_uncommitted").default("read_committed"),
  "kafka.fetch.max.bytes": option.integer(1).default(8 * 2 ** 20),
  "kafka.max.partition.fetch.bytes": option.integer(1).default(4 * 2 ** 20),
  "kafka.fetch.max.wait.ms": option.integer(1).default(3000),
};

type Given = z.output<z.ZodObject<typeof SHAPE>>;

function selectionOf({ subscribe, subscribePattern, assign }: Given): { selection: Selection; label: string } {
  if ([subscribe, subscribePattern, assign].filter(Boolean).length > 1) {
    throw invalidSetting(
      "The kafka source takes only one of the options `subscribe`, `subscribePattern` and `assign`.",
    );
  }
  if (subscribePattern !== undefined) {
    return { selection: { kind: "subscribePattern", pattern: subscribePattern.pattern }, label: subscribePattern.text };
  }
  const topics = [...new Set(subscribe ?? assign?.map(({ topic }) => topic))].map(checkTopicName);
  if (topics.length === 0) {
    throw new MillraceError(
      "MISSING_OPTION",
      "The kafka source needs topics to read. Set one of the options `subscribe`, `subscribePattern` and `assign`.",
    );
  }
  const selection: Selection = assign ? { kind: "assign", topics, partitions: assign } : { kind: "subscribe", topics };
  return { selection, label: topics.join(",") };
}

/** Where several options are set, the first of these wins, as in Spark. */
function specOf(given: Given, side: "starting" | "ending"): OffsetSpec | undefined {
  const pastLastRecord = side === "starting" ? given.startingOffsetsByTimestampStrategy : "latest";
  for (const name of [`${side}Timestamp`, `${side}OffsetsByTimestamp`, `${side}Offsets`] as const) {
    const marks = given[name];
    if (marks !== undefined) return { option: name, marks, pastLastRecord };
  }
  return undefined;
}

function refuseMark(spec: OffsetSpec | undefined, mark: "earliest" | "latest"): void {
  if (spec?.marks === mark || (spec?.marks instanceof Map && [...spec.marks.values()].includes(mark))) {
    throw invalidSetting(
      `The option \`${spec.option}\` of a batch query cannot be ${mark}, as there would be nothing to read.`,
    );
  }
}

export function parseSourceOptions(options: Readonly<Record<string, string>>, kind: "batch" | "stream"): SourceOptions {
  const given = parseKafkaOptions("the kafka source", SHAPE, options);
  const { selection, label } = selectionOf(given);
  const [start, end] = [specOf(given, "starting"), specOf(given, "ending")];
  if (kind === "batch") {
    refuseMark(start, "latest");
    refuseMark(end, "earliest");
  } else if (end !== undefined) {
    throw invalidSetting(
      `A stream has no end, so it cannot take \`${end.option}\`. Use \`read\`, or the trigger availableNow.`,
    );
  }
  return {
    name: `kafka ${label}`,
    connection: given,
    selection,
    start: start ?? (kind === "batch" ? EARLIEST : LATEST),
    end: end ?? LATEST,
    failOnDataLoss: given.failOnDataLoss,
    history: { hasRead: false, isWary: kind === "batch" && !given.failOnDataLoss },
    includeHeaders: given.includeHeaders,
    maxOffsetsPerTrigger: given.maxOffsetsPerTrigger,
    groupId: given["kafka.group.id"],
    groupIdPrefix: given.groupIdPrefix,
    fetch: {
      isolation: given["kafka.isolation.level"],
      maxBytes: Math.min(given["kafka.fetch.max.bytes"], MAX_FETCH_BYTES),
      maxPartitionBytes: Math.min(given["kafka.max.partition.fetch.bytes"], MAX_FETCH_BYTES),
      waitMs: given["kafka.fetch.max.wait.ms"],
    },
  };
}
