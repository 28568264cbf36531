// Errors that reach no step: exceptions in handlers, and rejections that nobody handles.
import { sharedPatches } from "../../internal/mod.ts";
import { builtin, currentActor, isDead } from "./actor.ts";

interface Process {
  on(name: string, listener: (reason: unknown) => void): void;
  off(name: string, listener: (reason: unknown) => void): void;
  listenerCount(name: string): number;
}

const MAX_CAUSES = 8;
const FAULT_CODES = ["INJECTED", "TIMEOUT", "CIRCUIT_OPEN", "REST_NETWORK"];
const faults = new WeakSet<object>();

/** Stands for the cause of a 500 that an app kept to itself. */
export class UnexplainedError extends Error {}

/** Marks an error as the run's own doing. */
export function asFault<Fault extends object>(error: Fault): Fault {
  faults.add(error);
  return error;
}

/** Whether `error` comes of a failed call or of giving up on one, by its chain of causes. */
export function comesOfFault(error: unknown, depth = 0): boolean {
  if (typeof error !== "object" || error === null || depth > MAX_CAUSES) return false;
  const { name, code, cause } = error as Error & { code?: string };
  return faults.has(error) || name === "TimeoutError" || name === "AbortError" ||
    FAULT_CODES.includes(code!) || /^E(CONN|TIMEDOUT)/.test(String(code)) ||
    comesOfFault(cause, depth + 1);
}

const process = /* @__PURE__ */ builtin<Process>("process");

/** Whether the rejection was a run's. The listener is called in the context of the promise. */
function claim(reason: unknown): boolean {
  const actor = currentActor();
  if (actor && !isDead(actor)) actor.scene.onRejection(reason);
  return actor !== undefined;
}

function onRejection(reason: unknown): void {
  if (claim(reason) || process!.listenerCount("unhandledRejection") > 1) return;
  // Listening has stopped the runtime from ending the process, as it otherwise would.
  setTimeout(() => {
    throw reason;
  });
}

/** Hands each run its own unhandled rejections, until the result is called. */
export const watchRejections: () => () => void = /* @__PURE__ */ sharedPatches(
  () => {},
  (listening) => {
    process?.[listening ? "on" : "off"]("unhandledRejection", onRejection);
  },
);
