import { connect as connectTcp, isIP, type Socket } from "node:net";
import { connect as connectTls } from "node:tls";
import { MillraceError, messageOf, OutageError } from "../../../../platform/error.ts";
import { type BrokerAddress, type ClientSettings, formatAddress } from "../connection/settings.ts";
import type { KafkaSasl } from "../session-option.ts";
import { checkReply } from "./errors.ts";
import { frameReader } from "./frames.ts";
import {
  type ApiVersions,
  createConnection,
  type KafkajsConnection,
  oauthBearerRequest,
  type SaslExchange,
} from "./kafkajs.ts";
import { kafkajsMessage, type Message } from "./message.ts";
import { WireWriter } from "./wire.ts";

const KEEP_ALIVE_MS = 60_000;
const USED_PART_OF_SESSION = 0.85;
const CHECK_PROTOCOL = "If it always does, check `kafka.security.protocol`.";

/** kafkajs takes the broker's refusal of a token for success, and the next request then finds the socket closed. */
function withCheckedToken(sasl: KafkaSasl): object {
  if (sasl.mechanism !== "oauthbearer") return { ...sasl };
  const same = async (bytes: Buffer) => bytes;
  const authenticationProvider = ({ saslAuthenticate }: SaslExchange) => ({
    async authenticate() {
      const request = await oauthBearerRequest({}, await sasl.oauthBearerProvider());
      const refusal = (await saslAuthenticate({ request, response: { decode: same, parse: same } })).subarray(4);
      if (refusal.length > 0) throw new Error(`the token was refused with ${refusal}`);
    },
  });
  return { mechanism: sasl.mechanism, authenticationProvider };
}

/** One socket to one broker. It connects on first use, takes requests in turn, and is of no use once it has failed. */
export class BrokerConnection {
  readonly #address: BrokerAddress;
  readonly #broker: string;
  readonly #settings: ClientSettings;
  readonly #kafkajs: KafkajsConnection;
  #socket: Socket | undefined;
  #versions: ApiVersions | undefined;
  #failure: MillraceError | undefined;
  #retireAt = Infinity;
  #lastTurn: Promise<unknown> = Promise.resolve();

  constructor(address: BrokerAddress, settings: ClientSettings) {
    this.#address = address;
    this.#broker = `Kafka broker at ${formatAddress(address)}`;
    this.#settings = settings;
    this.#kafkajs = createConnection({
      ...address,
      clientId: settings.clientId,
      sasl: settings.sasl && withCheckedToken(settings.sasl),
      // Our own timer, which also closes the socket, comes first.
      connectionTimeout: 2 * settings.connectTimeoutMs,
      socketFactory: ({ onConnect }) => this.#openSocket(onConnect),
    });
  }

  /**
   * A connection is replaced before its SASL session ends. kafkajs would renew the session at every request of its last
   * ten seconds, and a broker refuses a second renewal within a second.
   */
  get isUsable(): boolean {
    return this.#failure === undefined && performance.now() < this.#retireAt;
  }

  /** `waitMs` is how long the broker was asked to hold its answer back. */
  send<Reply>(message: Message<Reply>, waitMs = 0): Promise<Reply> {
    const reply = this.#lastTurn.then(async () => {
      const { connectTimeoutMs, requestTimeoutMs } = this.#settings;
      if (this.#versions === undefined) await this.#within(connectTimeoutMs, () => this.#connect());
      if (this.#failure !== undefined) throw this.#failure;
      const version = this.#versionFor(message);
      return this.#within(requestTimeoutMs + waitMs, () => this.#exchange(message, version));
    });
    this.#lastTurn = reply.then(
      () => {},
      () => {},
    );
    return reply;
  }

  /** Closes once the requests so far have been answered. */
  retire(): void {
    void this.#lastTurn.then(() => this.close());
  }

  close(): void {
    this.#fail(new OutageError("KAFKA_UNAVAILABLE", `The connection to the ${this.#broker} was closed.`));
  }

  /** Keeps the first cause, and ends whatever is under way. */
  #fail(error: MillraceError): MillraceError {
    this.#failure ??= error;
    this.#socket?.destroy(this.#failure);
    return this.#failure;
  }

  #outage(what: string): MillraceError {
    return this.#fail(new OutageError("KAFKA_UNAVAILABLE", `The ${this.#broker} ${what}`));
  }

  async #within<T>(timeoutMs: number, work: () => Promise<T>): Promise<T> {
    if (this.#failure !== undefined) throw this.#failure;
    const timer = setTimeout(() => this.#outage(`did not answer within ${timeoutMs} ms.`), timeoutMs);
    try {
      return await work();
    } catch (error) {
      throw error instanceof MillraceError ? this.#fail(error) : this.#outage(`sent a bad reply: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
    }
  }

  #openSocket(onConnect: () => void): Socket {
    const { host, port } = this.#address;
    const { tls } = this.#settings;
    const onread = frameReader(
      (frame) => {
        const response = { correlationId: frame.readInt32BE(0), payload: frame.subarray(4), size: frame.length };
        this.#kafkajs.requestQueue.fulfillRequest(response);
      },
      () => {
        const message = `The reply from ${formatAddress(this.#address)} is not Kafka's. Check the port, and whether it needs TLS.`;
        this.#fail(new MillraceError("KAFKA_WRONG_PROTOCOL", message));
      },
    );
    const target = { host, port, onread };
    const socket = tls
      ? connectTls({ ...target, ...tls, servername: isIP(host) ? undefined : host }, onConnect)
      : connectTcp(target, onConnect);
    socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
    socket.on("error", (error) => this.#onSocketError(error));
    socket.on("end", () => this.#outage(`closed the connection. ${CHECK_PROTOCOL}`));
    this.#socket = socket;
    return socket;
  }

  #onSocketError(error: NodeJS.ErrnoException & { reason?: string }): void {
    const { code = "", reason = error.message } = error;
    if (code === "ECONNRESET" || code === "EPIPE") this.#outage(`closed the connection. ${CHECK_PROTOCOL}`);
    else if (this.#settings.tls === undefined || /^E[A-Z]+$|^EAI_/.test(code)) {
      const isGiven = this.#settings.brokers.map(formatAddress).includes(formatAddress(this.#address));
      const address = isGiven ? "the address" : "the address, which comes from the cluster's advertised.listeners";
      this.#outage(`cannot be reached (${code || reason}). Check ${address}, and that the broker is running.`);
    } else {
      const message = `TLS with the ${this.#broker} failed: ${reason}. Check the trusted certificates, the host name and the client's certificate.`;
      this.#fail(new MillraceError("KAFKA_TLS_FAILED", message));
    }
  }

  async #connect(): Promise<void> {
    await this.#kafkajs.connect();
    type Reply = { apiVersions: { apiKey: number; minVersion: number; maxVersion: number }[] };
    const reply = await this.#exchange(kafkajsMessage<Reply>("ApiVersions", 0, {}), 0);
    this.#versions = Object.fromEntries(
      checkReply(reply, "list its versions").apiVersions.map((api) => [api.apiKey, api]),
    );
    if (this.#settings.sasl !== undefined) await this.#authenticate(this.#settings.sasl, this.#versions);
  }

  /** kafkajs reports a lost connection as a wrong password. Here the socket's own failure, being first, is kept. */
  async #authenticate(sasl: KafkaSasl, versions: ApiVersions): Promise<void> {
    this.#kafkajs.setVersions(versions);
    this.#kafkajs.setSupportAuthenticationProtocol(true);
    await this.#kafkajs.authenticate().catch((error: Error & { type?: string }) => {
      if (error instanceof MillraceError) throw error;
      const isSetup = error.type === "UNSUPPORTED_SASL_MECHANISM" || error.type === "ILLEGAL_SASL_STATE";
      const secret = sasl.mechanism === "oauthbearer" ? "the token" : "the user name and password";
      const remedy = isSetup ? "`kafka.security.protocol` and `kafka.sasl.mechanism`" : secret;
      const cause = error.message.replace(/^SASL .*? failed: /, "").replace(/\.$/, "");
      throw new MillraceError(
        "KAFKA_AUTHENTICATION_FAILED",
        `SASL ${sasl.mechanism.toUpperCase()} authentication with the ${this.#broker} failed (${cause}). Check ${remedy}.`,
      );
    });
    const lifetimeMs = this.#kafkajs.sessionLifetime.toNumber();
    if (lifetimeMs > 0) this.#retireAt = performance.now() + USED_PART_OF_SESSION * lifetimeMs;
  }

  #versionFor({ name, apiKey, versions: [least, greatest] }: Message<unknown>): number {
    const { minVersion = 0, maxVersion = -1 } = this.#versions?.[apiKey] ?? {};
    const version = Math.min(greatest, maxVersion);
    if (version >= Math.max(least, minVersion)) return version;
    throw new MillraceError(
      "KAFKA_UNSUPPORTED_VERSION",
      `The ${this.#broker} does not take ${name} requests of versions ${least} to ${greatest}.`,
    );
  }

  /** Goes straight to kafkajs's queue, since its `send` copies a request three times over. */
  async #exchange<Reply>(message: Message<Reply>, version: number): Promise<Reply> {
    const body = await message.encode(version);
    const socket = this.#socket;
    if (this.#failure !== undefined || socket === undefined) throw this.#failure;
    const correlationId = this.#kafkajs.nextCorrelationId();
    const header = new WireWriter(false).int32(0).int16(message.apiKey).int16(version).int32(correlationId);
    const parts = [...header.string(this.#settings.clientId).finish(), ...body];
    parts[0].writeInt32BE(parts.reduce((bytes, part) => bytes + part.length, -4));
    const { payload } = await new Promise<{ payload: Buffer }>((resolve, reject) => {
      const sendRequest = () => {
        socket.cork();
        for (const part of parts) socket.write(part);
        socket.uncork();
      };
      this.#kafkajs.requestQueue.push({ entry: { correlationId, resolve, reject }, expectResponse: true, sendRequest });
    });
    return message.decode(payload, version);
  }
}
