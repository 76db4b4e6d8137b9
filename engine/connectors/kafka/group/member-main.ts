import { type MessagePort, parentPort, workerData } from "node:worker_threads";
import { Channel, type PortableError, toPortableError } from "../../../../platform/channel.ts";
import { Cluster } from "../client/cluster.ts";
import { parseKafkaOptions } from "../connection/options.ts";
import { clientSettings } from "../connection/settings.ts";
import type { KafkaConnection, OAuthToken } from "../session-option.ts";
import type { Assignment } from "./assignment.ts";
import { GroupMember, type MemberOptions } from "./member.ts";

export interface MemberData extends MemberOptions {
  /** A function cannot be sent to a thread, so an OAuth provider is left out and called through the channel. */
  readonly kafka: KafkaConnection;
}

/** What the thread calls in its parent. */
export interface ParentMethods {
  assigned(assignment: Assignment | undefined): void;
  troubled(error: PortableError): void;
  token(): Promise<OAuthToken>;
}

export type MemberMethods = typeof methods;

/** A heartbeat that gets no answer must leave time for another before the group's timeout. */
const TRIES_PER_TIMEOUT = 4;

const { kafka, ...options } = workerData as MemberData;
const methods = { confirm: (): Promise<void> => member.confirm(), leave: (): Promise<void> => member.leave() };
const parent = new Channel<ParentMethods>(parentPort as MessagePort, methods);
const oauthBearerProvider = () => parent.call("token", undefined);
const settings = clientSettings(
  parseKafkaOptions("the group", {}, {}),
  kafka.sasl?.mechanism === "oauthbearer" ? { ...kafka, sasl: { ...kafka.sasl, oauthBearerProvider } } : kafka,
);
const requestTimeoutMs = Math.ceil(options.timeoutMs / TRIES_PER_TIMEOUT);
const connectTimeoutMs = Math.min(settings.connectTimeoutMs, requestTimeoutMs);
const cluster = new Cluster({ ...settings, requestTimeoutMs, connectTimeoutMs });
const member: GroupMember = new GroupMember(cluster, options, {
  assigned: (assignment) => void parent.call("assigned", assignment),
  troubled: (error) => void parent.call("troubled", toPortableError(error)),
});
void member.run();
