import { hasCode, KeelsonError, messageOf } from "../../core/mod.ts";
import type { Policy } from "../../resilience/mod.ts";

/** What a scenario is called with. */
export interface ScenarioContext {
  /** Aborts when the run gives up on the call, or a policy does. */
  readonly signal: AbortSignal;
  /** Which arrival this is, from 0. No two shards see the same number. */
  readonly iteration: number;
}

/** A scenario's own account of a call. */
export interface ScenarioOutcome {
  /** An HTTP or application status. 400 or more is a failure. */
  status?: number;
  /** The part of the call that counts as service time. Latency is always measured. */
  durationMs?: number;
}

/**
 * The work done for each arrival. It fails by throwing, or by giving a status of 400 or more: as a
 * number, a {@linkcode ScenarioOutcome}, or a `Response`, whose body is then read to its end.
 * Any other value is a success.
 */
export type Scenario = (context: ScenarioContext) => unknown;

/** Why a call failed. */
export interface Diagnosis {
  category: "http_status_error" | "deadline_exceeded" | "context_canceled" | "unknown_error";
  cause: string;
  status: number;
  /** The generator ran out of something, so the target never saw the call. */
  starved: boolean;
}

const MAX_CAUSE_LENGTH = 200;
const MAX_CAUSE_DEPTH = 5;
const STARVED = /\b(EMFILE|ENFILE|EADDRNOTAVAIL)\b|too many open files|cannot assign requested/i;

class StatusError extends KeelsonError<"HTTP_STATUS"> {
  constructor(readonly status: number) {
    super("HTTP_STATUS", `Status ${status}`);
  }
}

/** The status in what a scenario gave or threw, or 0. The range bounds the table of statuses. */
export function statusOf(value: unknown): number {
  const status = typeof value === "number" ? value : (value as ScenarioOutcome | null)?.status;
  return typeof status === "number" && Number.isInteger(status) && status > 0 && status < 1000
    ? status
    : 0;
}

/** Reads a body to its end, keeping none of it, and gives the status. */
export async function drain(response: Response): Promise<number> {
  const reader = response.bodyUsed ? undefined : response.body?.getReader();
  while (reader && !(await reader.read()).done);
  return response.status;
}

/** Runs `scenario` under `policy`, which sees a failing status as an error to retry or count. */
export function guarded(scenario: Scenario, policy: Policy<unknown> | undefined): Scenario {
  if (policy === undefined) return scenario;
  return ({ signal, iteration }) =>
    policy.run(async ({ signal }) => {
      const given = await scenario({ signal, iteration });
      const value = given instanceof Response ? await drain(given) : given;
      if (statusOf(value) >= 400) throw new StatusError(statusOf(value));
      return value;
    }, { signal });
}

export function diagnoseStatus(status: number): Diagnosis {
  return { category: "http_status_error", cause: `Status ${status}`, status, starved: false };
}

/** `fetch` says only that it failed, and keeps the reason in its cause. */
function explain(error: unknown): string {
  let text = messageOf(error);
  for (let depth = 0; depth < MAX_CAUSE_DEPTH && error instanceof Error; depth++) {
    const { code } = error as { code?: unknown };
    const isSystemCode = typeof code === "string" && /^E[A-Z]+$/.test(code);
    if (isSystemCode && !text.includes(code)) text += ` (${code})`;
    if (error instanceof KeelsonError || error.cause === undefined) break;
    error = error.cause;
    if (!text.includes(messageOf(error))) text += `: ${messageOf(error)}`;
  }
  // Credentials and queries can hold secrets, and a local port would make every message differ.
  return text
    .slice(0, 10 * MAX_CAUSE_LENGTH)
    .replace(/(https?:\/\/)(?:[^\s/@]*@)?([^\s?)]*)(?:\?[^\s)]*)?/g, "$1$2")
    .replace(/ from \S+:\d+ for /, " for ");
}

export function diagnose(thrown: unknown): Diagnosis {
  const error = hasCode(thrown, "RETRY_EXHAUSTED") ? thrown.cause : thrown;
  const status = error instanceof Error ? statusOf(error) : 0;
  if (status >= 400 && !hasCode(error, "INJECTED")) return diagnoseStatus(status);
  const name = (error as Error | undefined)?.name;
  const category = name === "TimeoutError"
    ? "deadline_exceeded"
    : name === "AbortError"
    ? "context_canceled"
    : "unknown_error";
  const text = explain(error);
  return { category, cause: text.slice(0, MAX_CAUSE_LENGTH), status, starved: STARVED.test(text) };
}
