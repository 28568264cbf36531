import { KeelsonError } from "../../core/mod.ts";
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
  /** Makes a status of 400 or more a success. */
  expected?: boolean;
  /** The part of the call that counts as service time. Latency is always measured. */
  durationMs?: number;
}

/**
 * The work done for each arrival. It fails by throwing, or by giving a status of 400 or more: as a
 * number, a {@linkcode ScenarioOutcome}, or a `Response`, whose body is then read to its end.
 * Any other value is a success.
 */
export type Scenario = (context: ScenarioContext) => unknown;

export class StatusError extends KeelsonError<"HTTP_STATUS"> {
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

/** Whether `value`, whose status this is, stands for a failure. */
export function isFailure(status: number, value: unknown): boolean {
  return status >= 400 && (value as ScenarioOutcome).expected !== true;
}

/** Reads a body to its end, keeping none of it. */
export async function drain(response: Response): Promise<ScenarioOutcome> {
  const reader = response.bodyUsed ? undefined : response.body?.getReader();
  while (reader && !(await reader.read()).done);
  return { status: response.status };
}

/** Runs `scenario` under `policy`, which sees a failing status as an error to retry or count. */
export function guarded(
  scenario: Scenario,
  policy: Policy<unknown> | undefined,
  numberIsStatus: boolean,
): Scenario {
  if (policy === undefined) return scenario;
  return (context) =>
    policy.run(async ({ signal }) => {
      const given = await scenario({ ...context, signal });
      const value = given instanceof Response ? await drain(given) : given;
      const status = typeof value === "number" && !numberIsStatus ? 0 : statusOf(value);
      if (isFailure(status, value)) throw new StatusError(status);
      return value;
    }, { signal: context.signal });
}
