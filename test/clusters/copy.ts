import { type DataStreamWriter, definePipeline, type Session } from "millrace";

type Options = Readonly<Record<string, string | number | boolean>>;

export interface Copy {
  readonly from: Options;
  readonly to: Options;
  /** By default, the key and the value as they are. */
  readonly columns?: readonly string[];
}

/** A stream from Kafka to Kafka. */
export function copyWriter(session: Session, { from, to, columns = ["key", "value"] }: Copy): DataStreamWriter {
  const source = session.readStream.format("kafka").options({ startingOffsets: "earliest", ...from });
  return source
    .load()
    .selectExpr(...columns)
    .writeStream.format("kafka")
    .options(to);
}

/** For the built command, which gets the queries by name in COPIES. */
export default definePipeline((session) => {
  const copies: Record<string, Copy> = JSON.parse(String(process.env.COPIES));
  return Object.fromEntries(Object.entries(copies).map(([name, copy]) => [name, copyWriter(session, copy)]));
});
