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

function partOf({ offsets, epochs, identity }: Position, topic: string, keys: readonly string[]): Position {
  return { offsets: pick(offsets, keys), epochs: pick(epochs, keys), identity: pick(identity, [topicIdentity(topic)]) };
}

/**
 * Moves the offsets of topics that `layout` lacks to the position's `vanished`, and those of topics that are back out of
 * it. A topic can go from view without being deleted, as when a right is taken away or the query leaves it out for a
 * while, and must not then be read again.
 */
export async function followVanished(
  from: Position,
  layout: Layout,
  owns: (key: string) => boolean,
  reader: Pick<TopicReader, "subscription" | "loss">,
): Promise<Position> {
  const missing = Object.keys(from.offsets).filter((key) => !layout.partitions.has(key) && owns(key));
  if (missing.length === 0 && from.vanished === undefined) return from;
  let { offsets, epochs } = from;
  const vanished: VanishedTopic[] = [];
  for (const each of from.vanished ?? []) {
    if (hasTopic(layout, each.topic) && isReplaced(each.topic, each.position, layout)) continue;
    const keys = Object.keys(each.position.offsets);
    const back = keys.filter((key) => layout.partitions.has(key));
    const away = keys.filter((key) => !layout.partitions.has(key));
    offsets = { ...offsets, ...pick(each.position.offsets, back) };
    epochs = { ...epochs, ...pick(each.position.epochs, back) };
    if (away.length > 0) vanished.push({ ...each, position: partOf(each.position, each.topic, away) });
  }
  for (const [topic, keys] of groupBy(missing, (key) => parsePartitionKey(key).topic)) {
    const selected = keys.filter((key) => reader.subscription.selects(parsePartitionKey(key)));
    const leftOut = keys.filter((key) => !selected.includes(key));
    if (leftOut.length > 0) vanished.push({ topic, isHidden: true, position: partOf(from, topic, leftOut) });
    const found = selected.length === 0 ? undefined : await vanishedTopic(topic, selected, from, layout, reader);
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
  const refusal = await subscription.whyHidden(topic, from, layout);
  if (refusal !== undefined) loss.hidden(refusal);
  else for (const key of keys) loss.deleted(parsePartitionKey(key));
  // Without an id, a new topic of the same name would be taken for this one.
  if (hasTopic(layout, topic) || (refusal === undefined && !from.identity?.[topicIdentity(topic)])) return undefined;
  return { topic, isHidden: refusal !== undefined, position: partOf(from, topic, keys) };
}
