import { MillraceError, OutageError } from "../../../../platform/error.ts";
import { FinalOutageError } from "../retry.ts";
import { ERROR_CODES } from "./kafkajs.ts";

export const OFFSET_OUT_OF_RANGE = 1;
export const UNKNOWN_TOPIC_OR_PARTITION = 3;
export const INVALID_TOPIC = 17;
export const TOPIC_AUTHORIZATION_FAILED = 29;
export const TOPIC_ALREADY_EXISTS = 36;
export const DUPLICATE_SEQUENCE_NUMBER = 46;
export const INVALID_TRANSACTION_TIMEOUT = 50;
export const CONCURRENT_TRANSACTIONS = 51;
const OPERATION_NOT_ATTEMPTED = 55;

/** kafkajs knows codes up to 88. These later ones can answer the requests that we send. */
const LATER_CODES: typeof ERROR_CODES = [
  { code: 89, type: "THROTTLING_QUOTA_EXCEEDED", retriable: true, message: "A quota was exceeded" },
  { code: 90, type: "PRODUCER_FENCED", retriable: false, message: "A newer producer has the same transactional id" },
  { code: 100, type: "UNKNOWN_TOPIC_ID", retriable: true, message: "The broker does not have this topic" },
  { code: 103, type: "INCONSISTENT_TOPIC_ID", retriable: true, message: "The topic's id has changed" },
  { code: 120, type: "TRANSACTION_ABORTABLE", retriable: false, message: "The transaction cannot go on" },
];

/** Passing states that kafkajs does not count as such. */
const ALSO_RETRIABLE = new Set(["UNKNOWN", "BROKER_NOT_AVAILABLE", "REPLICA_NOT_AVAILABLE", "CONCURRENT_TRANSACTIONS"]);

const REFUSED = "KAFKA_REQUEST_REFUSED";
const TOO_LARGE = {
  code: "KAFKA_RECORD_TOO_LARGE",
  remedy: "Raise the topic's max.message.bytes, or lower `kafka.batch.size`.",
};
const forbidden = (what: string) => ({
  code: "KAFKA_AUTHORIZATION_FAILED",
  remedy: `Grant this client's user ${what}.`,
});

const EXPLANATIONS = new Map([
  ["MESSAGE_TOO_LARGE", TOO_LARGE],
  ["RECORD_LIST_TOO_LARGE", TOO_LARGE],
  ["TOPIC_AUTHORIZATION_FAILED", forbidden("Read on a topic that it reads, and Write on one that it writes")],
  ["GROUP_AUTHORIZATION_FAILED", forbidden("Read on the group")],
  ["CLUSTER_AUTHORIZATION_FAILED", forbidden("that right on the cluster")],
  ["TRANSACTIONAL_ID_AUTHORIZATION_FAILED", forbidden("Write on the ids that start with `transactionalIdPrefix`")],
  ["INVALID_SESSION_TIMEOUT", { code: REFUSED, remedy: "Choose a --group-timeout that the brokers allow." }],
  [
    "INVALID_TIMESTAMP",
    { code: REFUSED, remedy: "Set this machine's clock, or the topic's message.timestamp limits." },
  ],
  ["UNSUPPORTED_COMPRESSION_TYPE", { code: REFUSED, remedy: "Choose another `kafka.compression.type`." }],
]);

/** The broker has forgotten this producer or its transaction. Asking again cannot help, but a new producer can. */
const PRODUCER_LOST = new Set([
  "OUT_OF_ORDER_SEQUENCE_NUMBER",
  "INVALID_TXN_STATE",
  "INVALID_PRODUCER_ID_MAPPING",
  "UNKNOWN_PRODUCER_ID",
  "TRANSACTION_ABORTABLE",
]);

/**
 * A broker says the same to a producer that another has replaced, one whose transaction timed out, and one that a late
 * request of its own has overtaken. The query's checkpoint knows which it is, so here it counts as an outage.
 */
const FENCED = new Set(["INVALID_PRODUCER_EPOCH", "PRODUCER_FENCED"]);
const FENCED_CAUSES = "Another process has taken over this query, or a batch outlasted its transaction's timeout.";

/** The error for one of Kafka's codes. `action` finishes "Kafka could not …". */
export function brokerError(errorCode: number, action: string, detail?: string | null): MillraceError {
  const known = [...ERROR_CODES, ...LATER_CODES].find(({ code }) => code === errorCode);
  const { type = `error ${errorCode}`, message = "No more is known", retriable = false } = known ?? {};
  const text = `Kafka could not ${action}: ${type}. ${(detail || message).replace(/\.$/, "")}.`;
  if (FENCED.has(type)) return new FinalOutageError("KAFKA_PRODUCER_FENCED", `${text} ${FENCED_CAUSES}`);
  if (PRODUCER_LOST.has(type)) return new FinalOutageError("KAFKA_UNAVAILABLE", text);
  if (retriable || ALSO_RETRIABLE.has(type)) return new OutageError("KAFKA_UNAVAILABLE", text);
  const explanation = EXPLANATIONS.get(type);
  return new MillraceError(explanation?.code ?? REFUSED, `${text} ${explanation?.remedy ?? ""}`.trim());
}

function errorCodesIn(reply: unknown): number[] {
  if (typeof reply !== "object" || reply === null) return [];
  return Object.entries(reply).flatMap(([name, value]) => (name === "errorCode" ? value || [] : errorCodesIn(value)));
}

/** The error code at any depth of the reply, or 0. It prefers a cause to its consequences. */
export function errorCodeOf(reply: unknown): number {
  const codes = errorCodesIn(reply);
  return codes.find((code) => code !== OPERATION_NOT_ATTEMPTED) ?? codes[0] ?? 0;
}

export function checkReply<Reply>(reply: Reply, action: string): Reply {
  const errorCode = errorCodeOf(reply);
  if (errorCode !== 0) throw brokerError(errorCode, action);
  return reply;
}

/** Of several failures, one that a retry cannot mend comes first. */
export function gravest(errors: readonly Error[]): Error {
  return errors.find((error) => !(error instanceof OutageError)) ?? errors[0];
}
