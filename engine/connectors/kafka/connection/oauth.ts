import { within } from "../../../../platform/deadline.ts";
import { MillraceError, messageOf, OutageError } from "../../../../platform/error.ts";
import type { OAuthToken } from "../session-option.ts";

type TokenProvider = () => Promise<OAuthToken>;

export interface ClientCredentials {
  readonly url: URL;
  readonly clientId: string;
  readonly clientSecret: string;
  readonly scope: string | undefined;
  readonly extensions: Readonly<Record<string, string>>;
  readonly timeoutMs: number;
}

function replyOf(body: string): { access_token?: unknown; expires_in?: unknown } | null {
  try {
    return JSON.parse(body);
  } catch {
    return null;
  }
}

/** OAuth's client-credentials grant, as the Java client's own login handler does it. */
export function clientCredentialsProvider(credentials: ClientCredentials): TokenProvider {
  const { url, clientId, clientSecret, scope, extensions, timeoutMs } = credentials;
  const endpoint = `The OAuth token endpoint at ${url.host}`;
  return async () => {
    const unreachable = (error: Error): never => {
      throw new OutageError(
        "KAFKA_UNAVAILABLE",
        `${endpoint} cannot be reached: ${messageOf(error.cause ?? error.name)}.`,
      );
    };
    const response = await fetch(url, {
      method: "POST",
      headers: { authorization: `Basic ${Buffer.from(`${clientId}:${clientSecret}`).toString("base64")}` },
      body: new URLSearchParams({ grant_type: "client_credentials", ...(scope !== undefined && { scope }) }),
      redirect: "manual",
      signal: AbortSignal.timeout(timeoutMs),
    }).catch(unreachable);
    const reply = replyOf(await response.text().catch(unreachable));
    if (response.status >= 500 || response.status === 408 || response.status === 429) {
      throw new OutageError("KAFKA_UNAVAILABLE", `${endpoint} answered ${response.status}.`);
    }
    if (!response.ok || typeof reply?.access_token !== "string") {
      throw new MillraceError(
        "KAFKA_AUTHENTICATION_FAILED",
        `${endpoint} answered ${response.status} and gave no token. Check the client id, secret and scope.`,
      );
    }
    const expiresAtMs = typeof reply.expires_in === "number" ? Date.now() + 1000 * reply.expires_in : undefined;
    return { value: reply.access_token, expiresAtMs, extensions };
  };
}

function jwtExpiryMs(token: string): number | undefined {
  try {
    const { exp } = JSON.parse(Buffer.from(token.split(".")[1], "base64url").toString());
    return typeof exp === "number" ? 1000 * exp : undefined;
  } catch {
    return undefined;
  }
}

const UNKNOWN_LIFETIME_MS = 10_000;
const REUSED_PART_OF_LIFETIME = 0.8;

/**
 * Shares one token among all connections, for most of its life. A call that takes longer than `timeoutMs` is an outage
 * and the next one is made anew, but its token is kept if it does come, so a slow provider still gets through.
 */
export function cachingProvider(provider: TokenProvider, timeoutMs: number): TokenProvider {
  let held: { readonly token: OAuthToken; readonly renewAtMs: number } | undefined;
  let renewal: Promise<OAuthToken> | undefined;
  const obtain = async () => {
    try {
      const token = await provider();
      const expiresAtMs = token.expiresAtMs ?? jwtExpiryMs(token.value) ?? Date.now() + UNKNOWN_LIFETIME_MS;
      held = { token, renewAtMs: Date.now() + REUSED_PART_OF_LIFETIME * (expiresAtMs - Date.now()) };
      return token;
    } catch (error) {
      if (error instanceof MillraceError) throw error;
      throw new OutageError("KAFKA_UNAVAILABLE", `The oauthBearerProvider gave no token: ${messageOf(error)}`);
    }
  };
  const late = () =>
    new OutageError(
      "KAFKA_UNAVAILABLE",
      `The oauthBearerProvider or token endpoint gave no token within ${timeoutMs} ms. ` +
        "If it needs longer, raise `kafka.socket.connection.setup.timeout.ms`.",
    );
  return async () => {
    if (held !== undefined && Date.now() < held.renewAtMs) return held.token;
    renewal ??= within(timeoutMs, obtain(), late).finally(() => {
      renewal = undefined;
    });
    return renewal;
  };
}
