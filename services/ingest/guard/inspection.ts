import { closeSync } from "node:fs";
import type { Runtime, Session } from "node:inspector";
import { setTimeout as delay } from "node:timers/promises";
import { currentOwner, keepOwnerNote, type OwnerNote } from "../../../platform/user-code.ts";
import { type Culprit, userPlaceIn } from "./blame.ts";

/** The inspector interrupts JavaScript at once. A thread that takes longer is in native code. */
const ANSWER_MS = 1000;
const STACK_FRAMES = 100;
const KEY = "millrace.inspection";

let isForcedOut = false;

/** Whether the process exits from within code that blocks it. Finished file calls then look as if they hung. */
export const exitsWhileBlocked = (): boolean => isForcedOut;

/** What the inspector runs in a blocked thread, on top of the code that blocks it. */
const answers = {
  culprit(): Culprit {
    const usual = Error.stackTraceLimit;
    Error.stackTraceLimit = STACK_FRAMES;
    const { stack } = new Error();
    Error.stackTraceLimit = usual;
    return { ...currentOwner(), at: userPlaceIn(stack) };
  },
  exit(code: number): void {
    isForcedOut = true;
    // Node would print that it waits for a debugger. Earlier listeners may still log.
    process.on("exit", () => closeSync(2));
    process.exit(code);
  },
};

/** Lets other threads find out what blocks this one. */
export function allowInspection(note: OwnerNote): void {
  keepOwnerNote(note);
  Object.defineProperty(globalThis, Symbol.for(KEY), { value: answers });
}

const evaluation = (call: string) => ({ expression: `globalThis[Symbol.for("${KEY}")].${call}`, returnByValue: true });

/** Gives nothing if no answer comes, or if Node was built without the inspector. No port is opened. */
async function ask(send: (session: Session, answer: (value: unknown) => void) => void): Promise<unknown> {
  let session: Session | undefined;
  try {
    const opened = new (await import("node:inspector")).Session();
    session = opened;
    return await Promise.race([new Promise((answer) => send(opened, answer)), delay(ANSWER_MS)]);
  } catch {
    return undefined;
  } finally {
    session?.disconnect();
  }
}

function askMainThread(call: string): Promise<unknown> {
  return ask((session, answer) => {
    session.connectToMainThread();
    session.post("Runtime.evaluate", evaluation(call), (_, reply) =>
      answer((reply as Runtime.EvaluateReturnType | undefined)?.result.value),
    );
  });
}

export async function culpritOnMainThread(note: OwnerNote): Promise<Culprit> {
  return ((await askMainThread("culprit()")) as Culprit | undefined) ?? note.read();
}

/** For the main thread to call. */
export async function culpritOnWorker(threadId: number, note: OwnerNote): Promise<Culprit> {
  const message = JSON.stringify({ id: 1, method: "Runtime.evaluate", params: evaluation("culprit()") });
  const found = await ask((session, answer) => {
    session.connect();
    session.on("NodeWorker.attachedToWorker", ({ params: { sessionId, workerInfo } }) => {
      // The inspector has ids of its own, and gives the thread's only in the title.
      if (!workerInfo.title.startsWith(`[worker ${threadId}]`)) return;
      session.post("NodeWorker.sendMessageToWorker", { sessionId, message });
    });
    // The session must not be disconnected from within its own callback.
    session.on("NodeWorker.receivedMessageFromWorker", ({ params }) =>
      setImmediate(answer, JSON.parse(params.message).result?.result?.value),
    );
    session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
  });
  return (found as Culprit | undefined) ?? note.read();
}

/** Ends the process from another thread, although the main one is blocked. */
export async function exitMainThread(code: number): Promise<void> {
  await askMainThread(`exit(${code})`);
  process.kill(process.pid, "SIGKILL");
}
