import type { Api } from "./kafka-frames.ts";
import type { Fault, KafkaProxy, ProxiedRequest } from "./kafka-proxy.ts";

export interface Lateness {
  /** The request lands right after the next of these from its sender has been answered. By default, after any. */
  readonly after?: Api;
  /** Lets it land at once, for when the sender has nothing more to say. */
  readonly atTheLatest?: Promise<unknown>;
  /** Told when the request has landed at its place, before its sender hears of anything else. */
  onLanded?(): void;
}

/** A transactional producer, or else a client. */
export function hasSameSender(one: ProxiedRequest, other: ProxiedRequest): boolean {
  return one.transactionalId === other.transactionalId && one.clientId === other.clientId;
}

/**
 * Holds a request until its client has given up on it and gone on, and then delivers it between two later requests of
 * the same sender. Those wait for it, so its place does not depend on a race.
 *
 * @example
 * proxy.next("EndTxn", deliverLate(proxy, { after: "Produce" })); // It lands within the next transaction.
 */
export function deliverLate(proxy: KafkaProxy, { after, atTheLatest, onLanded }: Lateness): Fault {
  const until = async (late: ProxiedRequest) => {
    await late.abandoned;
    return new Promise((release) => {
      let isOvertaken = false;
      const landed = late.answered.then(() => {
        removeRule();
        if (isOvertaken) onLanded?.();
      });
      const removeRule = proxy.rule((request) => {
        if (!hasSameSender(request, late)) return undefined;
        if (isOvertaken) return { hold: "request", until: () => landed };
        if (after !== undefined && request.api !== after) return undefined;
        isOvertaken = true;
        void request.answered.then(release);
        return { hold: "reply", until: () => landed };
      });
      void atTheLatest?.then(release);
    });
  };
  return { hold: "request", until };
}

/** Cuts off the sender of `request` until `over` or until it starts anew, so that it cannot finish its transaction. */
export function breakTransaction(proxy: KafkaProxy, request: ProxiedRequest, over: Promise<unknown>): void {
  const removeRule = proxy.rule((next) => {
    if (!hasSameSender(next, request)) return undefined;
    if (next.api !== "InitProducerId") return { cut: "request" };
    removeRule();
    return undefined;
  });
  void over.then(removeRule);
}
