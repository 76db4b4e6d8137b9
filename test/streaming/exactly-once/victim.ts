import { Session } from "../../../entry/index.ts";
import { makeForgetful } from "./forgetful-sink.ts";
import { type Places, type SinkName, tableRows, writerOf } from "./workload.ts";

/**
 * The process that kills.ts kills. It runs one query for each sink. It prints "started" once they all have, and a
 * query's name whenever that commits a batch.
 */

export interface Orders {
  readonly brokers: string;
  readonly places: Readonly<Record<SinkName, Places>>;
  /** Drain the input, print only the rows of the live table as JSON, and exit. */
  readonly finishes: boolean;
  readonly isForgetful: boolean;
}

const { brokers, places, finishes, isForgetful }: Orders = JSON.parse(process.argv[2]);
if (isForgetful) await makeForgetful("kafka");
const session = new Session({ kafka: { brokers } });
if (!finishes) session.streams.addListener({ onQueryProgress: ({ progress }) => console.log(progress.name) });
const queries = await Promise.all(
  Object.entries(places).map(([sink, place]) => writerOf(session, sink as SinkName, place).start()),
);
if (finishes) {
  for (const query of queries) await query.processAllAvailable();
  const live = await tableRows(session, "live", places.live);
  await session.close();
  console.log(JSON.stringify(live));
} else {
  console.log("started");
  // A parent that dies closes this pipe.
  process.stdin.on("end", () => process.exit(1)).resume();
  await session.streams.awaitAnyTermination();
}
