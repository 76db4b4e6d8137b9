import type { Position, VanishedTopic } from "../../../plan/table.ts";
import { groupBy } from "../group-by.ts";
import { parsePartitionKey } from "../log.ts";
import { hasTopic, isReplaced, type Layout, topicIdentity } from "./subscription.ts";
import type { TopicReader } from "./topic-reader.ts";

/** A topic that every broker calls deleted hardly comes back, and a pattern may see thousands come and go. */
const MOST_DELETED_TOPICS = 16;

function pick<T>(record: Readonly<Record<string, T>> = {}, keys: readonly string[]): Record<string, T> {
  return Object.fromEntries(keys.flatMap((key) => (Object.hasOwn(record, key) ? [[key, record[key]]] : [])));
}

/**
 * Moves the offsets of topics that `layout` lacks to the position's `vanished`, and those of topics that are back out of
 * it. A topic can go from view without being deleted, as when a right is taken away, and must not then be read again.
 */
export async function followVanished(
  from: Position,
  layout: Layout,
  wanted: (key: string) => boolean,
  reader: Pick<TopicReader, "subscription" | "loss">,
): Promise<Position> {
  const missing = Object.keys(from.offsets).filter((key) => !layout.partitions.has(key) && wanted(key));
  if (missing.length === 0 && from.vanished === undefined) return from;
  let { offsets, epochs } = from;
  const vanished: VanishedTopic[] = [];
  for (const each of from.vanished ?? []) {
    if (!hasTopic(layout, each.topic)) vanished.push(each);
    else if (!isReplaced(each.topic, each.position, layout)) {
      offsets = { ...offsets, ...each.position.offsets };
      epochs = { ...epochs, ...each.position.epochs };
    }
  }
  for (const [topic, keys] of groupBy(missing, (key) => parsePartitionKey(key).topic)) {
    const found = await vanishedTopic(topic, keys, from, layout, reader);
    if (found !== undefined) vanished.push(found);
  }
  const deleted = vanished.filter(({ isHidden }) => !isHidden).slice(-MOST_DELETED_TOPICS);
  const kept = vanished.filter((each) => each.isHidden || deleted.includes(each));
  return { offsets, epochs, identity: from.identity, vanished: kept.length > 0 ? kept : undefined };
}

async function vanishedTopic(
  topic: string,
  keys: readonly string[],
  from: Position,
  layout: Layout,
  { subscription, loss }: Pick<TopicReader, "subscription" | "loss">,
): Promise<VanishedTopic | undefined> {
  const identity = pick(from.identity, [topicIdentity(topic)]);
  const refusal = await subscription.whyHidden(topic, from, layout);
  if (refusal !== undefined) loss.hidden(refusal);
  else for (const key of keys) loss.deleted(parsePartitionKey(key));
  // Without an id, a new topic of the same name would be taken for this one.
  if (hasTopic(layout, topic) || (refusal === undefined && Object.keys(identity).length === 0)) return undefined;
  const position = { offsets: pick(from.offsets, keys), epochs: pick(from.epochs, keys), identity };
  return { topic, isHidden: refusal !== undefined, position };
}
