import type { Worker } from "node:worker_threads";
import { Channel, fromPortableError } from "../../../../platform/channel.ts";
import { MillraceError, messageOf, OutageError } from "../../../../platform/error.ts";
import { startThread } from "../../../../platform/thread.ts";
import { parseKafkaOptions } from "../connection/options.ts";
import { OPEN_LOG } from "../log.ts";
import type { KafkaConnection, OAuthToken } from "../session-option.ts";
import type { MemberEvents, MemberOptions } from "./member.ts";
import type { MemberData, MemberMethods, ParentMethods } from "./member-main.ts";

const LEAVE_WAIT_MS = 2000;
const RESTART_MS = 1000;

/** A place in a Kafka group, kept by a thread of its own, so that heartbeats go on while this one runs user code. */
export class Membership {
  readonly #data: MemberData;
  readonly #served: ParentMethods;
  readonly #events: MemberEvents;
  #worker!: Worker;
  #channel!: Channel<MemberMethods>;
  #restart: NodeJS.Timeout | undefined;
  #isLeaving = false;

  private constructor(kafka: KafkaConnection, options: MemberOptions, events: MemberEvents) {
    const { sasl } = kafka;
    const isOAuth = sasl?.mechanism === "oauthbearer";
    const sendable = isOAuth ? ({ ...kafka, sasl: { mechanism: sasl.mechanism } } as KafkaConnection) : kafka;
    this.#data = { ...options, kafka: sendable };
    this.#events = events;
    this.#served = {
      assigned: (assignment) => events.assigned(assignment),
      troubled: (error) => events.troubled(fromPortableError(error)),
      token: async () => (isOAuth && sasl.oauthBearerProvider()) as Promise<OAuthToken>,
    };
    this.#start();
  }

  /** Starts to join on the brokers of `kafka`, the session's option. */
  static async open(kafka: unknown, options: MemberOptions, events: MemberEvents): Promise<Membership> {
    const connection = (kafka ?? {}) as KafkaConnection;
    if (OPEN_LOG in connection || connection.brokers === undefined) {
      throw new MillraceError(
        "MISSING_OPTION",
        "Replicas find each other through Kafka. Give --brokers, or `kafka.brokers` in the pipeline's sessionOptions.",
      );
    }
    // Wrong settings are an error here, rather than the death of the thread.
    (await import("../connection/settings.ts")).clientSettings(parseKafkaOptions("the group", {}, {}), kafka);
    return new Membership(connection, options, events);
  }

  /** Resolves once the latest assignment is known to hold, or has been withdrawn. */
  async confirm(): Promise<void> {
    await this.#channel.call("confirm", undefined).catch(() => {});
  }

  async leave(): Promise<void> {
    this.#isLeaving = true;
    clearTimeout(this.#restart);
    const timer = setTimeout(() => this.#worker.terminate(), LEAVE_WAIT_MS);
    // The group's timeout does the same, if this fails.
    await this.#channel.call("leave", undefined).catch(() => {});
    clearTimeout(timer);
    await this.#worker.terminate();
  }

  #start(): void {
    this.#worker = startThread("member-main", import.meta.url, { workerData: this.#data });
    this.#channel = new Channel(this.#worker, this.#served);
    let cause = "it exited";
    this.#worker.on("error", (error) => {
      cause = messageOf(error);
    });
    this.#worker.on("exit", () => {
      const error = new OutageError("WORKER_DIED", `The thread that sends the group's heartbeats died: ${cause}.`);
      this.#channel.fail(error);
      if (this.#isLeaving) return;
      this.#restart = setTimeout(() => this.#start(), RESTART_MS);
      this.#events.assigned(undefined);
      this.#events.troubled(error);
    });
  }
}
