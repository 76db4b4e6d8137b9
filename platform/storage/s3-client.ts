import type { S3Client, S3ClientConfig } from "@aws-sdk/client-s3";
import { within } from "../deadline.ts";
import { messageOf } from "../error.ts";
import { mayBeExpiry } from "./s3-errors.ts";

export interface S3Connection {
  readonly sdk: typeof import("@aws-sdk/client-s3");
  readonly client: S3Client;
}

export interface S3Place {
  readonly Bucket: string;
  readonly Key: string;
}

const CONNECT_TIMEOUT_MS = 5000;
const SILENCE_TIMEOUT_MS = 60_000;
const CREDENTIALS_TIMEOUT_MS = 60_000;

async function connect(): Promise<S3Connection> {
  // That notice is about later releases of the SDK, which is for us to act on and not for our users.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  const sdk = await import("@aws-sdk/client-s3");
  const config: S3ClientConfig & { readonly ignoreCache: boolean } = {
    // MinIO and its kin have no host name for each bucket.
    forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 ?? process.env.AWS_ENDPOINT_URL),
    followRegionRedirects: true,
    requestHandler: { connectionTimeout: CONNECT_TIMEOUT_MS, socketTimeout: SILENCE_TIMEOUT_MS },
    // Otherwise the SDK reads a credentials file once in a process, and misses a token that is renewed there.
    ignoreCache: true,
  };
  const client = new sdk.S3Client(config);
  const hasRegion = await client.config.region().then(Boolean, () => false);
  return { sdk, client: hasRegion ? client : new sdk.S3Client({ ...config, region: "us-east-1" }) };
}

/** The store that the `AWS_` variables lead to. The SDK is loaded on first use. */
export class S3Endpoint {
  static #current: { readonly environment: string; readonly endpoint: S3Endpoint } | undefined;
  #connection: Promise<S3Connection> | undefined;
  #hadCredentials = false;

  /** It is shared for as long as those variables stay the same. */
  static current(): S3Endpoint {
    const environment = JSON.stringify(Object.entries(process.env).filter(([name]) => /^AWS_(?!SDK_)/.test(name)));
    if (S3Endpoint.#current?.environment !== environment) {
      S3Endpoint.#current = { environment, endpoint: new S3Endpoint() };
    }
    return S3Endpoint.#current.endpoint;
  }

  /** A client holds on to credentials that have expired, and to a request for them that hangs, so it is then replaced. */
  async send<T>(request: (connection: S3Connection) => Promise<T>): Promise<T> {
    this.#connection ??= connect();
    const used = this.#connection;
    let isSignedIn = false;
    try {
      const connection = await used;
      await this.#signIn(connection.client);
      isSignedIn = true;
      return await request(connection);
    } catch (error) {
      if ((!isSignedIn || mayBeExpiry(error)) && this.#connection === used) this.#connection = undefined;
      throw error;
    }
  }

  async #signIn(client: S3Client): Promise<void> {
    const late = () => new Error(`the AWS credentials did not come within ${CREDENTIALS_TIMEOUT_MS} ms`);
    try {
      await within(CREDENTIALS_TIMEOUT_MS, client.config.credentials(), late);
      this.#hadCredentials = true;
    } catch (error) {
      // Their source has worked, so it is away rather than set up wrongly.
      throw this.#hadCredentials ? new Error(`the AWS credentials were not renewed: ${messageOf(error)}`) : error;
    }
  }
}
