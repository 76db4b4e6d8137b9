import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Server, type Socket } from "node:net";
import {
  type Api,
  addressBytes,
  parseRequest,
  partWithAddresses,
  type RequestFrame,
  readFrames,
  replyBody,
  replyFrame,
} from "./kafka-frames.ts";

export interface ProxiedRequest extends RequestFrame {
  /** The broker's place in the list that the proxy was given. */
  readonly broker: number;
  /** The body of the broker's reply, whether or not the client gets it. Undefined once there can be none. */
  readonly answered: Promise<Buffer | undefined>;
  /** The request's connection to the client has closed, as it does when the client times out. */
  readonly abandoned: Promise<void>;
}

type Side = "request" | "reply";

/** As on TCP, nothing overtakes on a connection: what follows a held frame waits, and what follows a lost one is lost. */
export type Fault =
  /** The connection goes silent. */
  | { readonly drop: Side }
  /** Half of the frame arrives, and then the connection closes. */
  | { readonly cut: Side }
  /** `until` is called when the frame is in hand. A request reaches the broker even if its client has gone by then. */
  | { readonly hold: Side; until(request: ProxiedRequest): Promise<unknown> }
  /** Changes the body of the broker's reply. */
  | { rewrite(body: Buffer, request: ProxiedRequest): Buffer }
  /** Gives the body of a reply in place of the broker, which never sees the request. */
  | { answer(request: ProxiedRequest): Buffer };

export type Rule = (request: ProxiedRequest) => Fault | undefined;
export type Match = Api | ((request: ProxiedRequest) => boolean);

function settleable<T>(): [Promise<T>, (value: T) => void] {
  let settle!: (value: T) => void;
  const promise = new Promise<T>((resolve) => {
    settle = resolve;
  });
  return [promise, settle];
}

interface Route {
  readonly broker: number;
  faultFor(request: ProxiedRequest): Fault | undefined;
  /** Puts the proxy's addresses in place of the brokers'. */
  redirect(request: ProxiedRequest, body: Buffer): void;
}

/** One client's connection, and the one to its broker. */
class Link {
  readonly #sockets: Record<Side, Socket>;
  readonly #route: Route;
  readonly #abandoned: Promise<void>;
  readonly #awaited = new Map<number, (frame: Buffer | undefined) => void>();
  readonly #turns: Record<Side, Promise<unknown>> = { request: Promise.resolve(), reply: Promise.resolve() };
  readonly #isLost = { request: false, reply: false };
  #lastAnswer: Promise<unknown> = Promise.resolve();

  constructor(client: Socket, broker: Socket, route: Route) {
    this.#sockets = { request: broker, reply: client };
    this.#route = route;
    this.#abandoned = new Promise((resolve) => client.on("close", () => resolve()));
    readFrames(client, (frame) => this.#onRequest(frame));
    readFrames(broker, (frame) => this.#awaited.get(frame.readInt32BE(4))?.(frame));
    // A broker may discard what it has not yet read from a closed connection, so ours stays until it has answered.
    client.on("close", () => void this.#lastAnswer.then(() => broker.destroy()));
    broker.on("close", () => {
      for (const onReply of this.#awaited.values()) onReply(undefined);
      void this.#turns.reply.then(() => client.end());
    });
  }

  #onRequest(frame: Buffer): void {
    const [answered, settle] = settleable<Buffer | undefined>();
    const request = { ...parseRequest(frame), broker: this.#route.broker, answered, abandoned: this.#abandoned };
    const fault = this.#route.faultFor(request);
    const earlierAnswer = this.#lastAnswer;
    this.#lastAnswer = Promise.all([earlierAnswer, answered]).then(() => {});
    const reply = (body: Buffer | undefined) => {
      this.#awaited.delete(request.correlationId);
      settle(body);
      if (body === undefined) return;
      const given = fault && "rewrite" in fault ? fault.rewrite(Buffer.from(body), request) : body;
      this.#route.redirect(request, given);
      void this.#pass("reply", replyFrame(request, given), request, fault);
    };
    if (fault && "answer" in fault) {
      void earlierAnswer.then(() => reply(fault.answer(request)));
      return;
    }
    this.#awaited.set(request.correlationId, (answer) => reply(answer && replyBody(request, answer)));
    void this.#pass("request", frame, request, fault).then((hasArrived) => hasArrived || reply(undefined));
  }

  /** Resolves to whether the whole frame was sent on. */
  #pass(side: Side, frame: Buffer, request: ProxiedRequest, fault: Fault | undefined): Promise<boolean> {
    const socket = this.#sockets[side];
    const turn = this.#turns[side].then(async () => {
      if (fault && "hold" in fault && fault.hold === side) await fault.until(request);
      if (fault && "drop" in fault && fault.drop === side) this.#isLost[side] = true;
      if (this.#isLost[side] || !socket.writable) return false;
      const isCut = fault && "cut" in fault && fault.cut === side;
      if (isCut) socket.end(frame.subarray(0, frame.length >> 1));
      else socket.write(frame);
      return !isCut;
    });
    this.#turns[side] = turn;
    return turn;
  }
}

/**
 * Stands on loopback before the brokers of any cluster without TLS, and does to each request what its rules say. It puts
 * its own ports into the replies that name brokers, so a client that starts at it stays behind it, and others are not
 * affected.
 *
 * @example
 * const proxy = await KafkaProxy.start(kafka.brokers);
 * const session = new Session({ kafka: { brokers: proxy.brokers } });
 * const lost = proxy.next("EndTxn", { drop: "reply" });
 * proxy.rule(({ api }) => (api === "Fetch" ? { hold: "reply", until: () => delay(100) } : undefined));
 * const requests = proxy.record();
 */
export class KafkaProxy {
  readonly #rules = new Set<Rule>();
  readonly #servers: Server[] = [];
  readonly #sockets = new Set<Socket>();
  readonly #addresses: { readonly real: Buffer; readonly ours: Buffer; readonly text: string }[] = [];

  /** `brokers` are all of the cluster's, as they advertise themselves. */
  static async start(brokers: string): Promise<KafkaProxy> {
    const proxy = new KafkaProxy();
    for (const [broker, address] of brokers.split(",").entries()) await proxy.#standBefore(broker, address);
    return proxy;
  }

  /** For the client, as host:port separated by commas, in the order of the brokers. */
  get brokers(): string {
    return this.#addresses.map(({ text }) => text).join(",");
  }

  /** Every rule sees every request, and the fault of the oldest rule that gives one is applied. Returns its remover. */
  rule(rule: Rule): () => void {
    this.#rules.add(rule);
    return () => void this.#rules.delete(rule);
  }

  /** The next request that matches, as it reaches the proxy. It alone gets `fault`. */
  next(match: Match, fault?: Fault): Promise<ProxiedRequest> {
    return new Promise((resolve) => {
      const remove = this.rule((request) => {
        if (!(typeof match === "string" ? request.api === match : match(request))) return undefined;
        remove();
        resolve(request);
        return fault;
      });
    });
  }

  /** A list that grows by each request from here on. */
  record(): ProxiedRequest[] {
    const requests: ProxiedRequest[] = [];
    this.rule((request) => void requests.push(request));
    return requests;
  }

  async stop(): Promise<void> {
    const closed = this.#servers.map((server) => new Promise((resolve) => server.close(resolve)));
    for (const socket of this.#sockets) socket.destroy();
    await Promise.all(closed);
  }

  async #standBefore(broker: number, address: string): Promise<void> {
    const [host, port] = address.split(":");
    const route: Route = {
      broker,
      faultFor: (request) => [...this.#rules].map((rule) => rule(request)).find(Boolean),
      redirect: (request, body) => this.#redirect(partWithAddresses(request, body, this.#addresses.length)),
    };
    const server = createServer(
      (client) => new Link(this.#track(client), this.#track(connect(Number(port), host)), route),
    );
    this.#servers.push(server);
    await once(server.listen(0, "127.0.0.1"), "listening");
    const ours = (server.address() as AddressInfo).port;
    const text = `${host}:${ours}`;
    this.#addresses.push({ real: addressBytes(host, Number(port)), ours: addressBytes(host, ours), text });
  }

  #redirect(bytes: Buffer): void {
    for (const { real, ours } of this.#addresses) {
      for (let at = bytes.indexOf(real); at >= 0; at = bytes.indexOf(real, at + 1)) ours.copy(bytes, at);
    }
  }

  #track(socket: Socket): Socket {
    this.#sockets.add(socket);
    // An error is followed by "close", which is all that a link needs to know.
    return socket
      .setNoDelay(true)
      .on("error", () => {})
      .on("close", () => this.#sockets.delete(socket));
  }
}
