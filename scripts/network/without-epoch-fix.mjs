// Preloaded into the built command. It takes out both defences against an EndTxn that arrives late.
import { pathToFileURL } from "node:url";

async function replace(file, className, method, replacement) {
  const url = new URL(`../engine/connectors/kafka/client/${file}`, pathToFileURL(process.env.NETWORK_MAIN));
  const prototype = (await import(url))[className]?.prototype;
  if (typeof prototype?.[method] !== "function") throw new Error(`${url} has no ${className}.${method} to take out.`);
  prototype[method] = replacement;
}

await replace("cluster.js", "Cluster", "hasTransactionV2", async () => false);
await replace("producer.js", "KafkaProducer", "renewEpoch", async () => {});
