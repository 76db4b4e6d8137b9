import { once } from "node:events";
import { createServer, type IncomingMessage, type ServerResponse, request as send } from "node:http";
import type { AddressInfo } from "node:net";
import { buffer } from "node:stream/consumers";
import { onTestFinished, vi } from "vitest";

export interface Exchange {
  /** Its headers may be changed before it is forwarded. */
  readonly request: IncomingMessage;
  readonly reply: ServerResponse;
  /** Has the store carry the request out, and gives what passes its answer on. */
  forward(): Promise<() => void>;
  refuse(status: number, code: string): void;
}

/**
 * Sends the rest of the test's S3 requests through a proxy on loopback, and gives the list of them so far, such as
 * "PUT /bucket/key". `meddle` may answer one itself; otherwise it is forwarded.
 */
export async function proxyS3(target: string, meddle: (exchange: Exchange) => unknown = () => {}): Promise<string[]> {
  const requests: string[] = [];
  const server = createServer(async (request, reply) => {
    const { method, url, headers } = request;
    requests.push(`${method} ${url}`);
    const body = await buffer(request);
    const forward = async () => {
      const sending = send(target + url, { method, headers });
      const [answer] = (await once(sending.end(body), "response")) as [IncomingMessage];
      const bytes = await buffer(answer);
      return () => void reply.writeHead(Number(answer.statusCode), answer.headers).end(bytes);
    };
    const refuse = (status: number, code: string) =>
      void reply.writeHead(status).end(`<Error><Code>${code}</Code><Message>${code}</Message></Error>`);
    await meddle({ request, reply, forward, refuse });
    if (!reply.headersSent && !reply.destroyed) (await forward())();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  vi.stubEnv("AWS_ENDPOINT_URL_S3", `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  onTestFinished(() => {
    vi.stubEnv("AWS_ENDPOINT_URL_S3", target);
    server.close().closeAllConnections();
  });
  return requests;
}
