// AssemblyScript, which scripts/build-wasm.mjs compiles. It reads standard JSON in its usual forms into columns, led by
// a tree of nodes that describes the schema, and stops at the first record that needs anything more.
import { CAPACITY } from "../kinds";
import { addKey, openTables } from "./keys";
import { appendNull, clear, nodeAt } from "./node";
import { byteAt, skipSpace } from "./scan";
import { readContainer } from "./values";

export { openKeys } from "./keys";

export function describeNode(address: usize, kind: i32, precision: i32, scale: i32): void {
  const node = nodeAt(address);
  node.kind = kind;
  node.precision = precision;
  node.scale = scale;
}

export function keepNode(address: usize, values: usize, text: usize, validity: usize): void {
  const node = nodeAt(address);
  node.values = values;
  node.text = text;
  node.validity = validity;
  memory.fill(validity, 0xff, CAPACITY >> 3);
}

export function giveKeyTable(address: usize, keys: usize, slots: u32): void {
  openTables(nodeAt(address), keys, slots);
}

/** Puts `child` before the children that `parent` has. */
export function prependChild(parent: usize, child: usize): void {
  nodeAt(child).sibling = nodeAt(parent).child;
  nodeAt(parent).child = child;
}

/** The name is spelt as in JSON, without its opening quote. */
export function addField(struct: usize, field: usize, name: usize, length: usize): void {
  addKey(nodeAt(struct), field, name, length);
  if (nodeAt(field).values === 0) return;
  nodeAt(struct).keptFields++;
  prependChild(struct, field);
}

export function hasNulls(node: usize): bool {
  return nodeAt(node).hasNulls;
}

/**
 * Empties the columns, and reads up to `count` records into them. `spans` holds each one's start and end, with a start
 * of 0 for null. Gives the number read. The columns may hold parts of one more.
 */
export function readRecords(root: usize, spans: usize, count: i32): i32 {
  const node = nodeAt(root);
  clear(node);
  for (let row = 0; row < count; row++) {
    const start = load<usize>(spans + (row << 3));
    const end = load<usize>(spans + (row << 3), 4);
    if (start === 0) {
      appendNull(node);
      continue;
    }
    const following = byteAt(end);
    store<u8>(end, 0);
    const next = skipSpace(readContainer(node, skipSpace(start)));
    store<u8>(end, following);
    if (next !== end) return row;
  }
  return count;
}
