import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { cachedPart, runQuietly } from "./cache.ts";
import { freePorts, ServerProcess } from "./server-process.ts";

const VERSION = "2.3.1.Final";
/** The jar's dependencies are not all in Maven Central, and the tarball holds them. */
const ARTIFACT = `io.apicurio:apicurio-registry-app:${VERSION}:tar.gz:all`;

export interface Apicurio {
  /** Where it serves Confluent's API. */
  readonly url: string;
  stop(): Promise<void>;
}

function apicurioJar(): string {
  const folder = cachedPart("apicurio", [ARTIFACT], (target) => {
    const tarball = `apicurio-registry-app-${VERSION}-all.tar.gz`;
    runQuietly("mvn", ["-q", "-B", "dependency:copy", `-Dartifact=${ARTIFACT}`, "-DoutputDirectory=."], target);
    runQuietly("tar", ["xzf", tarball], target);
    rmSync(join(target, tarball));
  });
  return join(folder, `apicurio-registry-app-${VERSION}-runner.jar`);
}

/** Starts an empty Apicurio Registry, which keeps its schemas in memory, on a free port of loopback. */
export async function startApicurio(): Promise<Apicurio> {
  const jar = apicurioJar();
  const [port] = await freePorts(1);
  const folder = mkdtempSync(join(tmpdir(), "millrace-apicurio-"));
  const settings = ["quarkus.http.host=127.0.0.1", `quarkus.http.port=${port}`, `java.io.tmpdir=${folder}`];
  const server = new ServerProcess({
    name: "Apicurio",
    readyLine: "Listening on",
    folder,
    command: ["java", "-Xmx384m", "-XX:TieredStopAtLevel=1", ...settings.map((each) => `-D${each}`), "-jar", jar],
  });
  await server.start();
  return {
    url: `http://127.0.0.1:${port}/apis/ccompat/v6`,
    async stop() {
      await server.stop("KILL");
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
