import { hasCode, KeelsonError, messageOf } from "../../core/mod.ts";
import { withoutCredentials } from "../report/secrets.ts";
import { statusOf } from "./scenario.ts";

/** Why a call failed. */
export interface Diagnosis {
  category:
    | "http_status_error"
    | "check_failed"
    | "deadline_exceeded"
    | "context_canceled"
    | "unknown_error";
  cause: string;
  status: number;
  /** The generator ran out of something, so the target never saw the call. */
  starved: boolean;
}

/** The status of a success, which is 0 if it had none, or the reason for a failure. */
export type Outcome = number | Diagnosis;

const MAX_CAUSE_LENGTH = 200;
const MAX_CAUSE_DEPTH = 5;
const STARVED_CODES: unknown[] = ["EMFILE", "ENFILE", "EADDRNOTAVAIL"];
/** Deno's `fetch` gives no code, only the number of the system's error in words of its own. */
const STARVED_IN_DENO = /^error sending request .*\(os error (23|24|49|99)\)$/;

export function diagnoseStatus(status: number): Diagnosis {
  return { category: "http_status_error", cause: `Status ${status}`, status, starved: false };
}

/** `fetch` says only that it failed, and keeps the reason in its cause. */
function chainOf(error: unknown): unknown[] {
  const chain = [error];
  while (chain.length <= MAX_CAUSE_DEPTH && error instanceof Error) {
    if (error instanceof KeelsonError || error.cause === undefined) break;
    chain.push(error = error.cause);
  }
  return chain;
}

function codeOf(error: unknown): unknown {
  return (error as { code?: unknown } | null)?.code;
}

/** RPC clients reject with plain objects. */
function describe(error: unknown): string {
  const text = messageOf(error);
  if (error instanceof Error || Object(error) !== error) return text;
  const { message } = error as { message?: unknown };
  if (typeof message === "string" && message !== "") return message;
  if (!/^\[object |no text form/.test(text)) return text;
  try {
    return JSON.stringify(error, (_, value) => typeof value === "bigint" ? `${value}` : value);
  } catch {
    return `An object with ${Object.keys(error as object).join(", ")}`;
  }
}

function explain(chain: unknown[]): string {
  let text = "";
  for (const error of chain) {
    const [message, code] = [describe(error), codeOf(error)];
    if (!text.includes(message)) text += text ? `: ${message}` : message;
    const isSystemCode = typeof code === "string" && /^E[A-Z]+$/.test(code);
    if (isSystemCode && !text.includes(code)) text += ` (${code})`;
  }
  // A local port would make every message differ.
  return text.replace(/ from \S+:\d+ for /, " for ");
}

function isStarved(error: unknown): boolean {
  return error instanceof Error &&
    (STARVED_CODES.includes(codeOf(error)) || STARVED_IN_DENO.test(error.message));
}

function categoryOf(error: unknown): Diagnosis["category"] {
  if (hasCode(error, "CHECK_FAILED")) return "check_failed";
  const name = (error as Error | undefined)?.name;
  if (name === "TimeoutError") return "deadline_exceeded";
  return name === "AbortError" ? "context_canceled" : "unknown_error";
}

/** `hide` takes the run's own secrets out of a text. */
export function diagnose(thrown: unknown, hide: (text: string) => string): Diagnosis {
  const error = hasCode(thrown, "RETRY_EXHAUSTED") ? thrown.cause : thrown;
  const status = error instanceof Error || error instanceof Response ? statusOf(error) : 0;
  const category = categoryOf(error);
  const hasOwnWords = category === "check_failed" || hasCode(error, "INJECTED");
  if (error instanceof Response || (status >= 400 && !hasOwnWords)) return diagnoseStatus(status);
  const chain = chainOf(error);
  const text = withoutCredentials(hide(explain(chain)).slice(0, 10 * MAX_CAUSE_LENGTH));
  return {
    category,
    cause: text.slice(0, MAX_CAUSE_LENGTH),
    status,
    starved: chain.some(isStarved),
  };
}
