import { readFileSync, readlinkSync } from "node:fs";

/** The kernel's id of the calling thread, or 0 where it does not tell. Only Linux does. */
export function ownTaskId(): number {
  try {
    return Number(readlinkSync("/proc/thread-self").split("/").at(-1));
  } catch {
    return 0;
  }
}

/** How often a thread of this process has touched a new page of memory. Undefined if that is unknown, or it has ended. */
export function pageFaultsOf(taskId: number): number | undefined {
  try {
    const stat = readFileSync(`/proc/self/task/${taskId}/stat`, "latin1");
    // The count is the eighth field after the name, which may itself hold spaces.
    return Number(stat.slice(stat.lastIndexOf(")") + 2).split(" ")[7]) || undefined;
  } catch {
    return undefined;
  }
}
